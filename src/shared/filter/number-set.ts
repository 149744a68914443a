import type { Test } from './parse'
import { FilterError, type Token } from './tokens'

/** The numbers that pass a comparison, as closed intervals. NaN is in none. */
export class NumberSet {
  /** Low and high ends in turn. */
  private readonly bounds: Float64Array
  private readonly least: number
  private readonly most: number

  constructor(intervals: readonly (readonly [number, number])[]) {
    this.bounds = Float64Array.from(intervals.flat())
    this.least = intervals.reduce((least, [low]) => Math.min(least, low), Infinity)
    this.most = intervals.reduce((most, [, high]) => Math.max(most, high), -Infinity)
  }

  has(value: number): boolean {
    return this.meets(value, value)
  }

  /** Whether any number from `low` to `high` is in the set. */
  meets(low: number, high: number): boolean {
    // One branch that is nearly always taken: either comparison alone would be as good as random.
    if (+(high < this.least) | +(low > this.most)) return false
    const { bounds } = this
    for (let i = 0; i < bounds.length; i += 2) if (high >= bounds[i] && low <= bounds[i + 1]) return true
    return false
  }
}

const ANY_NUMBER = new NumberSet([[-Infinity, Infinity]])

export function plainNumber(token: Token): number {
  const value = /^[-+]?(0[xb])?[\da-f.]+([-+]\d+)?$/i.test(token.text) ? Number(token.text) : NaN
  if (!Number.isFinite(value)) throw new FilterError(`Expected a number such as 3 or 0x10, not "${token.text}".`, token)
  return value
}

/** Wireshark also spells 0 and 1 as words. */
export function truthOrNumber(token: Token): number {
  const truth = ['false', 'true'].indexOf(token.text.toLowerCase())
  return truth < 0 ? plainNumber(token) : truth
}

/**
 * The set of a comparison; for `!=`, that of `==`. Values within `slack` of each other count as equal, since times and
 * scaled values are not stored to their last printed digit.
 */
export function numberSet({ operator, items }: Test, read = plainNumber, slack = 0): NumberSet {
  if (!operator) return ANY_NUMBER
  if (operator.text === 'contains') throw new FilterError('A number contains nothing. Use ==, <, > or in.', operator)
  return new NumberSet(
    items.map(({ first, last }) => {
      const [low, high] = [read(first), read(last ?? first)]
      if (last && high < low) throw new FilterError('This range runs backwards.', { start: first.start, end: last.end })
      const beyond = Math.max(slack, Math.abs(low) * Number.EPSILON, Number.MIN_VALUE)
      switch (operator.text) {
        case '<':
          return [-Infinity, low - beyond]
        case '<=':
          return [-Infinity, low + slack]
        case '>':
          return [low + beyond, Infinity]
        case '>=':
          return [low - slack, Infinity]
        case '==':
        case 'in':
          return [low - slack, high + slack]
      }
      throw new Error(`No numbers are defined for ${operator.text}.`)
    })
  )
}

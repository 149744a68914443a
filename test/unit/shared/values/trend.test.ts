import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { MapSet } from '@shared/maps/map-set'
import { Trend } from '@shared/values/trend'
import { CaptureValues } from '../../../../src/main/values/capture-values'
import { polledServer, read } from '../../../support/polls'

/** The sketch of a value that is seen in frames 1, 2, 3 and so on. */
function sketchOf(values, maybeSigned?, lastFrame = values.length) {
  const trend = new Trend(1, values[0], maybeSigned)
  values.forEach((value, i) => i > 0 && !Object.is(value, values[i - 1]) && trend.change(i + 1, value))
  return trend.sketch(values.length, lastFrame)
}
const drawn = ({ columns }) => columns.filter(Boolean)

describe('a trend', () => {
  test('is flat for a constant, and ends where the polls did', () => {
    const { columns } = sketchOf(Array(500).fill(7), true, 1000)
    expect(columns).toEqual([...Array(32).fill([0.5, 0.5]), ...Array(31).fill(null)])
  })

  test('keeps one spike among a million values, in its place', () => {
    const values = Array.from({ length: 1_000_000 }, (_, i) => (i === 250_000 ? 1000 : i % 2))
    const { columns } = sketchOf(values)
    expect(columns.flatMap((range, i) => (range[1] > 0.01 ? [[i, range[1]]] : []))).toEqual([[15, 1]])
    expect(columns).toHaveLength(62)
  })

  test('has in each column the range of what was held during it, however often it was looked at', () => {
    const changes = fc.array(fc.tuple(fc.integer({ min: 1, max: 90 }), fc.integer({ min: -9, max: 9 }), fc.boolean()))
    fc.assert(
      fc.property(changes, (steps) => {
        const trend = new Trend(1, 10)
        const held = [NaN, 10]
        for (const [frames, value, look] of [...steps, [1, -10, false]]) {
          held.push(...Array(frames - 1).fill(held.at(-1)), value)
          trend.change(held.length - 1, value)
          if (look) trend.sketch(held.length - 1, held.length - 1)
        }
        const { columns, zero } = trend.sketch(held.length - 1, held.length - 1)
        const span = 2 ** Math.max(0, Math.ceil(Math.log2(held.length / 64)))
        const expected = Array.from({ length: Math.ceil(held.length / span) }, (_, i) => {
          const own = held.slice(Math.max(0, i * span - 1), (i + 1) * span).filter(Number.isFinite)
          return own.length > 0 ? [Math.min(...own), Math.max(...own)].map((value) => (value + 10) / 20) : null
        })
        expect([columns, zero]).toEqual([expected, 0.5])
      })
    )
  })

  test('shows the small steps of a large counter, and survives absurd and missing values', () => {
    expect(drawn(sketchOf([4e15, 4e15 + 1, 4e15 + 2])).map(([, high]) => high)).toEqual([0, 0.5, 1])
    expect(drawn(sketchOf([-1e308, 1e308])).flat()).toEqual([0, 0, 0, 1])
    expect(sketchOf([1, NaN, Infinity, 2]).columns).toEqual([null, [0, 0], [0, 0], null, [1, 1]])
  })

  test.each([
    ['crosses zero', [20, 10, 65526, 65516], [-20, 20]],
    ['swings widely through zero', [20000, 10000, 0, 55536, 45536], [-20000, 20000]],
    ['crosses 32768', [32000, 33000, 34000], undefined],
    ['jumps far up', [100, 40000, 100], undefined],
    ['stays high', [65000, 65100], undefined],
    ['steps by just under a fifth of the range', [0, 65536 - 13107], [-13107, 0]],
    ['steps by just over a fifth of the range', [0, 65536 - 13108], undefined]
  ])('of a register that %s', (_, values, signed) => {
    expect(sketchOf(values, true).signed).toEqual(signed)
  })

  test('never overrules the type that a map gives', () => {
    const { store, exchange } = polledServer()
    for (const word of [3, 65533]) exchange(read(0, [word, word, word]))
    const entries = ['uint16', 'int16'].map((type, address) => ({ name: type, table: 'holding', address, type }))
    const values = new CaptureValues(store, new MapSet([{ name: 'test', entries }]))
    values.advance()
    expect(values.table.items.map(({ trend }) => trend.sketch(4, 4)).map(({ zero, signed }) => [zero, signed])).toEqual(
      [
        [undefined, undefined],
        [0.5, undefined],
        [0.5, [-3, 3]]
      ]
    )
  })
})

import {
  decodeValue,
  ORDERS,
  reversesWords,
  TYPE_INFO,
  VALUE_TYPES,
  valueText,
  type Order,
  type ValueType
} from './codec'
import { plausibility } from './plausibility'

/** One way to read some registers. */
export interface Candidate {
  type: ValueType
  order: Order
  /** How many registers it takes. */
  length: number
  text: string
  /** Its plausibility. */
  score: number
}

/** A type in all four orders; or in two, ABCD and BADC, where reversing the registers changes nothing. */
export interface CandidateRow {
  type: ValueType
  candidates: Candidate[]
}

const BYTE_ORDERS = ['ABCD', 'BADC'] as const
/** The high byte is shown beside the low one, not in a row of its own. */
const HIGH_BYTE: Partial<Record<ValueType, ValueType>> = { uint8: 'uint8high', int8: 'int8high' }
const ROW_TYPES = VALUE_TYPES.filter((type) => type !== 'bool' && !TYPE_INFO[type].high)

/** The weight of a reading that gives the same number as a simpler one. */
const ADDS_NOTHING = 0.6

function candidate(type: ValueType, order: Order, words: readonly number[], at: number, length: number): Candidate {
  const value = decodeValue(type, order, words, at, length)
  // A signed reading that equals the unsigned one adds nothing, and should not come next to it at the top.
  const repeats = TYPE_INFO[type].signed && Number(value) >= 0
  const score = plausibility(type, order, words, at, length) * (repeats ? ADDS_NOTHING : 1)
  return { type, order, length, text: valueText(type, value), score }
}

/** How many registers from `at` on look like one text: printable bytes, and any zeros that pad them. */
function textLength(words: readonly number[], at: number): number {
  const isText = (word: number) => [word >> 8, word & 0xff].every((byte) => byte === 0 || (byte >= 0x20 && byte < 0x7f))
  let end = at
  while (end < words.length && isText(words[end]) && words[end] > 0xff && (words[end] & 0xff) > 0) end++
  if (end > at && end < words.length && isText(words[end])) end++
  return Math.max(1, end - at)
}

/** Up to this score, a type does not lead for its size alone. */
const FAR_FETCHED = 0.1

const bestOf = ({ candidates }: CandidateRow) => Math.max(...candidates.map(({ score }) => score))

/**
 * Every reading that starts at `words[0]`, the plausible first. With several registers `picked`, the types of just that
 * size come before the others. No type is smaller than `width`, the words of one wide register. Only the first `free`
 * words are open to guessing: a reading that takes more scores 0, since a map says what those are.
 */
export function candidateRows(words: readonly number[], picked = 1, width = 1, free = Infinity): CandidateRow[] {
  const rows = ROW_TYPES.flatMap((type): CandidateRow[] => {
    const length = TYPE_INFO[type].registers || Math.max(width, picked > width ? picked : textLength(words, 0))
    if (length > words.length || length < width) return []
    const high = HIGH_BYTE[type]
    const orders = length === 1 || type === 'string' ? BYTE_ORDERS : ORDERS
    const candidates = high
      ? [high, type].map((byte) => candidate(byte, 'ABCD', words, 0, 1))
      : orders.map((order) => candidate(type, order, words, 0, length))
    // Zeros after the picked registers only pad a whole number that has its low word first, and are no sign of one.
    const isPadded =
      length > picked && TYPE_INFO[type].kind === 'integer' && words.slice(picked, length).every((word) => word === 0)
    const weight = ({ order }: Candidate) => (length > free ? 0 : isPadded && reversesWords(order) ? ADDS_NOTHING : 1)
    return [{ type, candidates: candidates.map((each) => ({ ...each, score: each.score * weight(each) })) }]
  })
  const leads = (row: CandidateRow) =>
    row.candidates[0].length === picked &&
    (free < picked ? TYPE_INFO[row.type].bits !== 8 : picked > 1 && bestOf(row) > FAR_FETCHED)
  const rank = (row: CandidateRow) => bestOf(row) + (leads(row) ? 1 : 0)
  return rows.sort((a, b) => rank(b) - rank(a))
}

const COMMON: ValueType[] = ['uint16', 'int16', 'float32', 'uint32', 'int32', 'time32', 'float64', 'uint64', 'string']
/** Two letters are as likely a number, and four a float. */
const SHORTEST_TEXT = 3

/** The most plausible way to divide a run of registers into values. */
export function likelyReadings(words: readonly number[], width = 1): (Candidate & { at: number })[] {
  const best = words.map(() => ({ sum: -Infinity, choice: undefined as Candidate | undefined }))
  for (let at = words.length - width; at >= 0; at -= width) {
    for (const type of COMMON) {
      const length = TYPE_INFO[type].registers || textLength(words, at)
      if (at + length > words.length || length % width || (type === 'string' && length < SHORTEST_TEXT)) continue
      for (const order of length === 1 ? (['ABCD'] as const) : type === 'string' ? BYTE_ORDERS : ORDERS) {
        const choice = candidate(type, order, words, at, length)
        // A zero word beside a small one is far more often a value of its own than part of a 64-bit one.
        const weight = TYPE_INFO[type].bits === 64 ? 0.7 : 1
        const sum = choice.score * weight * length + (best[at + length]?.sum ?? 0)
        if (sum > best[at].sum + 1e-9) best[at] = { sum, choice }
      }
    }
  }
  const readings: (Candidate & { at: number })[] = []
  for (let at = 0, choice = best[0]?.choice; choice; at += choice.length, choice = best[at]?.choice)
    readings.push({ ...choice, at })
  return readings
}

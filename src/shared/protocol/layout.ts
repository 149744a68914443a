import { wordAt } from '../base/words'
import { FIELDS, type NumberKey, type PduFields, type ProblemId } from './fields'
import { ADDRESS_SPACE } from './limits'
import type { Notation } from './notation'
import { showAddress, type PduReader } from './pdu-reader'
import type { PduWriter } from './pdu-writer'
import type { Table } from './tables'

/** A length that cannot be told until more bytes have come. */
export const NEED_MORE = -1
/** A length that only the frame's end can tell. */
export const ANY_LENGTH = -2

/** A limit on the fixed head of a PDU. The framer and the findings test it on raw bytes, with no decoding. */
export interface Rule {
  id: ProblemId
  start: number
  end: number
  /** `at` is the index of the function code. */
  broken(bytes: Uint8Array, at: number): boolean
  message(pdu: Uint8Array): string
}

/** One field or run of fields, in both directions. */
export interface Step {
  /** Its bytes or, if `counted`, those of its byte count. Absent where it takes the rest of the PDU. */
  size?: number
  counted?: boolean
  key?: NumberKey
  read(reader: PduReader): void
  write(writer: PduWriter): void
  rules?(offset: number): Rule[]
}

type Measure = (bytes: Uint8Array, at: number, end: number) => number

/** A request or a response of one function. Its length and rules follow from its steps, unless it has its own `measure`. */
export class Layout {
  readonly rules: Rule[] = []
  /** Whether its second field is a quantity, as after an address. */
  readonly hasQuantity: boolean
  /** The bytes up to the end of the last fixed field or byte count, and how many of them are that count. */
  private readonly head: number = 1
  private readonly countSize: number

  constructor(
    readonly steps: readonly Step[],
    private readonly measure?: Measure
  ) {
    for (const step of steps) {
      this.rules.push(...(step.rules?.(this.head) ?? []))
      this.head += step.size ?? 0
    }
    this.hasQuantity = steps[1]?.key === 'quantity'
    const last = steps.at(-1)
    this.countSize = last?.counted ? (last.size ?? 0) : 0
    if (last && last.size === undefined) this.head = ANY_LENGTH
  }

  /** The length of the PDU whose function code is at `at`, or NEED_MORE, or ANY_LENGTH. */
  length(bytes: Uint8Array, at: number, end: number): number {
    const { head, countSize, measure } = this
    if (measure) return measure(bytes, at, end)
    if (countSize === 0) return head
    if (at + head > end) return NEED_MORE
    return head + (countSize === 1 ? bytes[at + head - 1] : wordAt(bytes, at + head - 2))
  }
}

export interface FunctionDefinition {
  code: number
  name: string
  /** For narrow columns. */
  shortName: string
  /** The table whose address follows the function code in a request. */
  table?: Table
  /** Whether a request can change the device. */
  writes: boolean | ((bytes: Uint8Array, at: number) => boolean)
  request: Layout
  response: Layout
  /** How many bytes from the function code on a response repeats from its request. */
  repeats?: number
  /** The length of the response that a request asks for, where the request settles it. */
  responseLength?(bytes: Uint8Array, at: number): number
  /** One line for the frame list. */
  summary(fields: PduFields, isRequest: boolean, notation: Notation): string
}

export const layout = (steps: readonly Step[], measure?: Measure): Layout => new Layout(steps, measure)

export const field = (key: NumberKey): Step => ({
  key,
  size: FIELDS[key].size,
  read: (reader) => void reader.field(key),
  write: (writer) => writer.field(key)
})

export const address = (key: 'address' | 'writeAddress' = 'address'): Step => ({
  ...field(key),
  read(reader) {
    const { table } = reader
    reader.field(key, table && reader.nodes && { show: (value) => showAddress(table, value) })
  }
})

/** A quantity that follows its address. The encoder may count it from the values that `of` picks. */
export const quantity = (
  max: number,
  key: 'quantity' | 'writeQuantity' = 'quantity',
  of?: 'bits' | 'registers'
): Step => ({
  ...field(key),
  write: (writer) => writer.field(key, of && writer.fields[of]?.length),
  rules: (offset) => [
    {
      id: 'illegal-quantity',
      start: offset,
      end: offset + 2,
      broken(bytes, at) {
        const count = wordAt(bytes, at + offset)
        return count === 0 || count > max
      },
      message: (pdu) => `${FIELDS[key].label} is ${wordAt(pdu, offset)}, should be 1 to ${max}`
    },
    {
      id: 'illegal-address',
      start: offset - 2,
      end: offset + 2,
      broken: (bytes, at) => wordAt(bytes, at + offset - 2) + wordAt(bytes, at + offset) > ADDRESS_SPACE,
      message: (pdu) =>
        `The range ends at ${wordAt(pdu, offset - 2) + wordAt(pdu, offset) - 1}, past the last address, 65535`
    }
  ]
})

/** A byte count and the bytes that it counts. */
export const counted = (
  read: (reader: PduReader, byteCount: number) => void,
  write: (writer: PduWriter) => void,
  size: 1 | 2 = 1
): Step => ({
  size,
  counted: true,
  read(reader) {
    const byteCount = reader.byteCount(size)
    if (byteCount !== undefined) read(reader, byteCount)
  },
  write: (writer) => writer.counted(() => write(writer), size)
})

/** The rule that a byte count agrees with the quantity just before it. */
export const countsQuantity =
  (bytesFor: (quantity: number) => number) =>
  (offset: number): Rule[] => [
    {
      id: 'illegal-byte-count',
      start: offset,
      end: offset + 1,
      broken: (bytes, at) => bytes[at + offset] !== bytesFor(wordAt(bytes, at + offset - 2)),
      message(pdu) {
        const count = wordAt(pdu, offset - 2)
        return `Byte count is ${pdu[offset]}, should be ${bytesFor(count)} for a quantity of ${count}`
      }
    }
  ]

/** Whatever is left, as plain bytes. */
export const rest: Step = {
  read(reader) {
    reader.fields.data = reader.data(reader.left)
  },
  write: (writer) => writer.data(writer.fields.data)
}

/** Puts the address that the request asked for into a response, which has none of its own. */
export function takeAskedAddress(reader: PduReader): number | undefined {
  const { asked, table, at } = reader
  if (!asked || !table) return undefined
  reader.fields.address = asked.address
  reader.nodes?.push({
    label: 'Address (from request)',
    value: showAddress(table, asked.address),
    start: at,
    end: at,
    key: 'address',
    number: asked.address
  })
  return asked.address
}

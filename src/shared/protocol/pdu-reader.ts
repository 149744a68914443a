import { hexNumber, toHex, toSpacedHex } from '../base/hex'
import { deviceText, isPrintable, plural } from '../base/text'
import { wordAt } from '../base/words'
import {
  decimalAndHex,
  FIELDS,
  type FieldNode,
  type NumberField,
  type NumberKey,
  type PduFields,
  type Problem,
  type ProblemId
} from './fields'
import { formatAddress, type Notation } from './notation'
import { modiconNumber, type Table } from './tables'

/** What a response cannot say for itself and takes from its request. */
export interface Asked {
  address: number
  quantity: number
}

interface RegisterPlaces {
  first?: number
  width?: number
  labelOf?(index: number): string
}

export const showAddress = (table: Table, address: number): string =>
  `${decimalAndHex(address)}, Modicon ${modiconNumber(table, address)}`

/** A cursor over one PDU that cannot overrun. It collects the fields, the problems and, if wanted, the tree. */
export class PduReader {
  readonly fields: PduFields = {}
  readonly problems: Problem[] = []
  /** Undefined when no tree is wanted, so that `nodes?.push(…)` skips the work of building one. */
  nodes: FieldNode[] | undefined
  at = 1
  private cutOff = false

  constructor(
    readonly pdu: Uint8Array,
    readonly table: Table | undefined,
    readonly asked: Asked | undefined,
    tree: boolean,
    readonly notation: Notation
  ) {
    this.nodes = tree ? [] : undefined
  }

  get left(): number {
    return this.pdu.length - this.at
  }

  problem(id: ProblemId, message: string, start: number, end: number): void {
    this.problems.push({ id, message, start, end })
  }

  /** Whether `size` more bytes exist. The first miss is reported, and everything after it is skipped. */
  has(size: number, what: string): boolean {
    if (this.cutOff) return false
    if (this.left >= size) return true
    this.cutOff = true
    const message = `Cut off at ${what.toLowerCase()}: ${plural(size - this.left, 'byte')} missing`
    this.problem('truncated', message, this.at, this.pdu.length)
    return false
  }

  /** Reads a number that shows in the tree only. */
  number({ label, size, show = String }: NumberField, key?: string): number | undefined {
    if (!this.has(size, label)) return undefined
    const number = size === 1 ? this.pdu[this.at] : wordAt(this.pdu, this.at)
    this.nodes?.push({ label, value: show(number), start: this.at, end: this.at + size, key, number })
    this.at += size
    return number
  }

  field(key: NumberKey, look?: Partial<NumberField>): number | undefined {
    const value = this.number(look ? { ...FIELDS[key], ...look } : FIELDS[key], key)
    if (value !== undefined) this.fields[key] = value
    return value
  }

  /** Reads a byte count, and returns how many of the counted bytes are really there. */
  byteCount(size: 1 | 2 = 1): number | undefined {
    const count = this.number({ label: 'Byte count', size })
    if (count === undefined || count <= this.left) return count
    const message = `Byte count is ${count}, but only ${plural(this.left, 'byte follows', 'bytes follow')}`
    this.problem('truncated', message, this.at - size, this.at)
    return this.left
  }

  /** Puts whatever `read` reads under one line of the tree. `read` returns that line's text. */
  group(label: string, read: () => string, key?: string): void {
    const { nodes, at: start } = this
    const children: FieldNode[] | undefined = nodes && []
    this.nodes = children
    const value = read()
    this.nodes = nodes
    nodes?.push({ label, value, start, end: this.at, key, children })
  }

  /** Shows the bits of the number just read. */
  explainBits(names: readonly (string | undefined)[]): void {
    const parent = this.nodes?.at(-1)
    if (!parent) return
    const { start, end, number = 0 } = parent
    parent.children = names.flatMap((name, bit) =>
      name === undefined
        ? []
        : { label: name ? `Bit ${bit}: ${name}` : `Bit ${bit}`, value: String((number >> bit) & 1), start, end }
    )
  }

  /** The tree has room for both forms, with the chosen one first. */
  showRegister(word: number): string {
    return this.notation.register === 'hex' ? `${hexNumber(word, 4)} (${word})` : decimalAndHex(word)
  }

  /** `width` is the words at each address: more than 1 where a device has wide (Enron) registers. */
  registers(count: number, { first, width = 1, labelOf }: RegisterPlaces = {}): number[] {
    const registers: number[] = []
    const read = () => {
      for (let i = 0; i < count && this.has(2, 'a register'); i++, this.at += 2) {
        const number = wordAt(this.pdu, this.at)
        registers.push(number)
        this.nodes?.push({
          ...this.item(first, Math.floor(i / width), this.at, this.at + 2),
          ...(labelOf && { label: labelOf(i) }),
          value: this.showRegister(number),
          key: 'register',
          number
        })
      }
      return String(registers.length)
    }
    this.group('Registers', read, 'registers')
    return registers
  }

  bits(byteCount: number, quantity = byteCount * 8, first?: number): number[] {
    const bits: number[] = []
    const read = () => {
      for (let i = 0; i < Math.min(quantity, byteCount * 8); i++) {
        const at = this.at + (i >> 3)
        const number = (this.pdu[at] >> (i & 7)) & 1
        bits.push(number)
        this.nodes?.push({
          ...this.item(first, i, at, at + 1),
          value: number ? '1 (on)' : '0 (off)',
          key: 'bit',
          number
        })
      }
      this.at += byteCount
      return String(bits.length)
    }
    this.group('Bits', read, 'bits')
    return bits
  }

  /** Reads bytes with no standard structure, and shows them as text too where they look like it. */
  data(length: number, label = 'Data'): string {
    const { at: start } = this
    const end = (this.at += length)
    if (this.nodes && length > 0) {
      const bytes = this.pdu.subarray(start, end)
      const textual = length >= 3 && bytes.filter(isPrintable).length >= length * 0.7
      const children = textual ? [{ label: 'As text', value: deviceText(bytes), start, end }] : undefined
      this.nodes.push({ label, value: toSpacedHex(bytes), start, end, key: 'data', children })
    }
    return toHex(this.pdu, start, end)
  }

  /** Accounts for whatever the layout left unread. */
  finish(): void {
    const { left, at } = this
    if (left === 0) return
    if (!this.cutOff) {
      this.problem('extra-bytes', `${plural(left, 'byte')} more than this function has`, at, this.pdu.length)
    }
    this.data(left, this.cutOff ? 'Incomplete field' : 'Extra bytes')
  }

  private item(first: number | undefined, index: number, start: number, end: number) {
    if (first === undefined || !this.table) return { label: `+${index}`, start, end }
    const address = first + index
    return { label: formatAddress(this.table, address, this.notation), address, start, end }
  }
}

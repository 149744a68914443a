import { inertText, plural } from '../base/text'
import { UserError } from '../base/user-error'
import { fromFloat16, toFloat16 } from './float16'

/**
 * The order of a value's bytes on the wire, A being the most significant. CDAB reverses the registers (all four of a
 * 64-bit value), BADC swaps the bytes in each register, and DCBA does both. Text is never reversed.
 */
export const ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const
export type Order = (typeof ORDERS)[number]

export interface TypeInfo {
  kind: 'bool' | 'integer' | 'float' | 'bcd' | 'time' | 'string'
  /** 0 for text, whose length is given apart. */
  registers: number
  bits: number
  signed?: boolean
  /** The value is the register's high byte. */
  high?: boolean
}

const TYPES = {
  bool: { kind: 'bool', registers: 1, bits: 1 },
  uint8: { kind: 'integer', registers: 1, bits: 8 },
  int8: { kind: 'integer', registers: 1, bits: 8, signed: true },
  uint8high: { kind: 'integer', registers: 1, bits: 8, high: true },
  int8high: { kind: 'integer', registers: 1, bits: 8, signed: true, high: true },
  uint16: { kind: 'integer', registers: 1, bits: 16 },
  int16: { kind: 'integer', registers: 1, bits: 16, signed: true },
  uint32: { kind: 'integer', registers: 2, bits: 32 },
  int32: { kind: 'integer', registers: 2, bits: 32, signed: true },
  uint48: { kind: 'integer', registers: 3, bits: 48 },
  int48: { kind: 'integer', registers: 3, bits: 48, signed: true },
  uint64: { kind: 'integer', registers: 4, bits: 64 },
  int64: { kind: 'integer', registers: 4, bits: 64, signed: true },
  float16: { kind: 'float', registers: 1, bits: 16 },
  float32: { kind: 'float', registers: 2, bits: 32 },
  float64: { kind: 'float', registers: 4, bits: 64 },
  bcd16: { kind: 'bcd', registers: 1, bits: 16 },
  bcd32: { kind: 'bcd', registers: 2, bits: 32 },
  bcd64: { kind: 'bcd', registers: 4, bits: 64 },
  /** Seconds since 1970. */
  time32: { kind: 'time', registers: 2, bits: 32 },
  /** Milliseconds since 1970. */
  time64: { kind: 'time', registers: 4, bits: 64 },
  string: { kind: 'string', registers: 0, bits: 0 }
} as const satisfies Record<string, TypeInfo>

export type ValueType = keyof typeof TYPES
export const TYPE_INFO: Readonly<Record<ValueType, TypeInfo>> = TYPES
export const VALUE_TYPES = Object.keys(TYPES) as [ValueType, ...ValueType[]]

/** A bigint only for a whole number that a double cannot hold exactly. NaN also stands for BCD with a digit above 9. */
export type Value = number | bigint | string

const scratch = new DataView(new ArrayBuffer(8))
const swapsBytes = (order: Order) => order === 'BADC' || order === 'DCBA'
export const reversesWords = (order: Order) => order === 'CDAB' || order === 'DCBA'
const swapped = (word: number) => ((word & 0xff) << 8) | (word >> 8)
const narrow = (whole: bigint): number | bigint => (Number.isSafeInteger(Number(whole)) ? Number(whole) : whole)

/** The value as a double, for plots and comparisons: fast, rounded above 2^53, and NaN for text. */
export function decodeNumber(type: ValueType, order: Order, registers: ArrayLike<number>, at = 0): number {
  const { kind, registers: count, bits, signed, high } = TYPE_INFO[type]
  if (kind === 'string') return NaN
  if (kind === 'bool') return registers[at] ? 1 : 0
  const reverse = reversesWords(order)
  const swap = swapsBytes(order)
  for (let i = 0; i < count; i++) scratch.setUint16(2 * i, registers[reverse ? at + count - 1 - i : at + i], swap)
  if (kind === 'float') {
    return bits === 32 ? scratch.getFloat32(0) : bits === 64 ? scratch.getFloat64(0) : fromFloat16(scratch.getUint16(0))
  }
  if (bits === 8) return signed ? scratch.getInt8(high ? 0 : 1) : scratch.getUint8(high ? 0 : 1)
  if (kind === 'bcd') return Number(bcdDigits(count) ?? NaN)
  let whole = signed ? scratch.getInt16(0) : scratch.getUint16(0)
  for (let i = 1; i < count; i++) whole = whole * 0x10000 + scratch.getUint16(2 * i)
  return whole
}

function bcdDigits(count: number): string | undefined {
  let digits = ''
  for (let i = 0; i < count; i++) digits += (0x10000 | scratch.getUint16(2 * i)).toString(16).slice(1)
  return /^\d+$/.test(digits) ? digits : undefined
}

/**
 * The exact value that starts at `registers[at]`. A float16 or float32 is the shortest decimal that encodes to the same
 * bits: 230.1, not 230.10000610351562. Text takes `length` registers, a character per byte, less its trailing zeros.
 */
export function decodeValue(
  type: ValueType,
  order: Order,
  registers: ArrayLike<number>,
  at = 0,
  length = registers.length - at
): Value {
  const { kind, bits, signed, registers: count } = TYPE_INFO[type]
  if (kind === 'string') {
    let text = ''
    for (let i = at; i < at + length; i++) {
      const word = swapsBytes(order) ? swapped(registers[i]) : registers[i]
      text += String.fromCharCode(word >> 8, word & 0xff)
    }
    return text.replace(/\0+$/, '')
  }
  const number = decodeNumber(type, order, registers, at)
  if (kind === 'float') return bits === 64 ? number : shortest(number, bits)
  if (!(Math.abs(number) > Number.MAX_SAFE_INTEGER)) return number
  if (kind === 'bcd') return BigInt(bcdDigits(count) ?? 0)
  return signed ? scratch.getBigInt64(0) : scratch.getBigUint64(0)
}

const rounded = (value: number, bits: number): number =>
  bits === 32 ? Math.fround(value) : bits === 16 ? fromFloat16(toFloat16(value)) : value

function shortest(value: number, bits: number): number {
  if (value === 0 || !Number.isFinite(value)) return value
  // Six digits always survive a normal float32, so anything shorter shows as zeros at the end of those six.
  for (let digits = bits === 32 && Math.abs(value) > 2 ** -126 ? 6 : 1; digits <= 9; digits++) {
    const decimal = Number(value.toPrecision(digits))
    if (rounded(decimal, bits) === value) return decimal
  }
  return value
}

/** The least and the greatest value of a type that holds whole numbers. */
export function wholeRange(type: ValueType): [bigint, bigint] {
  const { kind, bits, signed } = TYPE_INFO[type]
  if (kind === 'bcd') return [0n, 10n ** BigInt(bits / 4) - 1n]
  const span = 1n << BigInt(bits)
  return signed ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n]
}

/**
 * The registers that `decodeValue` reads as `value`. A float is rounded to its precision; whatever else does not fit is
 * refused with a UserError. Text is padded with zeros to `length` registers, and an 8-bit value's other byte is zero.
 */
export function encodeValue(type: ValueType, order: Order, value: Value, length?: number): number[] {
  const { kind } = TYPE_INFO[type]
  if (kind === 'string')
    return textWords(String(value), length).map((word) => (swapsBytes(order) ? swapped(word) : word))
  if (typeof value === 'string') return encodeValue(type, order, parseValue(type, value))
  const words = kind === 'float' ? floatWords(type, Number(value)) : wholeWords(type, value)
  if (reversesWords(order)) words.reverse()
  return swapsBytes(order) && kind !== 'bool' ? words.map(swapped) : words
}

const scratchWords = (start: number, end: number) =>
  Array.from({ length: end - start }, (_, i) => scratch.getUint16(2 * (start + i)))

function floatWords(type: ValueType, value: number): number[] {
  const { bits, registers } = TYPE_INFO[type]
  const kept = rounded(value, bits)
  if (Number.isFinite(value) && !Number.isFinite(kept)) throw new UserError(`${value} is too large for ${type}.`)
  if (value !== 0 && kept === 0) throw new UserError(`${value} is too small for ${type}, which would hold it as 0.`)
  if (bits === 16) return [toFloat16(value)]
  if (bits === 32) scratch.setFloat32(0, value)
  else scratch.setFloat64(0, value)
  return scratchWords(0, registers)
}

function wholeWords(type: ValueType, value: number | bigint): number[] {
  const { kind, bits, registers, high } = TYPE_INFO[type]
  const [least, greatest] = wholeRange(type)
  if (!(value >= least && value <= greatest)) {
    throw new UserError(`${value} does not fit ${type}, which holds ${least} to ${greatest}.`)
  }
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    const fault = Number.isInteger(value) ? 'has lost its last digits' : 'is not a whole number'
    throw new UserError(`${value} ${fault}, so ${type} cannot hold it exactly.`)
  }
  const pattern = kind === 'bcd' ? BigInt(`0x${value}`) : BigInt.asUintN(bits, BigInt(value))
  scratch.setBigUint64(0, high ? pattern << 8n : pattern)
  return scratchWords(4 - registers, 4)
}

function textWords(text: string, length = Math.max(1, Math.ceil(text.length / 2))): number[] {
  const wide = [...text].find((character) => character.charCodeAt(0) > 0xff)
  if (wide) throw new UserError(`"${inertText(wide)}" does not fit in one byte. Use ASCII or Latin-1 text.`)
  if (text.length > 2 * length) {
    throw new UserError(
      `The text has ${text.length} characters, and ${plural(length, 'register')} can hold ${2 * length}.`
    )
  }
  return Array.from({ length }, (_, i) => (text.charCodeAt(2 * i) << 8) | text.charCodeAt(2 * i + 1))
}

const SWITCH_WORDS = new Map(Object.entries({ on: 1, true: 1, off: 0, false: 0 }))
const FLOAT_WORDS = new Map(Object.entries({ nan: NaN, inf: Infinity, infinity: Infinity }))
const ISO_TIME = /^\d{4}-\d\d-\d\d(?:[t ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(z|[+-]\d\d:\d\d)?$/

/** Reads what `valueText` writes, and 0x, 0b, on and off. No digit of a whole number is lost. A time with no zone is UTC. */
export function parseValue(type: ValueType, text: string): Value {
  const { kind } = TYPE_INFO[type]
  if (kind === 'string') return text
  const word = text.trim().toLowerCase()
  const negative = word.startsWith('-')
  const size = word.replace(/^[+-]/, '')
  let value: number | undefined
  if (/^(0x[\da-f]+|0b[01]+|\d+)$/.test(size) && !(kind === 'float' && /^\d+$/.test(size))) {
    return narrow(negative ? -BigInt(size) : BigInt(size))
  } else if (/^(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/.test(size)) {
    value = Number(word)
    if (!Number.isFinite(value)) throw new UserError(`${word} is too large for ${type}.`)
  } else if (kind === 'bool') value = SWITCH_WORDS.get(word)
  else if (kind === 'float' && FLOAT_WORDS.has(size)) value = (negative ? -1 : 1) * Number(FLOAT_WORDS.get(size))
  else if (kind === 'time') value = parseTime(word, type === 'time32' ? 1000 : 1)
  if (value !== undefined) return value
  const wanted = kind === 'time' ? 'a time such as 2024-05-01T12:00:00Z' : kind === 'bool' ? 'on or off' : 'a number'
  throw new UserError(`"${inertText(text)}" is not ${wanted}.`)
}

function parseTime(word: string, tickMs: number): number | undefined {
  const match = ISO_TIME.exec(word)
  if (!match) return undefined
  const day = word.slice(0, 10)
  const ms = Date.parse(word.toUpperCase().replace(' ', 'T') + (match[1] || word === day ? '' : 'Z'))
  // Date.parse turns 30 February into a day in March.
  return Number.isNaN(ms) || !new Date(day).toISOString().startsWith(day) ? undefined : ms / tickMs
}

/** The last millisecond of the year 9999. */
const LAST_TIME = 253_402_300_799_999

/** A value as people read it. A time is in UTC, and the control characters of a text are spelled out. */
export function valueText(type: ValueType, value: Value): string {
  const { kind } = TYPE_INFO[type]
  if (typeof value === 'string') return inertText(value)
  if (kind === 'bcd' && Number.isNaN(value)) return 'not BCD'
  const ms = Number(value) * (type === 'time32' ? 1000 : 1)
  if (kind === 'time' && ms >= 0 && ms <= LAST_TIME) return new Date(ms).toISOString().replace('.000', '')
  // Zeros that stand in for digits which the float does not have would pass for exact.
  const padded = kind === 'float' && Math.abs(Number(value)) >= (type === 'float64' ? 1e16 : 1e9)
  return padded ? Number(value).toExponential() : String(value)
}

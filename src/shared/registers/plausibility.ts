import { decodeValue, TYPE_INFO, type Order, type ValueType } from './codec'

/** From here up, a reading is worth offering. */
export const PLAUSIBLE = 0.5

/** Devices seldom swap the bytes within a register. */
const ORDER_WEIGHT: Record<Order, number> = { ABCD: 1, CDAB: 0.98, BADC: 0.84, DCBA: 0.85 }

const YEAR_2000 = 946_684_800
/** Before this, a 32-bit time has the same bits as an everyday float32. */
const YEAR_2015 = 1_420_070_400
const YEAR_2040 = 2_208_988_800

/** 1 up to `full`, 0 from `none`, and a straight line between. */
const fade = (x: number, full: number, none: number) => Math.min(1, Math.max(0, (none - x) / (none - full)))

/** Counters, states and scaled readings mostly lie below this. */
const SMALL_WORD = 0x400
/** The weight of a wide reading whose words look like small values of their own. */
const JOINS_SMALL_WORDS = 0.6

function areAllSmall(registers: ArrayLike<number>, at: number, count: number): boolean {
  for (let i = at; i < at + count; i++) if (registers[i] >= SMALL_WORD) return false
  return true
}

function floatScore(value: number, bits: number): number {
  if (!Number.isFinite(value)) return 0
  const power = Math.log10(Math.abs(value))
  const size = power < 0 ? fade(-power, 3, 7) : fade(power, 6, 11)
  const digits = value.toExponential().replace(/e.*|\D/g, '').length
  // Nearly half of all words are a float16 of everyday size, so that says little.
  if (bits === 16) return 0.3 * size
  return size * (digits <= (bits === 32 ? 5 : 12) ? 0.98 : 0.82)
}

function integerScore(value: number, bits: number): number {
  const power = Math.log10(Math.abs(value))
  if (bits === 8) return 0.2
  if (bits === 16) return 0.35 + 0.3 * fade(power, 4, 4.8)
  // One large number in 64 has so small a low word; two small values side by side always do.
  const joined = value > 0xffff && value % 0x10000 < SMALL_WORD ? JOINS_SMALL_WORDS : 1
  if (bits === 32) return 0.1 + 0.68 * joined * fade(power, value < 0 ? 5 : 6, 9.4)
  return (bits === 48 ? 0.3 : 0.76) * joined * fade(power, value < 0 ? 7 : 10, 14)
}

function textScore(text: string): number {
  if (!/^[ -~]+$/.test(text)) return 0
  const wordy = text.replace(/[^\w .:/-]/g, '').length / text.length
  return Math.min(0.99, 0.17 * text.length) * wordy ** 2
}

/**
 * How much one reading looks like something that a device would hold, from 0 to 1: a float of everyday size, a small
 * integer, a recent date, printable text. It is a guess from one sample; zero fits every type, and scores low in all.
 */
export function plausibility(
  type: ValueType,
  order: Order,
  registers: ArrayLike<number>,
  at = 0,
  length?: number
): number {
  const { kind, bits, registers: count } = TYPE_INFO[type]
  const value = decodeValue(type, order, registers, at, length)
  // Swapping the bytes is no evidence for a type of one register, where it only makes another number.
  const weight = count === 1 && ORDER_WEIGHT[order] < 0.9 ? 0.6 : ORDER_WEIGHT[order]
  if (typeof value === 'string') return weight * textScore(value)
  const number = Number(value)
  if (number === 0) return 0.3 * weight
  // With their bytes swapped, numbers such as 60 and 70 begin a float of everyday size.
  if (kind === 'float')
    return weight * floatScore(number, bits) * (areAllSmall(registers, at, count) ? JOINS_SMALL_WORDS : 1)
  if (kind === 'bcd')
    return Number.isNaN(number) ? 0 : weight * Math.min(0.6, 0.06 * String(value).replaceAll('0', '').length)
  if (kind !== 'time') return weight * integerScore(number, bits)
  const seconds = type === 'time32' ? number : number / 1000
  return (
    weight * (seconds < YEAR_2000 || seconds > YEAR_2040 ? 0 : seconds < YEAR_2015 ? 0.3 : bits === 32 ? 0.7 : 0.95)
  )
}

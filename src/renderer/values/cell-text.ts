import { decodeValue } from '@shared/registers/codec'
import { hexText, isRawRegister, movementOf, type ValueRow } from '@shared/values/value-row'

const AGE_UNITS = [
  [2 * 86_400, 86_400, 'd'],
  [2 * 3600, 3600, 'h'],
  [120, 60, 'min'],
  [10, 1, 's']
] as const

export function ageText(seconds: number): string {
  const unit = AGE_UNITS.find(([from]) => seconds >= from)
  return unit ? `${Math.floor(seconds / unit[1])} ${unit[2]}` : `${Math.max(0, seconds).toFixed(1)} s`
}

/** Only a value that never changed has 0%, and only one that always did has 100%. */
export function movesText(row: Pick<ValueRow, 'count' | 'changes'>): string {
  const share = movementOf(row)
  if (share === undefined) return '–'
  return share > 0 && share < 0.01 ? '<1%' : `${share < 1 ? Math.min(99, Math.round(100 * share)) : 100}%`
}

/** The words of an address that no map names. */
const rawWords = ({ ref, seen }: ValueRow) => (isRawRegister(ref) ? seen?.words : undefined)

export function rawHexText(row: ValueRow): string {
  const words = rawWords(row)
  return words ? hexText(words) : ''
}

/** Empty where it would repeat the value. */
export function signedText(row: ValueRow): string {
  const words = rawWords(row)
  const text = words?.length === 1 ? String(decodeValue('int16', 'ABCD', words)) : ''
  return text === row.seen?.text ? '' : text
}

export function floatText(row: ValueRow): string {
  const words = rawWords(row)
  return words && words.length > 1 ? String(decodeValue(words.length === 2 ? 'float32' : 'float64', 'ABCD', words)) : ''
}

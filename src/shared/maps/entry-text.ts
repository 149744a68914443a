import { formatAddress, type Notation } from '../protocol/notation'
import { TABLE_INFO } from '../protocol/tables'
import { TYPE_INFO } from '../registers/codec'
import { isFormula, type MapEntry, type RegisterEntry } from './map'

// An entry in words, for tables in the window and in a terminal.

/** Tells the entries of a map apart, and is the same for an entry and its twin among the input registers. */
export const entryKey = (entry: MapEntry): string =>
  isFormula(entry) ? `= ${entry.name}` : `${entry.address} ${entry.type} ${entry.bit} ${entry.name}`

export const tableText = ({ table, alsoInput }: Pick<RegisterEntry, 'table' | 'alsoInput'>): string =>
  alsoInput ? 'Holding or input' : TABLE_INFO[table].name.replace(' register', '')

export const addressText = (entry: MapEntry, notation: Notation): string =>
  isFormula(entry) ? '' : formatAddress(entry.table, entry.address, notation)

export function typeText(entry: MapEntry): string {
  if (isFormula(entry)) return `= ${entry.formula}`
  const { type, order, length, bit, bitCount = 1 } = entry
  const bits = bit !== undefined && (bitCount > 1 ? `bits ${bit}-${bit + bitCount - 1}` : `bit ${bit}`)
  const shownOrder = order ?? (TYPE_INFO[type].registers > 1 && 'ABCD')
  return [type, type === 'string' && `× ${length}`, shownOrder, bits].filter(Boolean).join(' ')
}

export function scaleText(entry: MapEntry): string {
  if (isFormula(entry)) return ''
  const { scale = 1, offset = 0 } = entry
  const added = offset !== 0 && `${offset < 0 ? '−' : '+'} ${Math.abs(offset)}`
  return [scale !== 1 && `× ${scale}`, added].filter(Boolean).join(' ')
}

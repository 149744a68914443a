import { fromHex, toSpacedHex } from '../base/hex'
import { formatAddress, formatRegister, type Notation } from './notation'
import type { Table } from './tables'

const MOST_LISTED = 16

export const place = (table: Table, address: number | undefined, notation: Notation): string =>
  address === undefined ? '' : formatAddress(table, address, notation)

export const range = (
  table: Table,
  address: number | undefined,
  quantity: number | undefined,
  notation: Notation
): string =>
  quantity === undefined ? place(table, address, notation) : `${place(table, address, notation)} × ${quantity}`

export function list(values: readonly (number | string)[] = [], separator = ', '): string {
  const shown = values.slice(0, MOST_LISTED).join(separator)
  return values.length > MOST_LISTED ? `${shown} … (${values.length})` : shown
}

export const registerList = (registers: readonly number[] = [], notation: Notation): string =>
  list(registers.map((word) => formatRegister(word, notation)))

export const assignment = (where: string, values: string): string =>
  where && values ? `${where} = ${values}` : where || values

export const dataPhrase = (hex = ''): string => (hex ? list(toSpacedHex(fromHex(hex)).split(' '), ' ') : '')

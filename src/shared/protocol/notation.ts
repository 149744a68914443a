import { hexNumber } from '../base/hex'
import { modiconNumber, TABLE_INFO, type Table } from './tables'

export const ADDRESS_NOTATIONS = ['decimal', 'hex', 'modicon'] as const
export const REGISTER_NOTATIONS = ['decimal', 'hex'] as const

/** How addresses and raw registers are written. `both` is the address on the wire with its Modicon number after it. */
export interface Notation {
  address: (typeof ADDRESS_NOTATIONS)[number] | 'both'
  register: (typeof REGISTER_NOTATIONS)[number]
}

/** For terminals and files, which are read where nothing says what was chosen. */
export const PRINTED_NOTATION: Notation = { address: 'both', register: 'decimal' }

/** Plain numbers, as on the wire. */
export const WIRE_NOTATION = { address: 'decimal', register: 'decimal' } as const satisfies Notation

export function formatAddress(table: Table, address: number, notation: Notation): string {
  switch (notation.address) {
    case 'decimal':
      return String(address)
    case 'hex':
      return hexNumber(address, 4)
    case 'modicon':
      return modiconNumber(table, address)
    case 'both':
      return `${address} (${modiconNumber(table, address)})`
  }
}

export const formatRegister = (word: number, notation: Notation): string =>
  notation.register === 'hex' ? hexNumber(word, 4) : String(word)

/** What one address of a table holds. A bit is 0 or 1 in any notation. */
export const formatWord = (table: Table, word: number, notation: Notation): string =>
  TABLE_INFO[table].bits ? String(word) : formatRegister(word, notation)

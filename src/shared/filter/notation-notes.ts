import { ADDRESS_SPACE } from '../protocol/limits'
import type { Notation } from '../protocol/notation'
import { parseModiconNumber } from '../protocol/tables'
import { testsIn } from './compile'
import { parseFilter, type Test } from './parse'
import { findField } from './vocabulary'

const WIRE_ADDRESS_FIELDS = ['address', 'start']

function noteOn({ field, items }: Test, notation: Notation): string | undefined {
  const name = findField(field, [])?.name ?? ''
  const typed = items.map(({ first }) => first.text)
  if (name === 'summary' && typed.some((text) => /\d/.test(text))) {
    return 'summary is searched as the command line prints it, as in 107 (40108) = 555. For numbers, use address or register.'
  }
  if (!WIRE_ADDRESS_FIELDS.includes(name)) return undefined
  const number = typed.find(
    (text) => parseModiconNumber(text) && (notation.address === 'modicon' || Number(text) >= ADDRESS_SPACE)
  )
  return number && `${name} is as on the wire, from 0. For the Modicon number ${number}, write modicon == ${number}.`
}

/** A filter means the same in every notation. For one that compiles: where it differs from what the window shows. */
export function notationNotes(source: string, notation: Notation): string[] {
  if (source.trim() === '') return []
  return [...new Set(testsIn(parseFilter(source)).flatMap((test) => noteOn(test, notation) ?? []))]
}

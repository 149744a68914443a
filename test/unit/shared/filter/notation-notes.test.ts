import { expect, test } from 'vitest'
import { notationNotes } from '@shared/filter/notation-notes'
import { WIRE_NOTATION } from '@shared/protocol/notation'

const MODICON = { ...WIRE_NOTATION, address: 'modicon' }

test('a Modicon number given as a wire address is pointed out where such numbers are shown', () => {
  expect(notationNotes('unit == 1 && !(address in {5, 40108})', MODICON)).toEqual([
    'address is as on the wire, from 0. For the Modicon number 40108, write modicon == 40108.'
  ])
  for (const text of ['', 'address == 107', 'modicon == 40108', 'register == 40108']) {
    expect(notationNotes(text, MODICON)).toEqual([])
  }
})

test('elsewhere it is pointed out only if it cannot be an address', () => {
  expect(notationNotes('start == 33000', WIRE_NOTATION)).toEqual([])
  expect(notationNotes('start == 333001', WIRE_NOTATION)).toEqual([expect.stringContaining('modicon == 333001')])
})

test('a search for numbers in the summary says which text is searched', () => {
  expect(notationNotes('summary contains "107 = 5"', WIRE_NOTATION)).toEqual([expect.stringContaining('107 (40108)')])
  expect(notationNotes('summary contains "Illegal"', WIRE_NOTATION)).toEqual([])
})

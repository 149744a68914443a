import { expect, test } from 'vitest'
import { fromHex } from '@shared/base/hex'
import { decodePdu } from '@shared/protocol/codec/pdu'
import { RowSource } from '@shared/rows/row-source'
import { mbap, rowsOf, storeOf } from '../../../../support/decode'

/** The PDU, its role, and its summary. */
const VENDOR_PDUS = [
  ['41 24 01 00', 'request', 'Looks like Huawei: login challenge'],
  ['41 0C 03 45 1234', 'response', 'Looks like Huawei: end of a file upload'],
  ['5A 00 41 FF 00', 'request', 'Looks like Schneider UMAS: stop the PLC'],
  ['5A 00 FD 81', 'response', 'Looks like Schneider UMAS: error']
]

test.each(VENDOR_PDUS)('%s is named as a guess, and keeps its bytes as data', (hex, role, summary) => {
  const pdu = fromHex(hex)
  const decoded = decodePdu(pdu, role, { tree: true })
  expect(decoded.summary()).toBe(summary)
  expect(fromHex(decoded.fields.data)).toEqual(pdu.subarray(1))
  expect(decoded.nodes.at(-1).label).toMatch(/^If it is /)
})

test.each(['41 24 07 00', '41 77 01 00', '5A 00 99'])("%s has no maker's layout, and gets no name", (hex) => {
  expect(decodePdu(fromHex(hex), 'request').summary()).not.toContain('Looks like')
})

test("exception 0x80 is given Huawei's meaning, with a condition", () => {
  expect(decodePdu(fromHex('90 80'), 'response').summary()).toBe('Permission denied, if Huawei')
})

const answered = (request, bytes) =>
  storeOf([mbap(1, 1, request), mbap(1, 1, `03 ${bytes.toString(16).padStart(2, '0')} ${'11'.repeat(bytes)}`)], {
    medium: 'tcp'
  })

test.each([
  ['03 0020 0001', 40, 'Looks like 2 Enron events'],
  ['03 0020 0001', 0, 'Looks like 0 Enron events'],
  ['03 02BD 0005', 36, 'Looks like an Enron archive record']
])('the read %s may be answered with %i bytes', (request, bytes, summary) => {
  const store = answered(request, bytes)
  expect(rowsOf(store)[1]).toMatchObject({ request: 1, findings: [] })
  expect(new RowSource(store).list(2).summary).toBe(summary)
})

test.each([
  ['03 0020 0001', 22],
  ['03 0021 0001', 40],
  ['03 02BD 0005', 12]
])('the read %s answered with %i bytes is still a wrong length', (request, bytes) => {
  expect(rowsOf(answered(request, bytes))[1].findings).toEqual(['length-mismatch'])
})

import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fromHex, toHex } from '@shared/base/hex'
import { encodeAdu } from '@shared/framing/adu'
import { changesDevice, decodePdu, encodePdu, fitsLayout } from '@shared/protocol/codec/pdu'
import { EXCEPTIONS } from '@shared/protocol/exceptions'
import { STANDARD_FUNCTIONS } from '@shared/protocol/functions'
import { modiconNumber, parseModiconNumber, TABLES } from '@shared/protocol/tables'
import { RowSource } from '@shared/rows/row-source'
import { rtu, storeOf } from '../../../../support/decode'
import { EXCHANGES } from '../../../../support/examples'

const decode = (hex, role, options = {}) => decodePdu(fromHex(hex), role, { tree: true, ...options })
const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.children ?? [])])
const lines = (hex, role, options) =>
  flat(decode(hex, role, options).nodes).map(({ label, value }) => `${label} = ${value}`)

const PDUS = EXCHANGES.flatMap((exchange) =>
  ['request', 'response'].map((role) => [exchange[role], role, exchange[`${role}Fields`]])
)

test('the examples cover every standard function', () => {
  const codes = EXCHANGES.map(({ request }) => fromHex(request)[0])
  expect(STANDARD_FUNCTIONS.map(({ code }) => code)).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 15, 16, 17, 20, 21, 22, 23, 24, 43
  ])
  expect(STANDARD_FUNCTIONS.filter(({ code }) => !codes.includes(code))).toEqual([])
})

describe.each(PDUS)('%s as a %s', (hex, role, fields) => {
  const pdu = fromHex(hex)

  test('decodes to its fields, and encodes from them', () => {
    const decoded = decode(hex, role)
    expect(decoded.fields).toEqual(fields)
    expect(decoded.problems).toEqual([])
    expect(toHex(encodePdu(pdu[0], role, fields))).toBe(toHex(pdu))
  })

  test('is reported as cut off at every shorter length', () => {
    const fixed = fitsLayout(pdu, 0, pdu.length, role === 'request') && fields.subFunction !== 0
    const lengths = Array.from({ length: fixed ? pdu.length : 1 }, (_, length) => length)
    const silent = lengths.filter(
      (length) => !decodePdu(pdu.subarray(0, length), role).problems.some(({ id }) => id === 'truncated')
    )
    expect(silent).toEqual([])
  })
})

test('any bytes decode without throwing, and every byte is in the tree', () => {
  const code = fc.oneof(fc.constantFrom(...STANDARD_FUNCTIONS.map(({ code }) => code)), fc.nat(255))
  const body = fc.array(fc.oneof(fc.nat(21), fc.nat(255)), { maxLength: 40 })
  const property = fc.property(code, body, fc.constantFrom('request', 'response'), (code, body, role) => {
    const pdu = Uint8Array.of(code, ...body)
    const { nodes, problems, summary, fields } = decodePdu(pdu, role, {
      tree: true,
      asked: { address: 7, quantity: 3 }
    })
    expect(summary()).not.toMatch(/undefined|NaN/)
    expect(decodePdu(pdu, role, { asked: { address: 7, quantity: 3 } }).fields).toEqual(fields)
    expect(
      [...flat(nodes), ...problems].filter(({ start, end }) => !(start >= 0 && start <= end && end <= pdu.length))
    ).toEqual([])
    expect([...pdu.keys()].filter((at) => !nodes.some(({ start, end }) => start <= at && at < end))).toEqual([])
  })
  fc.assert(property, { numRuns: 20 * fc.readConfigureGlobal().numRuns })
})

test.each([
  ['03 0000 0000', 'request', 'illegal-quantity', 'Quantity is 0, should be 1 to 125'],
  ['01 0000 07D1', 'request', 'illegal-quantity', 'Quantity is 2001, should be 1 to 2000'],
  ['04 FFFF 0002', 'request', 'illegal-address', 'The range ends at 65536, past the last address, 65535'],
  ['05 0001 0001', 'request', 'illegal-value', 'Coil value is 0x0001, should be 0xFF00 (on) or 0x0000 (off)'],
  ['10 0000 0002 02 0001', 'request', 'illegal-byte-count', 'Byte count is 2, should be 4 for a quantity of 2'],
  ['03 03 000100', 'response', 'illegal-byte-count', 'Byte count is 3, should be even and at least 2'],
  ['03 04 0001', 'response', 'truncated', 'Byte count is 4, but only 2 bytes follow'],
  ['06 0001 0003 FF', 'request', 'extra-bytes', '1 byte more than this function has'],
  ['14 07 05 0001 0001 0001', 'request', 'illegal-value', 'Reference type is 5, should be 6'],
  ['2B 0E 09 00', 'request', 'illegal-value', 'Read code is 9, should be 1 to 4']
])('%s as a %s says what is wrong', (hex, role, id, message) => {
  expect(decode(hex, role).problems).toMatchObject([{ id, message }])
})

test('a response takes its addresses and its count of bits from its request', () => {
  const asked = { address: 19, quantity: 3 }
  expect(decode('01 01 05', 'response', { asked }).fields).toEqual({ address: 19, bits: [1, 0, 1] })
  expect(lines('03 04 0001 0002', 'response', { asked })).toContain('20 (40021) = 2 (0x0002)')
  expect(lines('03 04 0001 0002', 'response')).toContain('+1 = 2 (0x0002)')
})

test('both words of a wide register have its address', () => {
  const { nodes } = decode('03 08 4248 0000 4120 0000', 'response', { asked: { address: 7001, quantity: 2 } })
  expect(nodes.at(-1).children.map(({ address }) => address)).toEqual([7001, 7001, 7002, 7002])
})

test('event bytes are explained bit by bit', () => {
  expect(lines('0C 0A 0000 0000 0000 C2 41 04 00', 'response')).toEqual(
    expect.arrayContaining([
      'Event 0 = 0xC2 (receive)',
      'Bit 1: communication error = 1',
      'Bit 4: character overrun = 0',
      'Bit 6: broadcast received = 1',
      'Event 1 = 0x41 (send)',
      'Bit 0: read exception sent (codes 1-3) = 1',
      'Event 2 = 0x04 (entered listen-only mode)',
      'Event 3 = 0x00 (communication restart)'
    ])
  )
})

test('every diagnostics sub-function has a name, and the disturbing ones count as writes', () => {
  const all = [0, 1, 2, 3, 4, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]
  const request = (subFunction) => encodePdu(8, 'request', { subFunction })
  expect(all.filter((sub) => decodePdu(request(sub), 'request').summary().startsWith('Reserved'))).toEqual([])
  expect(all.filter((sub) => changesDevice(request(sub)))).toEqual([1, 3, 4, 10, 20])
  expect(changesDevice(fromHex('08 0015 0004'))).toBe(true)
})

test('Modbus Plus statistics are named word by word', () => {
  const registers = Array.from({ length: 54 }, (_, i) => i)
  const pdu = encodePdu(8, 'response', { subFunction: 21, operation: 3, registers })
  expect(toHex(pdu, 0, 7)).toBe('0800150003006c')
  expect(fitsLayout(pdu, 0, pdu.length, false)).toBe(true)
  expect(decodePdu(pdu, 'response').fields.registers).toEqual(registers)
  expect(lines(toHex(pdu), 'response')).toContain('6: Token rotation time, ms = 6 (0x0006)')
})

test.each([1, 2, 3, 4, 5, 6, 7, 8, 10, 11])('exception %i has a name and a practical meaning', (exception) => {
  const pdu = toHex(encodePdu(3, 'response', { exception }))
  expect(decode(pdu, 'response').summary()).toBe(EXCEPTIONS[exception].name)
  const [note] = new RowSource(storeOf([rtu(1, pdu)])).detail(1).notes
  expect(note.message).toContain(EXCEPTIONS[exception].meaning)
})

test('the encoder counts for itself, and refuses what does not fit', () => {
  expect(toHex(encodePdu(16, 'request', { address: 1, registers: [10, 258] }))).toBe('100001000204000a0102')
  expect(() => encodePdu(3, 'request', { address: 65536, quantity: 1 })).toThrow('Address 65536 does not fit')
  expect(() => encodePdu(3, 'request', { address: 0 })).toThrow('Quantity is missing')
})

test('a PDU is wrapped with the right CRC, LRC or header', () => {
  const pdu = fromHex('03 006B 0003')
  expect(toHex(encodeAdu('rtu', 17, pdu))).toBe('1103006b00037687')
  expect(new TextDecoder().decode(encodeAdu('ascii', 17, pdu))).toBe(':1103006B00037E\r\n')
  expect(toHex(encodeAdu('tcp', 17, pdu, 0x0102))).toBe('0102000000061103006b0003')
})

test('Modicon numbers count from 1, grow a digit past 9999, and parse back', () => {
  expect([0, 9998, 9999, 65535].map((address) => modiconNumber('holding', address))).toEqual([
    '40001',
    '49999',
    '410000',
    '465536'
  ])
  fc.assert(
    fc.property(fc.constantFrom(...TABLES), fc.nat(65535), (table, address) => {
      expect(parseModiconNumber(modiconNumber(table, address))).toEqual({ table, address })
    })
  )
})

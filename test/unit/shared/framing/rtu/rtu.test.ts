import { expect, test } from 'vitest'
import { Random } from '@main/links/simulator/random'
import { fromHex } from '@shared/base/hex'
import { Direction } from '@shared/capture/chunk'
import { decodeChunks, openChannel, rtu } from '../../../../support/decode'

const ASK = rtu(1, '03 0000 0002')
const ANSWER = rtu(1, '03 04 0011 0022')
const brief = (rows) => rows.map(({ kind, check, raw }) => `${kind} ${check} ${raw}`)
const cutUp = (...pieces) => brief(decodeChunks([pieces.join('')]))
const logged = (...lines) => decodeChunks(lines, { medium: 'unknown', chunking: 'message' })

/** The first frame that `make` gives whose CRC ends in 00, and which is therefore also good a byte early. */
const endingInZero = (make) =>
  Array.from({ length: 0x1000 }, (_, i) => make(i.toString(16).padStart(4, '0'))).find((frame) => frame.endsWith('00'))

test('a request for 0x04xx with a stray 00 is not taken for a response', () => {
  const ask = rtu(1, '03 0400 0002')
  expect(cutUp(ask, '00', ANSWER)).toEqual([`request ok ${ask}`, 'noise none 00', `response ok ${ANSWER}`])
})

test('a response whose CRC ends in 00 is not taken for a request and a stray byte', () => {
  const answer = endingInZero((word) => rtu(1, `03 04 ${word} 0005`))
  expect(cutUp(ASK, answer, ASK)).toEqual([`request ok ${ASK}`, `response ok ${answer}`, `request ok ${ASK}`])
})

test('a vendor frame keeps a CRC that ends in 00, even before a unit that reads as a function', () => {
  const ask = endingInZero((word) => rtu(1, `64 ${word}`))
  const broadcast = rtu(0, '06 0001 0001')
  expect(cutUp(ASK, ANSWER, broadcast, ask, rtu(1, '64 0102')).at(-2)).toBe(`request ok ${ask}`)
})

test('a stream of requests alone is cut right, whatever their units and CRCs', () => {
  const requests = [
    rtu(101, '03 0022 0002'),
    rtu(16, '04 0268 006A'),
    rtu(129, '03 0069 0007'),
    rtu(113, '42 00E90000'),
    rtu(189, '42 E750')
  ]
  expect(requests[1]).toMatch(/00$/)
  expect(cutUp(...requests)).toEqual(requests.map((raw) => `request ok ${raw}`))
})

test('a frame inside the data of another is only data', () => {
  const answer = rtu(1, `03 08 ${ASK}`)
  const ask = rtu(1, '03 0000 0004')
  expect(cutUp(ask, answer)).toEqual([`request ok ${ask}`, `response ok ${answer}`])
})

test.each([0, 248, 255])('unit %i may ask and answer', (unit) => {
  const frames = [rtu(unit, '04 0000 0001'), rtu(unit, '04 02 0007')]
  expect(decodeChunks([frames.join('').repeat(2)])).toMatchObject(
    [1, 3].flatMap((n) => [
      { unit, kind: 'request' },
      { unit, request: n }
    ])
  )
})

test('a standard code with a vendor layout is found by its CRC and shown as data', () => {
  const frames = [rtu(6, '16 1000 003F'), rtu(6, '16 0A 11001785008E008D0090')]
  expect(decodeChunks([frames.join('')])).toMatchObject([
    { raw: frames[0], check: 'ok', kind: 'request', fields: { data: '1000003f' } },
    { raw: frames[1], check: 'ok', kind: 'response', request: 1 }
  ])
})

test.each([
  ['a flipped data bit', ANSWER.replace('0011', '0013'), 'bad-checksum'],
  ['a flipped unit', `05${ANSWER.slice(2)}`, 'bad-checksum'],
  ['its end missing', ANSWER.slice(0, 10), 'truncated'],
  ['its last byte missing, which leaves the length of a request', ANSWER.slice(0, 16), 'truncated'],
  ['its CRC swapped', ANSWER.replace(/(..)(..)$/, '$2$1'), 'swapped-checksum']
])('a response with %s stays a damaged frame between its neighbours', (_, damaged, finding) => {
  const rows = decodeChunks([[ASK, ANSWER, ASK, 'ff', damaged, ASK, ANSWER].join('')])
  expect(brief(rows.slice(2))).toEqual([
    `request ok ${ASK}`,
    'noise none ff',
    `response bad ${damaged}`,
    `request ok ${ASK}`,
    `response ok ${ANSWER}`
  ])
  expect(rows[4]).toMatchObject({ request: 3, findings: expect.arrayContaining([finding]) })
})

test('exact byte times part two damaged frames, and time the response', () => {
  const frames = [ASK, ANSWER, ASK.slice(0, 8), ANSWER.replace('0011', '0013')]
  let time = 0
  const chunks = frames.flatMap((frame) => {
    time += 0.009
    return [...fromHex(frame)].map((byte) => [Uint8Array.of(byte), (time += 0.001)])
  })
  const rows = decodeChunks(chunks, { chunking: 'byte' })
  expect(rows.map(({ raw }) => raw)).toEqual(frames)
  expect(rows[1].responseMs).toBe(10)
})

test('a logged frame without its CRC, and a bare PDU, are decoded and labelled as guesses', () => {
  const labelled = {
    check: 'bad',
    findings: expect.arrayContaining(['missing-checksum']),
    guessed: expect.arrayContaining(['frame'])
  }
  expect(logged('01 03 006B 0003')).toMatchObject([
    { ...labelled, framing: 'rtu', unit: 1, fields: { address: 107, quantity: 3 } }
  ])
  expect(logged('03 006B 0003')).toMatchObject([{ ...labelled, framing: 'pdu', function: 3, fields: { address: 107 } }])
})

test('an idle line without bias is noise, although FF FF 00 00 has a good CRC', () => {
  expect(cutUp('ffff0000')).toEqual(['noise none ffff0000'])
})

test('the two ports of a tap keep their frames whole and in order when their reads interleave', () => {
  const chunks = [
    [ASK.slice(0, 6), 0, Direction.Out],
    [ANSWER.slice(0, 8), 0.015, Direction.In],
    [ASK.slice(6), 0.016, Direction.Out],
    [ANSWER.slice(8), 0.031, Direction.In]
  ]
  expect(decodeChunks(chunks, { chunking: 'read' })).toMatchObject([{ raw: ASK }, { raw: ANSWER, request: 1 }])
})

test('random bytes come out as they go in, with almost no frames among them', () => {
  const random = new Random(1)
  const { send, store, pipeline, rows } = openChannel()
  for (let i = 0; i < 50; i++) send(Uint8Array.from({ length: 4000 }, () => random.int(0, 255)))
  expect(200_000 - store.heldBytes).toBeLessThan(4000)
  pipeline.end()
  expect(rows().filter(({ kind }) => kind !== 'noise').length).toBeLessThan(5)
})

import fc from 'fast-check'
import { expect, test } from 'vitest'
import { RowSource } from '@shared/rows/row-source'
import { textRow } from '@shared/rows/text-row'
import { ascii, mbap, rtu, storeOf } from '../../../support/decode'

const detailOf = (hex, framing) => new RowSource(storeOf([hex], { framing })).detail(1)
const ranges = ({ nodes }) => nodes.map(({ label, start, end }) => `${label} ${start}-${end}`).join(', ')

test.each([
  ['rtu', rtu(1, '03 006B 0003'), 'Unit 0-1, Function 1-2, Address 2-4, Quantity 4-6, CRC 6-8'],
  [
    'ascii',
    ascii(1, '03 006B 0003'),
    'Start 0-1, Unit 1-3, Function 3-5, Address 5-9, Quantity 9-13, LRC 13-15, End 15-17'
  ],
  [
    'tcp',
    mbap(9, 1, '03 006B 0003'),
    'Transaction 0-2, Protocol 2-4, Length 4-6, Unit 6-7, Function 7-8, Address 8-10, Quantity 10-12'
  ]
])('each field of a %s frame has its wire bytes', (framing, hex, expected) => {
  expect(ranges(detailOf(hex, framing))).toBe(expected)
})

test('a bad CRC is shown with the right one', () => {
  expect(detailOf('01 03 0000 000A C40B', 'rtu').nodes.at(-1)).toMatchObject({
    value: 'C4 0B, should be C5 CD',
    fault: true
  })
})

test("a device's escape codes do not reach a terminal", () => {
  const rows = new RowSource(storeOf([rtu(1, '11 04 1B5B324A')]))
  expect(textRow(rows.list(1))).toContain('\\x1b[2J')
})

test('the tree of any row stays inside its bytes', () => {
  const frames = [
    rtu(1, '03 04 0001 0002'),
    ascii(1, '10 0001 0001 02 0005'),
    mbap(1, 1, '2B 0E 01 01 00 00 01 00 02 4142')
  ]
  const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.children ?? [])])
  fc.assert(
    fc.property(fc.nat(2), fc.nat(30), fc.nat(30), fc.nat(255), (which, cut, at, byte) => {
      const bytes = Buffer.from(frames[which], 'hex')
      bytes[at] = byte
      const store = storeOf([bytes.subarray(0, cut + 1)], { framing: ['rtu', 'ascii', 'tcp'][which] })
      for (let n = 1; n <= store.count; n++) {
        const { nodes, notes, bytes: raw } = new RowSource(store).detail(n)
        expect(
          [...flat(nodes), ...notes].filter(({ start, end }) => !(start >= 0 && start <= end && end <= raw.length))
        ).toEqual([])
      }
    })
  )
})

test('a frame that lacks the last byte of its CRC is not also called too long', () => {
  const cut = rtu(1, '03 04 0001 0002').slice(0, -2)
  const { notes } = new RowSource(
    storeOf([rtu(1, '03 0000 0002'), cut], { medium: 'unknown', chunking: 'message' })
  ).detail(2)
  expect(notes.flatMap(({ id }) => id ?? [])).toEqual(['truncated'])
})

import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { encodeValue } from '@shared/registers/codec'
import { candidateRows, likelyReadings } from '@shared/registers/readings'
import { RowSource } from '@shared/rows/row-source'
import { registerAnnotator } from '@shared/values/frame-registers'
import { rtu, storeOf } from '../../../support/decode'

function best(words, picked = words.length) {
  const { type, order, text } = candidateRows(words, picked)[0].candidates.reduce((a, b) => (b.score > a.score ? b : a))
  return `${type} ${order} ${text}`
}

describe('the inspector', () => {
  test.each([
    ['float32', 'ABCD', '50'],
    ['float32', 'ABCD', '0.691684'],
    ['float32', 'CDAB', '230.1'],
    ['float32', 'DCBA', '-12.34'],
    ['uint32', 'CDAB', '1250024'],
    ['int32', 'ABCD', '-4200'],
    ['time32', 'ABCD', '2025-03-04T05:06:07Z'],
    ['float64', 'ABCD', '1234.567'],
    ['uint64', 'ABCD', '987654321'],
    ['string', 'ABCD', 'SUN2000-10KTL'],
    ['int16', 'ABCD', '-200']
  ])('puts %s %s %s first', (type, order, text) => {
    expect(best(encodeValue(type, order, text))).toBe(`${type} ${order} ${text}`)
  })

  test('looks past a single picked register, but not past the frame', () => {
    expect(best([0x4366, 0x199a], 1)).toBe('float32 ABCD 230.1')
    expect(candidateRows([1, 2, 3]).map(({ type }) => type)).not.toContain('uint64')
  })

  test('does not join small numbers into a float with swapped bytes', () => {
    for (let word = 2; word < 256; word++) {
      expect(best([50, word], 1)).toBe('uint16 ABCD 50')
      expect(likelyReadings([word, 7]).map(({ type }) => type)).toEqual(['uint16', 'uint16'])
    }
  })

  test('divides a frame into likely values', () => {
    const words = [
      1450,
      ...encodeValue('float32', 'ABCD', 49.98),
      3,
      7,
      12,
      ...encodeValue('string', 'ABCD', 'EM340 ok')
    ]
    expect(likelyReadings(words).map(({ text }) => text)).toEqual(['1450', '49.98', '3', '7', '12', 'EM340 ok'])
  })

  test('accounts for every register, whatever they hold', () => {
    const word = fc.oneof(fc.nat(0xffff), fc.constantFrom(0, 0x4142, 0x4100))
    fc.assert(
      fc.property(fc.array(fc.tuple(word, word), { minLength: 1 }), fc.constantFrom(1, 2), (pairs, width) => {
        const words = pairs.flat()
        expect(likelyReadings(words, width).reduce((sum, { length }) => sum + length, 0)).toBe(words.length)
        const scores = candidateRows(words, width, width).flatMap(({ candidates }) =>
          candidates.map(({ score }) => score)
        )
        expect(scores.every((score) => score >= 0 && score <= 1)).toBe(true)
      })
    )
  })

  test.each([
    [['03 0064 0002', '03 04 0001 0002'], 2, { words: [1, 2], place: { address: 100, width: 1 } }],
    [['03 1b59 0001', '03 04 4248 0000'], 2, { place: { address: 7001, width: 2 } }],
    [['17 0003 0001 000e 0001 02 00ff'], 1, { words: [255], place: { address: 14 } }],
    [['06 0002 0007'], 1, { words: [7], spans: [{ start: 4, end: 6 }], place: { table: 'holding', address: 2 } }],
    [['03 04 0001 0002'], 1, { words: [1, 2], place: undefined }]
  ])('finds the registers of %j', (pdus, n, expected) => {
    const store = storeOf(
      pdus.map((pdu) => rtu(1, pdu)),
      { chunking: 'message' }
    )
    expect(new RowSource(store, [registerAnnotator(() => store)]).detail(n).registers).toMatchObject(expected)
  })
})

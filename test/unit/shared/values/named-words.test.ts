import { expect, test } from 'vitest'
import { MapSet } from '@shared/maps/map-set'
import { encodeValue } from '@shared/registers/codec'
import { candidateRows } from '@shared/registers/readings'
import { dividedWords, namedWords, unnamedFrom } from '@shared/values/named-words'

const mapOf = (...entries) =>
  new MapSet([{ name: 'test', unitIds: [1], entries: entries.map((each) => ({ table: 'input', ...each })) }])
const at = (address, more = {}) => ({ link: 'bus', unit: 1, table: 'input', address, width: 1, ...more })
const POWER = mapOf({ name: 'Power', address: 10, type: 'int32' })
const brief = (values) => values.map(({ at, entry, reading, text }) => [at, entry?.name, text ?? reading?.value])

test('an entry is found from any of its registers, and has a value only if all of them are there', () => {
  expect(namedWords(POWER, at(9), [1, 0xffff, 0xffa6])).toMatchObject([{ at: 1, end: 3, reading: { value: -90 } }])
  expect(namedWords(POWER, at(11), [0xffa6, 1])).toMatchObject([{ at: 0, end: 1, reading: undefined }])
  expect(namedWords(POWER, at(9), [1, 0xffff])).toMatchObject([{ at: 1, end: 2, reading: undefined }])
  for (const place of [at(12), at(8), at(10, { unit: 2 }), at(10, { table: 'holding' }), undefined])
    expect(namedWords(POWER, place, [1, 2])).toEqual([])
})

test('an entry takes the whole of a wide register', () => {
  const named = namedWords(mapOf({ name: 'State', address: 6, type: 'uint16' }), at(5, { width: 2 }), [0, 1, 0, 2])
  expect(named).toMatchObject([{ at: 2, end: 4, reading: { value: 2 } }])
})

test('a frame is divided by its map, and guessed at only in between', () => {
  const words = [...encodeValue('float32', 'ABCD', 230.1), 0xffff, 0xffa6, 7]
  expect(brief(dividedWords(namedWords(POWER, at(8), words), words))).toEqual([
    [0, undefined, '230.1'],
    [2, 'Power', -90],
    [4, undefined, '7']
  ])
})

test('no reading that takes a named register is likely', () => {
  const words = encodeValue('float32', 'ABCD', 230.1)
  const likelyTypes = (address) =>
    candidateRows(words, 1, 1, unnamedFrom(namedWords(POWER, at(address), words), 0))
      .filter(({ candidates }) => candidates.some(({ score }) => score > 0))
      .map(({ type }) => type)
  expect(likelyTypes(8)[0]).toBe('float32')
  expect(likelyTypes(9)[0]).toBe('uint16')
  expect(likelyTypes(9)).not.toContain('float32')
  expect([likelyTypes(10), likelyTypes(11)]).toEqual([[], []])
})

test('zeros after a register do not make a wider type likelier', () => {
  expect([58, 65446].map((word) => candidateRows([word, 0, 0, 0])[0].type)).toEqual(['uint16', 'int16'])
  expect(candidateRows([58, 0], 2)[0].type).toBe('uint32')
})

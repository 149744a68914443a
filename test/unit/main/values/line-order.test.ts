import { expect, test } from 'vitest'
import { MapSet } from '@shared/maps/map-set'
import { CaptureValues } from '../../../../src/main/values/capture-values'
import { polledServer, read } from '../../../support/polls'

function bus(...entries) {
  const { store, exchange } = polledServer()
  const maps = [{ name: 'test', entries: entries.map((each) => ({ table: 'holding', type: 'int16', ...each })) }]
  const values = new CaptureValues(store, new MapSet(maps))
  function addresses(choice, hold?) {
    values.advance()
    return values.lines({ search: '', show: 'all', ...choice }, hold).map(({ place }) => place.address)
  }
  return { poll: (address, ...words) => exchange(read(address, words)), addresses }
}
const by = (by, descending = false, turn?) => ({ sort: { by, descending, turn } })

test('what changes at most polls moves most, whatever the size of its steps and however seldom it is polled', () => {
  const { poll, addresses } = bus()
  poll(0, 1)
  for (let i = 0; i < 2; i++) poll(1, i)
  for (let i = 0; i < 10; i++) poll(2, 7, i === 5 ? 60000 : 0, 2300 + (i % 2), i >> 1)
  expect(addresses(by('moves', true))).toEqual([4, 1, 5, 3, 2, 0])
  expect(addresses(by('moves'))).toEqual([2, 3, 5, 1, 4, 0])
})

test('sorts by what each column shows', () => {
  const { poll, addresses } = bus({ name: 'Cell 10', address: 0 }, { name: 'Cell 9', address: 2 })
  poll(0, 5, 100, 9)
  poll(0, 65535, 20)
  expect({
    address: addresses(by('address', true)),
    name: addresses(by('name')),
    value: addresses(by('value')),
    then: addresses({ ...by('value', true), at: 2 }),
    min: addresses(by('min', true)),
    max: addresses(by('max')),
    frame: addresses(by('frame')),
    age: addresses(by('age', true))
  }).toEqual({
    address: [2, 1, 0],
    name: [2, 0, 1],
    value: [0, 2, 1],
    then: [1, 2, 0],
    min: [1, 2, 0],
    max: [0, 2, 1],
    frame: [2, 0, 1],
    age: [2, 0, 1]
  })
})

test('held lines keep their places, and new ones go to the end, until they are sorted again', () => {
  const { poll, addresses } = bus()
  const changing = (turn) => ({ show: 'changing', ...by('moves', true, turn) })
  poll(0, 0, 0, 0)
  poll(0, 0, 0, 1)
  poll(0, 0, 1, 2)
  expect(addresses(changing(1), true)).toEqual([2, 1])
  for (let i = 1; i < 9; i++) poll(0, i, 1 + i, 2)
  expect(addresses(changing(1), true)).toEqual([2, 1, 0])
  expect(addresses(changing(2), true)).toEqual([1, 0, 2])
  expect(addresses(changing(1), false)).toEqual([1, 0, 2])
})

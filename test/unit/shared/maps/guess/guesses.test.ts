import { expect, test } from 'vitest'
import { DEMO_CHANNEL, DEMO_MAPS } from '@shared/maps/demo-maps'
import { typeText } from '@shared/maps/entry-text'
import { checkMap, repairMap } from '@shared/maps/guess/check'
import { Sampler } from '@shared/maps/guess/samples'
import { suggestEntries } from '@shared/maps/guess/suggest'
import { latestValues } from '@shared/maps/latest-values'
import { encodeValue } from '@shared/registers/codec'
import { demoReads } from '../../../../../src/main/links/simulator/demo-bus'
import { storeOf } from '../../../../support/decode'
import { meterLog, readExchange } from '../../../../support/maps'

function devicesOf(store) {
  const sampler = new Sampler(store)
  sampler.take(1, store.count)
  return sampler.devices
}

const shapes = ({ blocks }) => suggestEntries(blocks).map((entry) => `${entry.address} ${typeText(entry)}`)
const meter = devicesOf(storeOf(meterLog().split('\n')))
const meterMap = { name: 'meter', entries: suggestEntries(meter[0].blocks) }

function demoStore(name) {
  const reads = demoReads(1)
  return storeOf(
    Array.from({ length: 800 }, () => reads.next().value).map(({ bytes, time }) => [bytes, time]),
    { name }
  )
}

test('floats and a counter with their low word first are found, and marked as guesses', () => {
  expect(shapes(meter[0])).toEqual(['100 float32 CDAB', '102 float32 CDAB', '104 float32 CDAB', '106 uint32 CDAB'])
  expect(meterMap.entries.every(({ guess }) => guess)).toBe(true)
})

test('text, a clock and wide registers are found, and zeros are left out', () => {
  const polls = Array.from({ length: 20 }, (_, i) => [
    ...readExchange(1, 3, 0, [
      ...encodeValue('string', 'ABCD', 'PM-5560', 6),
      ...encodeValue('time32', 'ABCD', 1.7e9 + i)
    ]),
    ...readExchange(
      2,
      3,
      7001,
      [3.7 + i / 7, 912.3 - i / 3].flatMap((value) => encodeValue('float32', 'ABCD', value)),
      2
    )
  ])
  expect(devicesOf(storeOf(polls.flat())).map(shapes)).toEqual([
    ['0 string × 4', '6 time32 ABCD'],
    ['7001 float32 ABCD', '7002 float32 ABCD']
  ])
})

test.each([
  [{ shift: 1 }, 'off-by-one'],
  [{ shift: -1, swap: 'all' }, 'off-by-one'],
  [{ swap: 'all' }, 'word-swapped'],
  [{ swap: [1] }, 'word-swapped'],
  [{ shift: 40001 }, 'address-base']
])('a map spoilt by %o gets a warning whose repair undoes that', (damage, id) => {
  const spoilt = repairMap(meterMap, damage)
  const warning = checkMap(spoilt, meter)
  expect(warning.id).toBe(id)
  expect(repairMap(spoilt, warning.repair)).toEqual(meterMap)
})

test('the maps of the demo bus fit it, and apply to no other bus', () => {
  const store = demoStore(DEMO_CHANNEL)
  expect(DEMO_MAPS.map((map) => checkMap(map, devicesOf(store)))).toEqual([undefined, undefined, undefined])
  expect(new Map(latestValues(DEMO_MAPS[0], store)).get('= Power factor')).toBe('0.96')
  expect(DEMO_MAPS.flatMap((map) => latestValues(map, demoStore('COM3')))).toEqual([])
})

test('the devices of the demo bus are guessed as their maps have them', () => {
  const [meter, drive] = devicesOf(demoStore(DEMO_CHANNEL))
  expect(shapes(meter)).toEqual([0, 2, 4, 6].map((address) => `${address} float32 ABCD`))
  expect(shapes(drive)).toEqual(['100 uint16', '101 uint16', '102 uint32 CDAB', '200 uint16'])
})

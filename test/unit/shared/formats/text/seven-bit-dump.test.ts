import { expect, test } from 'vitest'
import { fromHex } from '@shared/base/hex'
import { FrameStore } from '@shared/capture/frame-store'
import { AnyReader } from '@shared/formats/open-reader'
import { diagnose } from '@shared/health/diagnosis'
import { Pipeline } from '@shared/pipeline/pipeline'
import { ascii } from '../../../../support/decode'
import { statisticsOf } from '../../../../support/diagnose'

const TRAFFIC = fromHex((ascii(1, '0300000001') + ascii(1, '03020005')).repeat(10))
const onesIn = (byte) => byte.toString(2).replaceAll('0', '').length

test.each([
  ['7E1', (byte) => onesIn(byte) % 2],
  ['7O1', (byte) => 1 - (onesIn(byte) % 2)],
  ['7N2', () => 1]
])('a dump of a %s line that was recorded with 8 bits is not taken for text', (_, eighthBit) => {
  const store = new FrameStore()
  const sink = new Pipeline(store, {})
  const reader = new AnyReader({ sink, name: 'test', warn() {} })
  reader.push(TRAFFIC.map((byte) => byte | (eighthBit(byte) << 7)))
  reader.end()
  sink.end()
  expect(diagnose(statisticsOf(store)).findings[0]).toMatchObject({
    id: 'line-settings',
    message: expect.stringContaining('Modbus ASCII')
  })
})

import fc from 'fast-check'
import { expect, test } from 'vitest'
import { crc16 } from '@shared/protocol/checksum'

/** As Modbus over Serial Line describes it, in 6.2.2. */
function bitByBit(bytes) {
  let crc = 0xffff
  for (const byte of bytes) {
    crc ^= byte
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1
  }
  return crc
}

test('the CRC has its published check value', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x4b37)
})

test('the CRC of any bytes, whole or in two parts, is the one computed bit by bit', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 270 }), fc.nat(), (bytes, place) => {
      const cut = place % (bytes.length + 1)
      expect(crc16(bytes)).toBe(bitByBit(bytes))
      expect(crc16(bytes, cut, bytes.length, crc16(bytes, 0, cut))).toBe(bitByBit(bytes))
    })
  )
})

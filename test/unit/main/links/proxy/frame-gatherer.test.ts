import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FrameGatherer } from '@main/links/proxy/frame-gatherer'
import { fromHex, toHex } from '@shared/base/hex'
import { DEFAULT_LINE } from '@shared/capture/line-settings'
import { rtu } from '../../../../support/decode'

const READ = rtu(1, '03 0005 0001')

function gatherer(framing = 'rtu') {
  const passed = []
  let pending
  const timers = { now: () => 0, after: (_, act) => ((pending = act), () => (pending = undefined)) }
  const gather = new FrameGatherer(framing, 'request', DEFAULT_LINE, (bytes) => passed.push(toHex(bytes)), timers)
  return { passed, push: (hex) => gather.push(fromHex(hex)), fallSilent: () => pending?.() }
}

test('a frame that comes in pieces goes on in one, without waiting for a silence', () => {
  const { passed, push } = gatherer()
  for (const byte of READ.match(/../g)) push(byte)
  expect(passed).toEqual([READ])
})

test('whatever comes, the same bytes have passed once the line is silent', () => {
  const piece = fc.oneof(
    fc.constant(READ),
    fc.uint8Array({ minLength: 1, maxLength: 400, size: 'max' }).map((bytes) => toHex(bytes))
  )
  fc.assert(
    fc.property(fc.constantFrom('rtu', 'ascii'), fc.array(piece), (framing, pieces) => {
      const { passed, push, fallSilent } = gatherer(framing)
      for (const each of pieces) push(each)
      fallSilent()
      expect(passed.join('')).toBe(pieces.join(''))
    })
  )
})

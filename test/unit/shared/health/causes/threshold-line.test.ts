import { expect, test } from 'vitest'
import { fromHex } from '@shared/base/hex'
import { Direction } from '@shared/capture/chunk'
import { applyRule } from '@shared/health/causes/cause'
import { likelihood } from '@shared/health/causes/finding-words'
import { foreignProtocol } from '@shared/health/causes/foreign'
import { otherProtocol, unreadableLine } from '@shared/health/causes/unreadable-line'
import { firstByteLost, lastByteCut, lineNoise, missingBias } from '@shared/health/causes/wiring'
import { ascii, rtu } from '../../../../support/decode'
import { describeRule, foreignRuns, HEALTHY, IN_LOG, MBAP, NETWORK } from '../threshold-rules'
import { answered, BUS, DATA, linkOf, only, run, times, WRECK } from '../threshold-traffic'

const garbled = (count) => ({ 'damage.garbled.count': count })
const glitches = (count) => ({ 'damage.glitches.count': count })
const oneBit = (count) => ({ 'damage.oneBit.count': count })
const lastByte = (count) => ({ 'damage.lastByte.count': count })
const RECEIVED = { 'damage.badBytes': only(Direction.In, 9), 'damage.goodBytes': [99, 99, 99] }
const SENT = { 'damage.badBytes': only(Direction.Out, 99) }

describeRule('a lack of bias', missingBias, { base: { ...RECEIVED, ...glitches(5) } }, [
  ['likely', 'stray bytes between good frames', {}],
  ['silent', 'no stray byte', glitches(0)],
  ['silent', 'a network', NETWORK],
  ['silent', 'MBAP headers', MBAP],
  ['silent', 'no good frame', { 'damage.goodBytes': [0, 0, 0] }],
  ['likely', 'stray bytes that a log received', IN_LOG],
  ['likely', 'stray bytes from the client on a bus', SENT],
  ['silent', 'stray bytes that a log sent', { ...IN_LOG, ...SENT }],
  ['likely', 'twice as many garbled rows', garbled(10)],
  ['silent', 'more garbled rows', garbled(11)],
  ['likely', 'one in 200 frames', { 'requests.count': 500, 'answers.count': 500 }],
  ['possible', 'fewer', { 'requests.count': 501, 'answers.count': 500 }]
])

test('in a log, each stray byte excuses one frame that is cut short', () => {
  const excused = (changes) =>
    applyRule(missingBias, linkOf(HEALTHY, BUS, { ...RECEIVED, ...glitches(5), ...changes }))[0].excuses.truncated
  expect([{ ...IN_LOG, ...garbled(5) }, { ...IN_LOG, ...garbled(6) }, garbled(5)].map(excused)).toEqual([5, 0, 0])
})

test('three stray values are named', () => {
  const traffic = ['00', 'ff', 'fe', 'fc'].flatMap((stray) => answered(stray + rtu(1, DATA)))
  expect(run(traffic, BUS).findings[0].message).toContain('such as 00 or FF or FE stands')
})

describeRule('a lost first byte', firstByteLost, { base: { ...garbled(100), 'damage.firstByte.count': 51 } }, [
  ['likely', '51 of 100 damaged rows', {}],
  ['silent', '50', { 'damage.firstByte.count': 50 }],
  ['silent', 'a network', NETWORK]
])

describeRule('a cut last byte', lastByteCut, { base: { ...garbled(100), ...lastByte(51) } }, [
  ['likely', '51 of 100 damaged rows', {}],
  ['silent', '50', lastByte(50)],
  ['silent', 'a network', NETWORK],
  ['likely', 'as many stray bytes on a bus', glitches(51)],
  ['silent', 'as many stray bytes in a log', { ...IN_LOG, ...glitches(51) }],
  ['likely', 'fewer stray bytes in a log', { ...IN_LOG, ...glitches(50) }],
  ['silent', 'two rows that one wrong bit explains', { ...garbled(2), ...lastByte(2), ...oneBit(2) }],
  ['likely', 'one of the two so explained', { ...garbled(2), ...lastByte(2), ...oneBit(1) }],
  ['likely', 'three such rows', { ...garbled(3), ...lastByte(3), ...oneBit(3) }]
])

describeRule('interference', lineNoise, { base: { ...RECEIVED, ...garbled(100), ...oneBit(30) } }, [
  ['likely', 'one wrong bit in 30 of 100 damaged rows', {}],
  ['possible', '29', oneBit(29)],
  ['likely', 'two damaged rows', { ...garbled(2), ...oneBit(2) }],
  ['silent', 'one', { ...garbled(1), ...oneBit(1) }],
  ['silent', 'a network', NETWORK],
  ['silent', 'no exchange', { paired: 0 }],
  ['silent', 'an unreadable direction', { 'damage.goodBytes': only(Direction.Out, 99) }],
  ['likely', '50 rows that recur', { 'damage.recurring': 50 }],
  ['silent', '51', { 'damage.recurring': 51 }],
  ['silent', 'mostly another protocol', foreignRuns(50)],
  ['silent', 'damage that a log sent', { ...IN_LOG, ...SENT }]
])

describeRule('another protocol beside Modbus', foreignProtocol, { base: foreignRuns(1) }, [
  ['likely', 'one signature', {}],
  ['silent', 'none', { 'damage.protocol': undefined }],
  ['silent', 'no exchange', { paired: 0 }]
])

const sample = (noise, ...runs) => ({ 'damage.sample': runs.map((hex) => ({ noise, bytes: fromHex(hex) })) })
const TEXT = sample(true, Buffer.from('no such command').toString('hex'))
const READABLE = { 'damage.badBytes': [0, 0, 0] }
const CHECKSUMS = { 'damage.distinctStructured': 2, 'damage.structured.count': 3 }
const nearMisses = (count) => ({ ...garbled(100), ...oneBit(count) })
const UNREADABLE = { traffic: times(3, () => answered(WRECK)) }

describeRule('no Modbus at all', otherProtocol, UNREADABLE, [
  ['likely', 'text', TEXT],
  ['silent', 'no unreadable byte', { ...TEXT, ...READABLE }],
  ['silent', 'an exchange', { ...TEXT, paired: 1 }],
  ['likely', '50 near misses in 100', { ...TEXT, ...nearMisses(50) }],
  ['silent', '51', { ...TEXT, ...nearMisses(51) }],
  ['silent', 'damaged Modbus ASCII', sample(false, ascii(1, DATA).slice(0, -6))],
  ['likely', 'such text in no frame', sample(true, ascii(1, DATA).slice(0, -6))],
  ['likely', 'text in the shape of a frame', sample(false, '6b'.repeat(9))],
  ['silent', 'Modbus ASCII after another sign', sample(true, '3e' + ascii(1, DATA).slice(2))],
  ['likely', 'checksums of its own', CHECKSUMS],
  ['hint', 'checksums in bytes read too fast', { ...CHECKSUMS, ...sample(true, '80f8'.repeat(4)) }],
  ['hint', 'noise on a bus', {}],
  ['possible', 'noise on a network', NETWORK],
  ['possible', 'noise that a log sent', { ...IN_LOG, ...SENT }],
  ['silent', 'the shape of a frame', sample(false, WRECK)]
])

describeRule('an unreadable line', unreadableLine, UNREADABLE, [
  ['likely', 'garbage for every answer', {}],
  ['silent', 'a network', NETWORK],
  ['silent', 'no unreadable byte', READABLE],
  ['likely', '50 near misses in 100', nearMisses(50)],
  ['silent', '51', nearMisses(51)],
  ['silent', 'text', TEXT],
  ['silent', 'checksums of its own', CHECKSUMS],
  ['likely', 'garbage from the client on a bus', SENT],
  ['silent', 'garbage that a log sent', { ...IN_LOG, ...SENT }],
  ['possible', 'nothing but 00', sample(true, '000000')],
  ['likely', 'a right beginning on a bus', { 'damage.wellBegun': 1 }],
  ['silent', 'a right beginning in a log', { ...IN_LOG, 'damage.wellBegun': 1 }],
  ['likely', 'one run on a bus', sample(true, WRECK)],
  ['possible', 'one line of a log', { ...IN_LOG, ...sample(true, WRECK) }],
  ['possible', 'a log without requests', { ...IN_LOG, 'requests.count': 0 }],
  ['possible', 'the shape of frames in a log', { ...IN_LOG, ...garbled(99), ...sample(false, WRECK, WRECK) }]
])

test('no amount of stray bytes makes a lack of bias very likely', () => {
  const [{ confidence }] = applyRule(missingBias, linkOf(HEALTHY, BUS, { ...RECEIVED, ...glitches(1e6) }))
  expect(likelihood(confidence)).toBe('likely')
})

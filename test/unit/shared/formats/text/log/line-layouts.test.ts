import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Random } from '@main/links/simulator/random'
import { toHex } from '@shared/base/hex'
import { Dialect } from '@shared/formats/text/log/dialects'
import { LineLayouts } from '@shared/formats/text/log/line-layouts'
import { readWords } from '@shared/formats/text/log/line-words'
import { pieceDecoder } from '@shared/formats/text/reading/piece-decoder'
import { mbap, rtu } from '../../../../../support/decode'
import { decimal, readTraced, spelled, unpadded } from '../../../../../support/text'
import { randomExchange } from '../../../../../support/traffic'

const SPELLINGS = [
  (hex) => spelled(hex),
  (hex) => hex,
  (hex) => spelled(hex, ':'),
  (hex) => spelled(hex, ' ', (pair) => `0x${unpadded(pair)}`),
  (hex) => `[${spelled(hex, ', ', decimal)}]`,
  (hex) => spelled(hex, '', (pair) => `[${pair}]`)
]
const iso = (ms) => new Date(ms).toISOString()
const STAMPS = [
  () => '',
  (ms) => `${iso(ms)} `,
  (ms) => `${iso(ms).slice(0, -1).replace('T', ' ')} DEBUG (Worker_3) `,
  (ms) => `\x1b[32m[${iso(ms).slice(11, 19)}]`,
  (ms) => `${((ms % 1e6) / 1000).toFixed(3)} `
]
/** Each gives the lines of one message. */
const STYLES = [
  (stamp, sent, bytes) => [stamp + bytes],
  (stamp, sent, bytes) => [`${stamp}[link:88] ${sent ? 'send' : 'recv'}: ${bytes}`],
  (stamp, sent, bytes) => [`${stamp}${sent ? '发' : '收'}→${bytes}`],
  (stamp, sent, bytes) => [`${stamp}${sent ? 'Written' : 'Read'} data:`, `  ${bytes}`],
  (stamp, sent, bytes) =>
    sent ? [`${stamp}SEND: ${bytes}`] : [`${stamp}RECV: ${bytes}`, `${stamp}Processing: ${bytes}`],
  (stamp, sent, bytes, hex) =>
    sent ? [`${stamp}write ${bytes}`] : hex.match(/../g).map((pair) => `${stamp}got byte 0x${pair} from the port`)
]

function makeLog(seed, spell, stampOf, style, tcp) {
  const random = new Random(seed)
  const lines = []
  let now = Date.UTC(2026, 0, 1, 23, 59, 30)
  const stamp = () => stampOf((now += random.int(1, 200)))
  for (let n = 0; lines.length < 2600; n++) {
    for (const [side, pdu] of randomExchange(random).entries()) {
      const whole = tcp ? mbap(n, 1, toHex(pdu)) : rtu(1, toHex(pdu))
      const hex = random.int(0, 40) ? whole : whole.slice(0, 2 * random.int(1, whole.length / 2))
      lines.push(`${stamp()}Finished meter ${random.int(1, 9)} in 0.${random.int(100, 999)} seconds`)
      if (random.int(0, 3) === 0) lines.push(`${stamp()}Incomplete message (${random.int(0, 2)} received)`)
      lines.push(...style(stamp(), side === 0, spell(hex), hex))
    }
  }
  return lines.join('\n')
}

test('a long log reads the same by its layouts as line by line in full', () => {
  const parts = [SPELLINGS, STAMPS, STYLES].map((choices) => fc.constantFrom(...choices))
  fc.assert(
    fc.property(fc.nat(), ...parts, fc.boolean(), (...how) => {
      const log = makeLog(...how)
      expect(readTraced(log, true)).toEqual(readTraced(log, false))
    }),
    { numRuns: 12, endOnFailure: true }
  )
}, 120_000)

test('a line is read by its layout once others of its shape have been read in full', () => {
  let trusted = false
  const layouts = new LineLayouts(false, () => trusted)
  const runsOf = (text) => {
    const line = layouts.read(text, 0, 1)
    const known = line.words !== undefined
    line.words ??= readWords(line, new Dialect())
    layouts.learn(line)
    return [known, line.runs.map(({ bytes }) => toHex(bytes))]
  }
  for (let n = 10; n < 30; n++)
    for (const text of [`pump ${n} is on`, `Tx: ${spelled(rtu(n, '0300000001'))}`]) runsOf(text)
  const long = rtu(1, '0306000100020003')
  expect([runsOf(`Tx: ${spelled(long)}`), runsOf('pump 31 is on'), runsOf('pump 31 is off')]).toEqual([
    [true, [long]],
    [true, []],
    [false, ['31']]
  ])
  trusted = true
  layouts.review()
  expect(runsOf('pump 32 is on')).toEqual([false, ['32']])
})

test('UTF-8 is decoded alike wherever it is cut', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom('a', 'é', '发', '😀', '\ufeff') }),
      fc.integer({ min: 1, max: 5 }),
      (text, size) => {
        const bytes = Buffer.from(text)
        const decode = pieceDecoder()
        let decoded = ''
        for (let at = 0; at < bytes.length; at += size) decoded += decode(bytes.subarray(at, at + size))
        expect(decoded + decode()).toBe(new TextDecoder().decode(bytes))
      }
    )
  )
})

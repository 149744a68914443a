import { detectEncoding } from '../../base/encoding'
import { isPrintable } from '../../base/text'
import { detectFraming } from '../../framing/detect'
import { FRAMINGS } from '../../framing/framings'
import type { Format } from '../reading/reader'
import { layoutOf } from './layouts'
import { EVIDENCE_BYTES } from './reading/evidence'
import { LineSplitter } from './reading/lines'
import { pieceDecoder } from './reading/piece-decoder'

/** Larger strings cost more to make, since each gets memory of its own from the system. */
const TEXT_PIECE = 1 << 15

/** Frames of a vendor's function, or full of text, may hold no control code at all. */
function isBinaryTraffic(head: Uint8Array): boolean {
  const length = Math.min(head.length, EVIDENCE_BYTES)
  // One short text in 65,536 has a good CRC as a whole.
  if (/^[\t -~]+[\r\n][\t\r\n -~]*$/.test(String.fromCharCode(...head.subarray(0, length)))) return false
  const found = detectFraming(head, 0, length)
  return found !== undefined && !FRAMINGS[found.framing].isText && found.covered >= length / 4
}

/** Modbus ASCII as it was on the wire, line ends and noise included, as opposed to a text that quotes some frames. */
function isAsciiStream(head: Uint8Array): boolean {
  const lines = new TextDecoder('latin1').decode(head).split('\r\n')
  const isFrame = (line: string) => /^[^ -~]{0,8}:[0-9a-f]{2}/i.test(line)
  const others = lines.filter((line) => line && !isFrame(line))
  const frames = lines.filter(isFrame)
  const marked = lines[0].startsWith('ï»¿')
  if (marked || lines.length < 2 || frames.length === 0 || others.length > 1 + frames.length / 4) return false
  return (
    !others.some((line) => /[a-z]{2}[ :]|[g-z]{3}/i.test(line)) &&
    frames.filter((line) => /[ \n]/.test(line)).length <= frames.length / 8
  )
}

const SEVEN_BITS = 0x7f

/** The same from a 7-bit line that was recorded with 8 bits. Any parity sets the top bit of either CR or LF. */
function isAsciiStreamWithParity(head: Uint8Array): boolean {
  const hasPlainLineEnd = new TextDecoder('latin1').decode(head).includes('\r\n')
  return !hasPlainLineEnd && isAsciiStream(head.map((byte) => byte & SEVEN_BITS))
}

/** The encoding of an input and how its text holds bytes, or undefined if it is itself the bytes of a line. */
function examine(head: Uint8Array) {
  const encoding = head.length > 0 ? detectEncoding(head) : undefined
  if (!encoding || isBinaryTraffic(head) || isAsciiStream(head) || isAsciiStreamWithParity(head)) return undefined
  // Any few bytes without a control code are text in some code page.
  const printable = head.filter(isPrintable).length
  if (encoding.guessed && (printable < 8 || printable < head.length * 0.4)) return undefined
  return { encoding: encoding.name, layout: layoutOf(new TextDecoder(encoding.name).decode(head)) }
}

/** Every text format is asked about the same head. */
const examined = new WeakMap<Uint8Array, ReturnType<typeof examine>>()

function findingsOf(head: Uint8Array) {
  if (!examined.has(head)) examined.set(head, examine(head))
  return examined.get(head)
}

const textFormat = (name: string): Format => ({
  name,
  recognises: (head) => findingsOf(head)?.layout.name === name,
  open(context, head) {
    const { encoding, layout = layoutOf('') } = findingsOf(head) ?? {}
    const decode = pieceDecoder(encoding)
    const reader = layout.open(context)
    const lines = new LineSplitter(reader)
    return {
      push(bytes) {
        for (let at = 0; at < bytes.length; at += TEXT_PIECE) lines.push(decode(bytes.subarray(at, at + TEXT_PIECE)))
      },
      catchUp: (silent) => reader.catchUp?.(silent),
      end() {
        lines.push(decode())
        lines.end()
      }
    }
  }
})

export const TEXT_FORMATS: Format[] = ['text log', 'timed CSV', 'sigrok annotations', 'logic levels'].map(textFormat)

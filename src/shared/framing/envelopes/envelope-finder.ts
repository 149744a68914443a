import { toHex } from '../../base/hex'
import { concatBytes } from '../../base/words'
import type { Channel } from '../../capture/chunk'
import { Framing } from '../../capture/framing-names'
import { EXCEPTION_BIT } from '../../protocol/limits'
import { rtu } from '../rtu/rtu'
import { isGlitchLike } from '../stream/bus-history'
import type { ChannelHistory } from '../stream/definition'
import type { FrameOutput, Framer } from '../stream/framer'
import { EnvelopeFramer } from './envelope-framer'
import { MAX_WRAPPING, standardFrameAt, UNKNOWN_LAYOUT } from './unknown-envelope'

/** The bytes before and after a frame, in one list, of which `before` come before it. */
interface Shape {
  before: number
  /** Undefined where a byte differs from one message to the next, as a length, a counter or a sum does. */
  bytes: (number | undefined)[]
}

/** One constant byte may be a driver's glitch, and so may any number of bytes such as 00, FF and FE. */
const MIN_MARKED_BYTES = 2
/** The least share of an envelope that is the same each time. */
const MIN_CONSTANT_SHARE = 0.4
const MAX_REMEMBERED = 8
const MAX_SHAPES = 4
/** With no packets or lines to show where messages end, it takes this many to believe in an envelope. */
const MIN_IN_STREAM = 3
/** A message that looks wrapped waits for this many more, since only a second one can prove it. */
const MESSAGES_AWAITED = 2

function isMarked({ bytes }: Shape): boolean {
  const constant = bytes.filter((byte) => byte !== undefined)
  const marked = constant.filter((byte) => !isGlitchLike(byte))
  return marked.length >= MIN_MARKED_BYTES && constant.length >= MIN_CONSTANT_SHARE * bytes.length
}

/** What two shapes have in common, if that is still enough for an envelope. */
function common(a: Shape, b: Shape): Shape | undefined {
  if (a.before !== b.before || a.bytes.length !== b.bytes.length) return undefined
  const shape = { before: a.before, bytes: a.bytes.map((byte, i) => (byte === b.bytes[i] ? byte : undefined)) }
  return isMarked(shape) ? shape : undefined
}

/** Finds the bytes that come back alike around the good RTU frames of one direction. */
export class EnvelopeFinder {
  hasSeenWrapping = false
  private readonly shapes: Shape[] = []
  /** The last wrappings that have been seen only once. */
  private readonly unmatched: Shape[] = []
  /** How many more messages are waited for. Each direction waits only once, and until then this is undefined. */
  private awaited: number | undefined

  constructor(
    private readonly channel: Channel,
    private readonly history: ChannelHistory
  ) {}

  /** Whether messages are to be held back, until another shows if they are in an envelope. */
  get isWaiting(): boolean {
    return Boolean(this.awaited)
  }

  stopWaiting(): void {
    this.awaited &&= 0
  }

  /** Takes each packet or line: its bytes if they are an RTU frame and more. `mayWait` says that it can be held back. */
  isWrapped(message: Uint8Array | undefined, mayWait: boolean): boolean {
    const wrapping = message && this.wrappingOf(message)
    this.hasSeenWrapping ||= wrapping !== undefined
    if (wrapping && this.hasComeBefore(wrapping)) return true
    if (this.awaited) this.awaited--
    else if (wrapping && mayWait) this.awaited ??= MESSAGES_AWAITED
    return false
  }

  /** Takes the start of a stream that begins with a message. Every frame in it must be wrapped alike. */
  isWrappedStream(bytes: Uint8Array): boolean {
    const starts: number[] = []
    for (let at = 0, length; at < bytes.length; at += length || 1) {
      if ((length = standardFrameAt(bytes, at, bytes.length))) starts.push(at)
    }
    if (starts.length < MIN_IN_STREAM) return false
    const [first, ...others] = starts
      .slice(1)
      .map((next, i) => this.wrappingOf(bytes.subarray(starts[i] - starts[0], next - starts[0])))
    const shape = others.reduce((a, b) => a && b && common(a, b), first)
    if (shape) this.shapes.push(shape)
    return shape !== undefined
  }

  createFramer(output: FrameOutput): Framer {
    const layout = { ...UNKNOWN_LAYOUT, length: this.lengthAt.bind(this) }
    return new EnvelopeFramer(Framing.Unknown, layout, output, (plain) =>
      rtu.createFramer(plain, this.channel, this.history)
    )
  }

  private hasComeBefore(wrapping: Shape): boolean {
    if (this.shapes.some((shape) => common(shape, wrapping))) return true
    const shape = this.unmatched.map((earlier) => common(earlier, wrapping)).find(Boolean)
    if (shape && this.shapes.length < MAX_SHAPES) {
      this.shapes.push(shape)
      return true
    }
    if (this.unmatched.push(wrapping) > MAX_REMEMBERED) this.unmatched.shift()
    return false
  }

  private lengthAt(bytes: Uint8Array, at: number, end: number): number {
    for (const shape of this.shapes) {
      const frame = standardFrameAt(bytes, at + shape.before, end)
      const length = shape.bytes.length + frame
      if (frame === 0 || at + length > end) continue
      const wrapping = split(bytes.subarray(at, at + length))
      if (wrapping && common(shape, wrapping)) return length
    }
    return 0
  }

  /** The bytes around a message's one frame, unless they are more likely a piece of another frame. */
  private wrappingOf(message: Uint8Array): Shape | undefined {
    const wrapping = split(message)
    if (!wrapping || !isMarked(wrapping)) return undefined
    const { before, bytes } = wrapping
    const [unit, code] = message.subarray(before)
    const hasHeader = bytes.some(
      (byte, i) => byte === unit && ((bytes[i + 1] ?? 0) & ~EXCEPTION_BIT) === (code & ~EXCEPTION_BIT)
    )
    const suffix = message.subarray(message.length - (bytes.length - before))
    const hasFrame = UNKNOWN_LAYOUT.frameStart(suffix, 0, suffix.length) < suffix.length
    return hasHeader || hasFrame || this.isEcho(message.subarray(0, before)) ? undefined : wrapping
  }

  private isEcho(prefix: Uint8Array): boolean {
    const request = this.history.bus?.request
    if (!request || request.unit < 0 || prefix.length === 0) return false
    const pdu = request.head.subarray(0, request.length)
    return toHex(rtu.wrap({ unit: request.unit, pdu, transaction: 0 })).includes(toHex(prefix))
  }
}

function split(message: Uint8Array): Shape | undefined {
  const before = UNKNOWN_LAYOUT.frameStart(message, 0, message.length)
  const after = message.subarray(before + standardFrameAt(message, before, message.length))
  if (before === message.length || after.length > MAX_WRAPPING) return undefined
  return { before, bytes: Array.from(concatBytes([message.subarray(0, before), after])) }
}

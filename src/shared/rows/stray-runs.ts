import { firstWhere } from '../base/first-where'
import { toSpacedHex } from '../base/hex'
import { Direction } from '../capture/chunk'
import { FINDING_BIT } from '../capture/findings'
import { Kind } from '../capture/frame'
import type { FrameStore } from '../capture/frame-store'
import { rowIndex } from '../capture/page'

/** A driver that switches leaves a byte or two. More may be what is left of a frame, and deserves a line. */
export const MAX_FOLDED_BYTES = 3
/** Bytes that come in the middle of a silence have nothing to do with the frames around it. */
export const MAX_FOLDED_SECONDS = 1

const STRAY_BIT = FINDING_BIT['stray-bytes']

/** A row of a few stray bytes, as shown on the frame beside it. */
export interface StrayRun {
  n: number
  side: 'before' | 'after'
  hex: string
}

declare module './frame-detail' {
  interface FrameDetail {
    /** The rows folded into this frame. */
    strays?: StrayRun[]
    /** For a folded row: the frame whose line it is on. */
    foldedInto?: number
  }
}

/** Whether a connection opened or closed, or the recording broke off, between row `n` and the next. */
function isBreakAfter({ events }: FrameStore, n: number): boolean {
  if (events.length === 0) return false
  for (let i = firstWhere(events.length, (at) => events[at].after >= n); events[i]?.after === n; i++) {
    if (events[i].type !== 'note') return true
  }
  return false
}

/** The seconds between a row and the frame next to it: 0 if not known, Infinity if the two do not belong together. */
function distance(store: FrameStore, stray: number, frame: number): number {
  if (!store.has(frame)) return Infinity
  // This runs for every other row of some captures, so it reads the columns and makes no Frame.
  const own = store.pageOf(stray)
  const other = store.pageOf(frame)
  const i = rowIndex(stray)
  const j = rowIndex(frame)
  if (other.kind[j] === Kind.Noise || other.channel[j] !== own.channel[i]) return Infinity
  const directed = own.direction[i] !== Direction.Unknown && other.direction[j] !== Direction.Unknown
  if (directed && own.direction[i] !== other.direction[j]) return Infinity
  if (isBreakAfter(store, Math.min(stray, frame))) return Infinity
  const seconds =
    frame < stray
      ? own.time[i] - other.time[j] - (other.duration?.[j] || 0)
      : other.time[j] - own.time[i] - (own.duration?.[i] || 0)
  return Math.abs(seconds) > MAX_FOLDED_SECONDS ? Infinity : Math.max(0, seconds || 0)
}

/**
 * For a row that is a few stray bytes and has no other finding: the row above or below, if that is a frame of the same
 * channel and direction. Of two, it is the nearer in time. 0 for any other row.
 */
export function frameBeside(store: FrameStore, n: number): number {
  if (!store.has(n)) return 0
  const { findings, offset, channel } = store.pageOf(n)
  const i = rowIndex(n)
  if (findings[i] !== STRAY_BIT || offset[i + 1] - offset[i] > MAX_FOLDED_BYTES) return 0
  const above = distance(store, n, n - 1)
  // Where time cannot tell: a program logs what came before a frame and stops at its end, but a bus shows the release.
  const usuallyLeads = store.channels[channel[i]].chunking === 'message'
  if (above === 0 && !usuallyLeads) return n - 1
  const below = distance(store, n, n + 1)
  if (above === Infinity && below === Infinity) return 0
  return below < above || (below === above && usuallyLeads) ? n + 1 : n - 1
}

export const strayRun = (store: FrameStore, n: number, frame: number): StrayRun => ({
  n,
  side: n < frame ? 'before' : 'after',
  hex: toSpacedHex(store.read(n).raw)
})

import type { Frame } from '../capture/frame'
import type { PduView } from '../framing/pdu-view'
import { Match } from '../framing/stream/open-request'
import type { Pending } from './pairing-writer'

/** The latest requests on a bus, against which the next frame is held. */
export class BusRequests {
  /** The request that is waiting, and those before it that got no answer, oldest first. */
  current: Pending | undefined
  readonly overtaken: Pending[] = []
  /** The last request that was answered. */
  answered: Pending | undefined
  /** Whether a frame has come that can only be a request. */
  anyHeard = false
  /** The units to which the recorder has sent requests. */
  readonly askedUnits = new Set<number>()

  isAnswerToAnswered(frame: Frame, { bytes, start, length }: PduView): boolean {
    return !this.current && this.answered?.match(frame.unit, bytes, start, length) === Match.Exact
  }

  /** Keeps only the units that were asked. */
  forget(): void {
    this.current = this.answered = undefined
    this.overtaken.length = 0
    this.anyHeard = false
  }
}

import { findingIds, FINDINGS, type Severity } from '../capture/findings'
import type { Frame } from '../capture/frame'
import type { FrameStore } from '../capture/frame-store'
import type { FieldNode, Problem } from '../protocol/fields'
import { EXPLANATIONS } from './explanations'
import { explainGuess, guessesOf } from './guesses'
import { WRAPPING_EXPLANATIONS } from './wrapping-explanations'

/** Something to tell the user about a frame, and the wire bytes concerned. */
export interface FrameNote {
  /** The finding's id, where the note explains one. */
  id?: string
  severity: Severity | 'guess'
  message: string
  start: number
  end: number
}

/** Puts a frame's findings, the problems of its PDU and its guesses into words, and marks the fields at fault. */
export function frameNotes(store: FrameStore, frame: Frame, nodes: FieldNode[], problems: Problem[]): FrameNote[] {
  const ids = findingIds(frame.findings)
  // What follows the PDU of a frame that is cut off is the start of its checksum, and not too much.
  const real = problems.filter(({ id }) => id !== 'extra-bytes' || !ids.includes('truncated'))
  const shownProblems = ids.includes('capture-edge') ? [] : real
  const request = store.has(frame.partner) ? store.read(frame.partner) : undefined
  const findings = ids
    .filter((id) => !shownProblems.some((problem) => problem.id === id))
    .map((id): FrameNote => {
      const { severity, title } = FINDINGS[id]
      const { message = title, at } =
        (EXPLANATIONS[id] ?? WRAPPING_EXPLANATIONS[id])?.({ store, frame, request, nodes }) ?? {}
      if (at && severity !== 'note') at.fault = true
      return { id, severity, message, start: at?.start ?? 0, end: at?.end ?? frame.end - frame.start }
    })
  return [
    ...findings,
    ...shownProblems.map((problem) => ({ ...problem, severity: FINDINGS[problem.id].severity })),
    ...guessesOf(frame).map((guess): FrameNote => ({
      severity: 'guess',
      message: explainGuess(guess),
      start: 0,
      end: 0
    }))
  ]
}

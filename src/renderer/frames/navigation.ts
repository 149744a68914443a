import { copyRows, locateRow, readDetail, readLines, type CaptureInfo } from '@shared/api/captures'
import { TaskQueue } from '@shared/base/task-queue'
import { rangeOf, select, selectionOf } from '../captures/selection'
import { foldStrays, lineCount } from '../captures/stray-bytes'
import { engine } from '../engine/connection'
import { attempt, copyText, tell } from '../ui/toasts'
import { frameOf } from './columns'

/** How far past its target a move looks for a frame, since events cannot be selected. */
const REACH = 200

const moves = new TaskQueue()

/** Moves the selection by `lines`, or from no selection to the line `start`. Held keys queue up in order. */
export function moveSelection(capture: CaptureInfo, lines: number, start: number, extend: boolean): Promise<unknown> {
  const move = async () => {
    const fold = foldStrays.get()
    const last = lineCount(capture, fold) - 1
    const from = selectionOf(capture.id)
    const place = from && (await engine.call(locateRow, { capture: capture.id, n: from.n, fold }))
    const wanted = place
      ? place.index + (place.shown || lines < 0 ? lines : lines - 1)
      : Number.isFinite(lines)
        ? start
        : lines
    const target = Math.max(0, Math.min(last, wanted))
    const backwards = target === last || (lines < 0 && target > 0)
    const first = backwards ? Math.max(0, target - REACH) : target
    const read = await engine.call(readLines, {
      capture: capture.id,
      start: first,
      count: backwards ? target - first + 1 : REACH,
      fold
    })
    const found = (backwards ? read.reverse() : read).map(frameOf).find(Boolean)
    if (found) select(capture.id, found.n, extend)
  }
  return attempt(moves.run(move))
}

export async function goToPartner({ id }: CaptureInfo): Promise<void> {
  const n = selectionOf(id)?.n
  const row = n && (await engine.call(readDetail, { capture: id, n }))?.row
  if (!row) return
  if (row.partner) select(id, row.partner)
  else tell(`Frame ${n} has no ${row.kind === 'request' ? 'response' : 'request'} in this capture.`)
}

export async function copySelection({ id }: CaptureInfo, as: 'text' | 'hex' | 'json'): Promise<void> {
  const selection = selectionOf(id)
  if (selection) await copyText(engine.call(copyRows, { capture: id, ...rangeOf(selection), as }))
}

import { firstWhere } from '@shared/base/first-where'
import type { FrameStore } from '@shared/capture/frame-store'
import { frameBeside, strayRun, type StrayRun } from '@shared/rows/stray-runs'
import { RowSet } from './row-set'
import type { RowView } from './row-view'

/** The ways in which a filter asks for noise by name. */
const NAMES_NOISE = /\b(noise|stray-bytes)\b/i

/**
 * The lines of a `RowView` without the rows that are folded: a few stray bytes, which the line of the frame beside them
 * shows. A row is folded only if that frame passes the filter too, so each row that passes is in sight.
 */
export class FoldedView {
  private readonly folded = new RowSet()
  private readonly listsAll: boolean
  private firstHeld = 1

  constructor(
    private readonly store: FrameStore,
    private readonly view: RowView,
    filter = ''
  ) {
    this.listsAll = NAMES_NOISE.test(filter)
  }

  /** How many rows are folded. */
  get count(): number {
    return this.folded.size
  }

  get length(): number {
    return this.view.length - this.folded.size
  }

  /** Brings the view up to date, and this with it. */
  update(): void {
    const { store, view, folded } = this
    const changed = view.update()
    if (this.listsAll || (store.strays === 0 && folded.size === 0)) return
    // The oldest row may have lost its frame, and the row above a change may have found one.
    if (store.first > this.firstHeld) folded.dropBelow(store.first + 1)
    this.firstHeld = store.first
    const first = Math.max(store.first, changed - 1)
    folded.dropFrom(first)
    view.visit(first, (n, above, below) => {
      const frame = frameBeside(store, n)
      const hasLine = frame !== 0 && (frame === above || frame === below)
      if (hasLine && store.marks.commentOf(n) === undefined) folded.add(n)
    })
  }

  has(n: number): boolean {
    return this.folded.has(n)
  }

  /** The frame on whose line a folded row is. */
  frameOf(n: number): number | undefined {
    return this.has(n) ? frameBeside(this.store, n) : undefined
  }

  /** The stray bytes on a frame's line: those beside it that have no line of their own. */
  straysOf(n: number): StrayRun[] | undefined {
    const { store, view } = this
    if (store.strays === 0) return undefined
    const rows = [n - 1, n + 1].filter((row) => frameBeside(store, row) === n && (this.has(row) || !view.shows(row)))
    return rows.length > 0 ? rows.map((row) => strayRun(store, row, n)) : undefined
  }

  /** As `RowView.at`. */
  at(index: number): number {
    const { view, folded, store } = this
    const reaches = (skipped: number) => {
      const entry = view.at(index + skipped)
      return folded.countBelow((entry > 0 ? entry : store.events[~entry].after) + 1) <= skipped
    }
    return view.at(index + firstWhere(folded.size, reaches))
  }

  /** The line that row `n` is on or, if the filter hides it, the next line. */
  indexOf(n: number): number {
    const row = this.frameOf(n) ?? n
    return this.view.indexOf(row) - this.folded.countBelow(row)
  }
}

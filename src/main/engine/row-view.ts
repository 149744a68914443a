import { firstWhere } from '@shared/base/first-where'
import type { FrameStore } from '@shared/capture/frame-store'
import type { RowTest } from '@shared/filter/compile'

/**
 * The lines of the frame list: the rows that pass the filter, with the events between them. It is brought up to date
 * by looking only at rows that are new or have changed.
 */
export class RowView {
  /** The rows that pass; undefined while there is no filter, when all do. */
  private passed: Uint32Array | undefined
  private passedCount = 0
  private tested = 0

  constructor(
    private readonly store: FrameStore,
    private readonly test?: RowTest
  ) {
    if (test) this.passed = new Uint32Array(1024)
  }

  get matches(): number {
    return this.test ? this.passedCount : this.store.count - this.dropped
  }

  /** A filter hides events too. */
  get length(): number {
    return this.matches + (this.test ? 0 : this.store.events.length)
  }

  /** Returns the first row that is new or has changed. */
  update(): number {
    const { store } = this
    const first = Math.min(this.tested + 1, store.revisedFrom)
    store.revisedFrom = Infinity
    if (this.passed && this.passedCount > 0 && this.passed[0] < store.first) {
      const gone = this.indexOf(store.first)
      this.passed.copyWithin(0, gone, this.passedCount)
      this.passedCount -= gone
    }
    this.tested = store.count
    if (!this.test || first > store.count) return first
    this.passedCount = this.indexOf(first)
    this.test(store, first, store.count, (n) => this.accept(n))
    return first
  }

  /** A row number, or for an event the complement (~) of its index. */
  at(index: number): number {
    if (this.passed) return this.passed[index]
    const { events } = this.store
    const place = index + this.dropped
    const before = firstWhere(events.length, (i) => events[i].after + i >= place)
    return before < events.length && events[before].after + before === place ? ~before : place - before + 1
  }

  /** The line of row `n` or, if that is hidden, of the next row shown. */
  indexOf(n: number): number {
    const { passed, store } = this
    if (passed) return firstWhere(this.passedCount, (i) => passed[i] >= n)
    return Math.max(0, n - store.first) + firstWhere(store.events.length, (i) => store.events[i].after >= n)
  }

  shows(n: number): boolean {
    const index = this.indexOf(n)
    return index < this.length && this.at(index) === n
  }

  /** The rows shown from `first` to `last`. */
  *rows(first = 1, last = this.store.count): Generator<number> {
    for (let index = this.indexOf(first); index < this.length; index++) {
      const n = this.at(index)
      if (n > last) return
      if (n > 0) yield n
    }
  }

  /** Calls back with each row shown from `first` on, and the rows shown above and below it, or 0. */
  visit(first: number, each: (n: number, above: number, below: number) => void): void {
    const { passed, passedCount, store } = this
    if (passed) {
      for (let i = this.indexOf(first); i < passedCount; i++) {
        each(passed[i], i > 0 ? passed[i - 1] : 0, i + 1 < passedCount ? passed[i + 1] : 0)
      }
    } else for (let n = first; n <= store.count; n++) each(n, n > store.first ? n - 1 : 0, n < store.count ? n + 1 : 0)
  }

  /** How many of the oldest rows are no longer held. */
  private get dropped(): number {
    return this.store.first - 1
  }

  private accept(n: number): void {
    let passed = this.passed as Uint32Array
    if (this.passedCount === passed.length) {
      // Room that is never written takes no memory, and copying again and again takes time.
      this.passed = new Uint32Array(Math.max(passed.length * 2, this.store.count - this.dropped))
      this.passed.set(passed)
      passed = this.passed
    }
    passed[this.passedCount++] = n
  }
}

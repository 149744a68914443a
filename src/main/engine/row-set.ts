import { NumberList } from '@shared/values/number-list'

const WORD_ROWS = 32

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555)
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/** The bits of a word that stand for rows below `n`. */
const bitsBelow = (n: number) => ~(-1 << (n % WORD_ROWS))

/** Row numbers, added in rising order. It takes two bits a row from its first member on, and counts without a search. */
export class RowSet {
  size = 0
  private readonly words = new NumberList(Uint32Array)
  /** For each word, the members that were added before it, among them the `dropped`. */
  private readonly earlier = new NumberList(Uint32Array)
  private dropped = 0
  /** The row of the first word's lowest bit. */
  private base = 0

  add(n: number): void {
    const { words } = this
    if (this.size === 0) {
      words.length = this.earlier.length = 0
      this.base = n - (n % WORD_ROWS)
    }
    const at = this.wordOf(n)
    // `dropFrom` may have left empty words at the end.
    if (words.length > at + 1) words.length = this.earlier.length = at + 1
    while (words.length <= at) {
      words.push(0)
      this.earlier.push(this.dropped + this.size)
    }
    words.values[at] |= 1 << (n % WORD_ROWS)
    this.size++
  }

  has(n: number): boolean {
    return this.countBelow(n + 1) > this.countBelow(n)
  }

  countBelow(n: number): number {
    const at = this.wordOf(n)
    if (at < 0) return 0
    if (at >= this.words.length) return this.size
    return this.earlier.values[at] - this.dropped + countBits(this.words.values[at] & bitsBelow(n))
  }

  /** Takes out `n` and all above. */
  dropFrom(n: number): void {
    const at = this.wordOf(n)
    if (at >= this.words.length) return
    this.size = this.countBelow(n)
    this.words.length = this.earlier.length = Math.max(0, at + 1)
    if (at >= 0) this.words.values[at] &= bitsBelow(n)
  }

  dropBelow(n: number): void {
    const gone = this.countBelow(n)
    if (gone === 0) return
    const whole = Math.min(this.wordOf(n), this.words.length)
    this.size -= gone
    this.dropped += gone
    this.base += whole * WORD_ROWS
    this.words.dropFirst(whole)
    this.earlier.dropFirst(whole)
    this.words.values[0] &= ~bitsBelow(n)
    this.earlier.values[0] = this.dropped
  }

  private wordOf(n: number): number {
    return Math.floor((n - this.base) / WORD_ROWS)
  }
}

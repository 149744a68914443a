/** A capture is divided into at most this many columns, and at least half as many once it has that many frames. */
const COLUMNS = 64
const REGISTER_VALUES = 0x10000
const LARGEST_FLOAT32 = 3.4e38
/** A register is drawn as signed if that makes its largest step this many times smaller. */
const SIGNED_STEP_RATIO = 4

/** A value over the whole capture, small enough to draw in a line of a table. */
export interface TrendSketch {
  /**
   * For each equal stretch of frames, its least and its greatest value, from 0 at the least of all to 1 at the greatest;
   * a constant is at 0.5. Null where it was not yet polled, no longer polled, or not a number.
   */
  columns: ([low: number, high: number] | null)[]
  /** Where zero is, if it has been on both sides. */
  zero?: number
  /** Set for a register with no name that is drawn as signed, which is a guess: its least and greatest value then. */
  signed?: [low: number, high: number]
}

/** What a column covers in a capture of this length. Starting with that saves a file's trends all their merging. */
const framesPerColumn = (lastFrame: number) => 2 ** (32 - Math.clz32(lastFrame / COLUMNS))

/** The lesser and the greater of two numbers, where NaN stands for none. */
const lesser = (a: number, b: number) => (b < a || Number.isNaN(a) ? b : a)
const greater = (a: number, b: number) => (b > a || Number.isNaN(a) ? b : a)

/**
 * The range of a number in each column. When the frames outgrow the columns, neighbours merge, so no spike is lost.
 * `take` runs for every change of every value, so it only widens the open column, which is stored as it closes.
 */
class ColumnRanges {
  largestStep = 0
  /** Low and high by turns, less `origin`, so that single precision still shows the steps of a large counter. */
  private ranges = new Float32Array(2 * COLUMNS).fill(NaN)
  private origin = NaN
  /** The open column, the first frame after it, and its range. */
  private open = 0
  private end: number
  private low = NaN
  private high = NaN
  private held = NaN

  constructor(private frames: number) {
    this.end = frames
  }

  take(n: number, value: number): void {
    if (n >= this.end) this.holdUntil(n)
    const step = Math.abs(value - this.held)
    if (step > this.largestStep) this.largestStep = step
    this.low = lesser(this.low, value)
    this.high = greater(this.high, value)
    this.held = value
  }

  copy(): ColumnRanges {
    return Object.assign(new ColumnRanges(this.frames), this, { ranges: this.ranges.slice() })
  }

  /** `range` is its least and greatest value, which is exact for a register of 16 bits. */
  sketch(lastSeen: number, lastFrame: number): { sketch: TrendSketch; range: [number, number] } {
    this.holdUntil(lastSeen)
    this.makeRoom(lastFrame)
    const { ranges, origin } = this
    const [bottom, top] = [ranges.reduce(lesser), ranges.reduce(greater)]
    const height = (stored: number) => (top > bottom ? (stored - bottom) / (top - bottom) : 0.5)
    const columns: TrendSketch['columns'] = Array.from({ length: Math.floor(lastFrame / this.frames) + 1 }, (_, i) =>
      Number.isNaN(ranges[2 * i]) ? null : [height(ranges[2 * i]), height(ranges[2 * i + 1])]
    )
    const zero = bottom < -origin && top > -origin ? height(-origin) : undefined
    return { sketch: { columns, zero }, range: [bottom + origin, top + origin] }
  }

  private storeOpen(): void {
    const { ranges, open, low, high } = this
    if (Number.isNaN(this.origin)) this.origin = low
    ranges[2 * open] = lesser(ranges[2 * open], withinFloat32(low - this.origin))
    ranges[2 * open + 1] = greater(ranges[2 * open + 1], withinFloat32(high - this.origin))
  }

  /** Carries the last value on to the column of frame `n`, and leaves all columns stored. */
  private holdUntil(n: number): void {
    this.makeRoom(n)
    this.storeOpen()
    while (n >= this.end) {
      this.open++
      this.end += this.frames
      this.low = this.high = this.held
      this.storeOpen()
    }
  }

  private makeRoom(n: number): void {
    const { ranges } = this
    while (n >= this.frames * COLUMNS) {
      for (let i = 0; i < COLUMNS; i += 2) {
        ranges[i] = lesser(ranges[2 * i], ranges[2 * i + 2])
        ranges[i + 1] = greater(ranges[2 * i + 1], ranges[2 * i + 3])
      }
      ranges.fill(NaN, COLUMNS)
      this.frames *= 2
      this.open >>= 1
      this.end = (this.open + 1) * this.frames
    }
  }
}

const withinFloat32 = (value: number) => Math.max(-LARGEST_FLOAT32, Math.min(LARGEST_FLOAT32, value))

const finiteOrNaN = (value: number) => (Number.isFinite(value) ? value : NaN)

/** How a value has gone so far. It hears only of changes, and takes its half a kilobyte only at the first of them. */
export class Trend {
  private asIs: ColumnRanges | undefined
  /** Kept from the first value with its top bit set, as until then it would be the same; null if it cannot win. */
  private asSigned: ColumnRanges | undefined | null

  /** `maybeSigned` is for a 16-bit register whose type is not known. */
  constructor(
    private readonly firstFrame: number,
    private readonly firstValue: number,
    maybeSigned = false
  ) {
    if (!maybeSigned) this.asSigned = null
  }

  /** `lastFrame` is that of the capture so far. */
  change(n: number, value: number, lastFrame = n): void {
    if (!this.asIs)
      this.record((this.asIs = new ColumnRanges(framesPerColumn(lastFrame))), this.firstFrame, this.firstValue)
    this.record(this.asIs, n, value)
  }

  /** `lastSeen` is the last frame that carried the value. */
  sketch(lastSeen: number, lastFrame: number): TrendSketch {
    const { asIs, asSigned } = this
    if (asIs && asSigned && asSigned.largestStep * SIGNED_STEP_RATIO < asIs.largestStep) {
      const { sketch, range } = asSigned.sketch(lastSeen, lastFrame)
      return { ...sketch, signed: range }
    }
    if (asIs) return asIs.sketch(lastSeen, lastFrame).sketch
    const constant = new ColumnRanges(framesPerColumn(lastFrame))
    constant.take(this.firstFrame, finiteOrNaN(this.firstValue))
    return constant.sketch(lastSeen, lastFrame).sketch
  }

  private record(asIs: ColumnRanges, n: number, any: number): void {
    const value = finiteOrNaN(any)
    const hasTopBit = value >= REGISTER_VALUES / 2
    if (hasTopBit && this.asSigned === undefined) this.asSigned = asIs.copy()
    asIs.take(n, value)
    if (!this.asSigned) return
    this.asSigned.take(n, hasTopBit ? value - REGISTER_VALUES : value)
    if (this.asSigned.largestStep * SIGNED_STEP_RATIO >= REGISTER_VALUES) this.asSigned = null
  }
}

/** A capture is divided into at most this many columns, and at least half as many once it has that many frames. */
const COLUMNS = 64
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

function framesPerColumn(lastFrame: number, atLeast = 1): number {
  let frames = atLeast
  while (lastFrame >= frames * COLUMNS) frames *= 2
  return frames
}

/** The range of a number in each column. When the frames outgrow the columns, neighbours merge, so no spike is lost. */
class ColumnRanges {
  least = Infinity
  greatest = -Infinity
  largestStep = 0
  /** Low and high by turns, less `origin`, so that single precision still shows the steps of a large counter. */
  private ranges = new Float32Array(2 * COLUMNS).fill(NaN)
  private origin = NaN
  private frames = 1
  /** The last value, and the column up to which it is known to have lasted. */
  private held = NaN
  private reached = 0

  take(n: number, value: number): void {
    this.holdUntil(n)
    const step = Math.abs(value - this.held)
    if (step > this.largestStep) this.largestStep = step
    if (value < this.least) this.least = value
    if (value > this.greatest) this.greatest = value
    if (Number.isNaN(this.origin)) this.origin = value
    this.held = value
    this.include(this.reached, this.stored(value))
  }

  copy(): ColumnRanges {
    return Object.assign(new ColumnRanges(), this, { ranges: this.ranges.slice() })
  }

  sketch(lastSeen: number, lastFrame: number): TrendSketch {
    this.holdUntil(lastSeen)
    this.makeRoom(lastFrame)
    const { ranges, least, greatest } = this
    const [bottom, top] = [least, greatest].map((end) => Math.fround(this.stored(end)))
    const height = (stored: number) => (top > bottom ? (stored - bottom) / (top - bottom) : 0.5)
    return {
      columns: Array.from({ length: Math.floor(lastFrame / this.frames) + 1 }, (_, i) =>
        Number.isNaN(ranges[2 * i]) ? null : [height(ranges[2 * i]), height(ranges[2 * i + 1])]
      ),
      zero: least < 0 && greatest > 0 ? height(this.stored(0)) : undefined
    }
  }

  private stored(value: number): number {
    return Math.max(-LARGEST_FLOAT32, Math.min(LARGEST_FLOAT32, value - this.origin))
  }

  private holdUntil(n: number): void {
    this.makeRoom(n)
    while ((this.reached + 1) * this.frames <= n) this.include(++this.reached, this.stored(this.held))
  }

  private makeRoom(n: number): void {
    if (n < this.frames * COLUMNS) return
    const merged = framesPerColumn(n, this.frames) / this.frames
    const before = this.ranges.slice(0, 2 * (this.reached + 1))
    this.ranges.fill(NaN)
    before.forEach((stored, i) => this.include(Math.floor((i >> 1) / merged), stored))
    this.frames *= merged
    this.reached = Math.floor(this.reached / merged)
  }

  private include(column: number, stored: number): void {
    if (Number.isNaN(stored)) return
    const { ranges } = this
    // Written so that an empty column, which holds NaN, takes any value.
    if (!(ranges[2 * column] <= stored)) ranges[2 * column] = stored
    if (!(ranges[2 * column + 1] >= stored)) ranges[2 * column + 1] = stored
  }
}

const finiteOrNaN = (value: number) => (Number.isFinite(value) ? value : NaN)

/** How a value has gone so far. It hears only of changes, and takes its half a kilobyte only at the first of them. */
export class Trend {
  private asIs: ColumnRanges | undefined
  /** Kept from the first value with its top bit set; until then it would be the same. */
  private asSigned: ColumnRanges | undefined

  /** `modulus` is 2^bits for a whole number that may be signed for all that is known, and Infinity for any other. */
  constructor(
    private readonly firstFrame: number,
    private readonly firstValue: number,
    private readonly modulus = Infinity
  ) {}

  change(n: number, value: number): void {
    if (!this.asIs) this.record(this.firstFrame, this.firstValue)
    this.record(n, value)
  }

  /** `lastSeen` is the last frame that carried the value, and `lastFrame` that of the capture. */
  sketch(lastSeen: number, lastFrame: number): TrendSketch {
    const { asIs, asSigned } = this
    if (asIs && asSigned && asSigned.largestStep * SIGNED_STEP_RATIO < asIs.largestStep)
      return { ...asSigned.sketch(lastSeen, lastFrame), signed: [asSigned.least, asSigned.greatest] }
    if (asIs) return asIs.sketch(lastSeen, lastFrame)
    const constant = new ColumnRanges()
    constant.take(this.firstFrame, finiteOrNaN(this.firstValue))
    return constant.sketch(lastSeen, lastFrame)
  }

  private record(n: number, any: number): void {
    const value = finiteOrNaN(any)
    const asIs = (this.asIs ??= new ColumnRanges())
    const hasTopBit = value >= this.modulus / 2
    if (hasTopBit) this.asSigned ??= asIs.copy()
    this.asSigned?.take(n, hasTopBit ? value - this.modulus : value)
    asIs.take(n, value)
  }
}

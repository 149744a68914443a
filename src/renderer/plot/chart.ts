import uPlot from 'uplot'
import type { Plot } from '@shared/api/values'
import { clockText, isDate } from '@shared/base/time-text'
import { laneRange, ticksIn, tickText } from './lanes'
import { lineStyleOf } from './line-styles'
import type { Pointer } from './navigation'
import 'uplot/dist/uPlot.min.css'

export const X_AXIS_HEIGHT = 24
/** Pixels kept free above and below the lines of a lane. */
const LANE_MARGIN = 9
/** Pixels that the pointer may be off by, or slip during a click. */
const REACH = 5
const TICK_SPACE = 24
/** Our own `splits` place the ticks, but uPlot hides an axis whose step is below this and is not one of its round ones. */
const LEAST_FREE_STEP = 5
const FONT_SIZE = 11
const CHARACTER_WIDTH = 6.8
const SECONDS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30]
const TIME_STEPS = [
  ...SECONDS,
  ...[1, 2, 5, 10, 15, 30, 60, 120, 360, 720].map((n) => n * 60),
  ...[1, 2, 7, 30, 90, 365, 3650].map((n) => n * 86_400)
]
const COUNT_STEPS = Array.from({ length: 30 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3))

export interface ChartEvents {
  /** The pointer has moved, or left. */
  onPoint(at: Pointer | undefined): void
  onClick(at: Pointer): void
  onZoom(range: [number, number]): void
}

function timeTick(time: number, step: number): string {
  if (!isDate(time)) return `${Number(time.toFixed(3))} s`
  const clock = clockText(time).slice(0, step >= 60 ? 5 : step >= 1 ? 8 : 12)
  const day = new Date(time * 1000).toLocaleDateString('en-GB', { day: 'numeric', month: 'short' })
  return step >= 86_400 ? day : step >= 7200 ? `${day} ${clock}` : clock
}

/** One uPlot whose height is shared out among lanes. Its series, lanes and colours are fixed; its points are not. */
export class Chart {
  readonly uplot: uPlot
  private ranges: [number, number][] = []
  /** A position to mark with a line. */
  private mark: number | undefined

  constructor(
    element: HTMLElement,
    private plot: Plot,
    private readonly lanes: readonly number[][],
    dark: boolean,
    events: ChartEvents
  ) {
    const style = getComputedStyle(element)
    const colour = (name: string) => style.getPropertyValue(name)
    const look = { stroke: colour('--muted'), font: `${FONT_SIZE}px ${colour('--sans')}`, ticks: { show: false } }
    const grid = { stroke: colour('--line'), width: 1 }
    const laneOf = (index: number) => lanes.findIndex((lane) => lane.includes(index))
    const options: uPlot.Options = {
      width: element.clientWidth,
      height: element.clientHeight,
      padding: [0, 12, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { setScale: false, dist: REACH, click: () => {} },
        bind: { dblclick: () => null }
      },
      scales: {
        x: { time: false, range: () => this.plot.window },
        ...Object.fromEntries(lanes.map((_, lane) => [`y${lane}`, { range: (u: uPlot) => this.scaleOf(u, lane) }]))
      },
      series: [
        {},
        ...plot.series.map(({ stepped }, index): uPlot.Series => {
          const { colour, dash } = lineStyleOf(index, lanes, dark)
          return {
            scale: `y${laneOf(index)}`,
            stroke: colour,
            width: 1.5,
            pxAlign: stepped,
            dash: dash.map((length) => length * devicePixelRatio),
            paths: stepped ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
            points: { show: (u) => this.plot.series[index].x.length * 14 < u.width, size: 4, fill: colour }
          }
        })
      ],
      axes: [
        {
          ...look,
          grid,
          size: X_AXIS_HEIGHT,
          space: 96,
          incrs: plot.timed ? TIME_STEPS : COUNT_STEPS,
          values: (u, splits, _axis, _space, step) =>
            splits.map((x) => {
              const text = plot.timed ? timeTick(x, step) : `#${x}`
              const end = u.bbox.left / devicePixelRatio + u.valToPos(x, 'x') + (text.length * CHARACTER_WIDTH) / 2
              return end > u.width ? '' : text
            })
        },
        // Only the last axis takes room, so the labels of all lanes line up in it.
        ...lanes.map((_, lane): uPlot.Axis => ({
          ...look,
          grid,
          scale: `y${lane}`,
          size: (u) => (lane === lanes.length - 1 ? this.labelWidth(u) : 0),
          incrs: (_u, _axis, min, max) => [Math.max(LEAST_FREE_STEP, max - min)],
          space: 1,
          splits: (u) => this.ticksOf(u, lane),
          filter: (_u, splits) => splits,
          values: (_u, splits) => splits.map(tickText)
        }))
      ],
      hooks: {
        draw: [(u) => this.drawRules(u, colour('--line-strong'), colour('--accent'))],
        setCursor: [
          (u) => {
            const { left = -1, top = 0 } = u.cursor
            events.onPoint(left < 0 ? undefined : this.pointer(u, left, top))
          }
        ],
        setSelect: [
          (u) => {
            const { left, width } = u.select
            if (width > 0) events.onZoom([u.posToVal(left, 'x'), u.posToVal(left + width, 'x')])
            u.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false)
          }
        ]
      }
    }
    this.uplot = new uPlot(options, this.dataOf(plot), element)
    const { over } = this.uplot
    let pressedAt = NaN
    over.addEventListener('mousedown', ({ offsetX }) => (pressedAt = offsetX))
    over.addEventListener('click', ({ offsetX, offsetY }) => {
      if (Math.abs(offsetX - pressedAt) < REACH) events.onClick(this.pointer(this.uplot, offsetX, offsetY))
    })
  }

  show(plot: Plot): void {
    this.uplot.setData(this.dataOf((this.plot = plot)))
  }

  resize(width: number, height: number): void {
    this.uplot.setSize({ width, height })
    this.show(this.plot)
  }

  setMark(x: number | undefined): void {
    if (x === this.mark) return
    this.mark = x
    this.uplot.redraw(false)
  }

  /** Series are polled at different times, and uPlot wants one list of positions. Those that coincide are nudged apart. */
  private dataOf({ series, window: [from, to] }: Plot): uPlot.AlignedData {
    this.ranges = this.lanes.map((lane) => laneRange(lane.map((index) => series[index])))
    const nudge = Math.max((to - from) * 1e-9, Math.abs(to) * Number.EPSILON)
    const tables = series.map(({ x, y }): uPlot.AlignedData => {
      let last = -Infinity
      return [x.map((at) => (last = Math.max(at, last + nudge))), y]
    })
    return uPlot.join(tables)
  }

  private pointer(u: uPlot, left: number, top: number): Pointer {
    const lane = Math.max(0, Math.min(this.lanes.length - 1, Math.floor(top / this.laneHeight(u))))
    const x = u.posToVal(left, 'x')
    return { series: this.lanes[lane], x, y: u.posToVal(top, `y${lane}`), reach: u.posToVal(left + REACH, 'x') - x }
  }

  private laneHeight({ height }: uPlot): number {
    return (height - X_AXIS_HEIGHT) / this.lanes.length
  }

  /** A scale over the whole height, stretched so that the lane's values fall in its own band. */
  private scaleOf(u: uPlot, lane: number): [number, number] {
    const [low, high] = this.ranges[lane]
    const height = this.laneHeight(u)
    const perPixel = (high - low) / Math.max(1, height - 2 * LANE_MARGIN)
    const below = (this.lanes.length - 1 - lane) * height + LANE_MARGIN
    return [low - below * perPixel, high + (lane * height + LANE_MARGIN) * perPixel]
  }

  private ticksOf(u: uPlot, lane: number): number[] {
    const whole = this.lanes[lane].every((index) => this.plot.series[index].whole)
    return ticksIn(...this.ranges[lane], Math.max(3, Math.floor(this.laneHeight(u) / TICK_SPACE)), whole)
  }

  private labelWidth(u: uPlot): number {
    const texts = this.lanes.flatMap((_, lane) => this.ticksOf(u, lane).map(tickText))
    return 14 + CHARACTER_WIDTH * Math.max(5, ...texts.map(({ length }) => length))
  }

  private drawRules(u: uPlot, rule: string, accent: string): void {
    const { ctx, bbox } = u
    const pixel = Math.round(devicePixelRatio)
    ctx.save()
    ctx.fillStyle = rule
    for (let lane = 1; lane <= this.lanes.length; lane++) {
      ctx.fillRect(0, Math.round(bbox.top + (bbox.height * lane) / this.lanes.length) - pixel, ctx.canvas.width, pixel)
    }
    const [from, to] = this.plot.window
    ctx.fillStyle = accent
    if (this.mark !== undefined && this.mark >= from && this.mark <= to) {
      ctx.fillRect(Math.round(u.valToPos(this.mark, 'x', true)), bbox.top, pixel, bbox.height)
    }
    ctx.restore()
  }
}

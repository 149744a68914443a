import { useEffect, useRef, type KeyboardEvent } from 'react'
import type { Plot } from '@shared/api/values'
import { useDark } from '../app/theme'
import { Chart } from './chart'
import { fitted, panned, spotAt, spotsOf, zoomed, type Range, type Spot } from './navigation'

const ZOOM_STEP = 1.6
const PAN_STEP = 0.25

interface PlotAreaProps {
  plot?: Plot
  lanes: number[][]
  /** The range asked for, which the points may not have caught up with. */
  range?: Range
  spot?: Spot
  /** A position to mark while there is no spot. */
  mark?: number
  onSpot(spot: Spot | undefined): void
  onRange(range: Range | undefined): void
  onOpen(spot: Spot): void
  onWidth(pixels: number): void
}

/** The chart, with its pointer and keys. */
export function PlotArea(props: PlotAreaProps) {
  const { plot, lanes, range, spot, mark, onSpot, onRange, onOpen, onWidth } = props
  const dark = useDark()
  const element = useRef<HTMLDivElement>(null)
  const chart = useRef<Chart>(undefined)
  const latest = useRef(props)
  useEffect(() => void (latest.current = props))

  const shape = plot?.series.length
    ? JSON.stringify([lanes, plot.timed, plot.series.map(({ stepped }) => stepped)])
    : ''
  useEffect(() => {
    const { plot, lanes } = latest.current
    if (!shape || !plot || !element.current) return
    let pointed: Spot | undefined
    const made = new Chart(element.current, plot, lanes, dark, {
      onPoint(at) {
        const { plot, onSpot } = latest.current
        const next = plot && at && spotAt(plot, at)
        // uPlot also reports a pointer that is away with each new set of points, which must not undo the keys.
        if (next?.n !== pointed?.n) onSpot(next)
        pointed = next
      },
      onClick(at) {
        const { plot, onOpen } = latest.current
        const spot = plot && spotAt(plot, at)
        if (spot) onOpen(spot)
      },
      onZoom: (range) => latest.current.plot && latest.current.onRange(fitted(latest.current.plot, range))
    })
    const { over } = made.uplot
    over.addEventListener('wheel', (event) => {
      const { plot, range, onRange } = latest.current
      if (!plot) return
      event.preventDefault()
      const [from, to] = range ?? plot.window
      const turn = Math.max(-1, Math.min(1, (event.deltaY || event.deltaX) / (event.deltaMode ? 3 : 100)))
      const about = from + ((to - from) * event.offsetX) / over.clientWidth
      const pans = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)
      onRange(fitted(plot, pans ? panned([from, to], turn * PAN_STEP) : zoomed([from, to], ZOOM_STEP ** turn, about)))
    })
    chart.current = made
    return () => {
      made.uplot.destroy()
      chart.current = undefined
    }
  }, [shape, dark])

  useEffect(() => void (plot && chart.current?.show(plot)), [plot])
  useEffect(() => chart.current?.setMark(spot?.x ?? mark))

  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => {
      chart.current?.resize(contentRect.width, contentRect.height)
      onWidth(contentRect.width)
    })
    if (element.current) observer.observe(element.current)
    return () => observer.disconnect()
  }, [onWidth])

  function onKeyDown(event: KeyboardEvent) {
    if (event.ctrlKey || event.metaKey || event.altKey) return
    const { key, shiftKey } = event
    if (key === '0') return onRange(undefined)
    if (!plot) return
    const window = range ?? plot.window
    const side = key === 'ArrowLeft' ? -1 : key === 'ArrowRight' ? 1 : 0
    const spots = spotsOf(plot)
    if (side && shiftKey) onRange(fitted(plot, panned(window, side * PAN_STEP)))
    else if (side > 0) onSpot(spots.find(({ n }) => n > (spot?.n ?? 0)) ?? spot)
    else if (side < 0) onSpot(spots.filter(({ n }) => n < (spot?.n ?? Infinity)).at(-1) ?? spot)
    else if (key === 'Home' || key === 'End') onSpot(spots.at(key === 'Home' ? 0 : -1))
    else if (/^[-+=]$/.test(key))
      onRange(fitted(plot, zoomed(window, key === '-' ? ZOOM_STEP : 1 / ZOOM_STEP, spot?.x)))
    else if (key === 'Escape') onSpot(undefined)
    else if (key === 'Enter' && spot) onOpen(spot)
    else return
    event.preventDefault()
  }

  return (
    <div
      ref={element}
      className="plot-area"
      role="application"
      aria-label="Plot. Arrow keys move the cursor, with Shift they pan; plus and minus zoom, 0 shows all, Enter opens the frame."
      tabIndex={0}
      onKeyDown={onKeyDown}
      onBlur={() => onSpot(undefined)}
    />
  )
}

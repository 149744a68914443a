import { useLayoutEffect, useRef, useState, type RefObject } from 'react'

/** Browsers cap an element's height at some tens of millions of pixels. Past this, a pixel stands for more. */
const MAX_HEIGHT = 6_000_000
const WHEEL_LINE = 20

export interface RowWindow {
  /** The index of the first row in view, and how many fit whole. */
  top: number
  fit: number
  /** The height to give the scrolled content, in which the rows in view stick to the top. */
  height: number
  viewHeight: number
  scrollTo(top: number): void
  /** Scrolls just far enough to bring a row into view. */
  reveal(index: number): void
}

/**
 * Scrolls any number of rows of one height, row by row. `header` is the height of what sticks above them. While
 * `pinned`, the last row stays in view; `onScroll` hears whether the user's own scrolling ended there.
 */
export function useRowWindow(
  ref: RefObject<HTMLElement | null>,
  count: number,
  rowHeight: number,
  { header = 0, pinned = false, onScroll }: { header?: number; pinned?: boolean; onScroll?(atEnd: boolean): void } = {}
): RowWindow {
  const [viewHeight, setViewHeight] = useState(0)
  const [wanted, setWanted] = useState(0)
  const fit = Math.max(1, Math.floor((viewHeight - header) / rowHeight))
  const last = Math.max(0, count - fit)
  const top = pinned ? last : Math.min(wanted, last)
  const range = Math.min(MAX_HEIGHT, last * rowHeight)
  const latest = useRef({ top, last, range, onScroll, placed: 0, placedHeight: Infinity })

  useLayoutEffect(() => {
    const element = ref.current
    if (!element) return
    const now = Object.assign(latest.current, { top, last, range, onScroll })
    if (pinned) setWanted(top)
    // A scroll by the user that has not been heard of yet must not be undone.
    if (element.scrollTop < Math.min(now.placed, range) - 1) return
    if (range > 0 && Math.round((element.scrollTop / range) * last) !== top) element.scrollTop = (top / last) * range
    now.placed = element.scrollTop
    now.placedHeight = element.clientHeight
  }, [ref, top, last, range, pinned, onScroll])

  useLayoutEffect(() => {
    const element = ref.current
    if (!element) return
    const now = latest.current
    function moveTo(row: number) {
      now.top = Math.max(0, Math.min(now.last, row))
      setWanted(now.top)
      now.onScroll?.(now.top === now.last)
    }
    const scrolled = () => {
      if (Math.abs(element.scrollTop - now.placed) < 0.5) return
      // When the view grows, the browser scrolls back by itself, and may say so only after the rows are laid out anew.
      const pushedBack = element.clientHeight > now.placedHeight && element.scrollTop < now.placed
      now.placed = element.scrollTop
      now.placedHeight = element.clientHeight
      if (pushedBack) return
      const atEnd = element.scrollTop + element.clientHeight >= element.scrollHeight - 1
      moveTo(atEnd ? now.last : Math.round((element.scrollTop / (now.range || 1)) * now.last))
    }
    let turned = 0
    const wheeled = (event: WheelEvent) => {
      if (event.ctrlKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return
      event.preventDefault()
      turned += event.deltaY * (event.deltaMode ? WHEEL_LINE : 1)
      const rows = Math.trunc(turned / rowHeight)
      turned -= rows * rowHeight
      if (rows !== 0) moveTo(now.top + rows)
    }
    const observer = new ResizeObserver(() => setViewHeight(element.clientHeight))
    observer.observe(element)
    setViewHeight(element.clientHeight)
    element.addEventListener('scroll', scrolled)
    element.addEventListener('wheel', wheeled, { passive: false })
    return () => {
      observer.disconnect()
      element.removeEventListener('scroll', scrolled)
      element.removeEventListener('wheel', wheeled)
    }
  }, [ref, rowHeight])

  const scrollTo = (row: number) => setWanted(Math.max(0, row))
  function reveal(index: number) {
    if (index < top) scrollTo(index)
    else if (index >= top + fit) scrollTo(index - fit + 1)
  }
  return { top, fit, height: range + viewHeight, viewHeight, scrollTo, reveal }
}

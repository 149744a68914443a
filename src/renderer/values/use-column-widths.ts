import { useLayoutEffect, useState, type RefObject } from 'react'
import type { TrendRow, ValueSort } from '@shared/api/values'
import { unitsText } from './cells'
import { DISPENSABLE, type Column } from './columns'
import { fitColumns } from './fit-columns'
import { textWidth } from './text-width'

// In pixels.
const CELL_PADDING = 12
const SORT_ARROW = 15
const SCROLL_BAR = 12
const MOST_UNITS = 70
const UNITS_GAP = 5

export type SizedColumn = Column & { width: number }

function useWidth(element: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(Infinity)
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width))
    if (element.current) observer.observe(element.current)
    return () => observer.disconnect()
  }, [element])
  return width
}

/**
 * The columns that have something to show and fit in `list`, and the room for units. Each is as wide as the widest line
 * that has been in view since `edition` changed, so that the table holds still while it scrolls and its values change.
 */
export function useColumnWidths(
  list: RefObject<HTMLElement | null>,
  columns: readonly Column[],
  rows: readonly TrendRow[],
  sortedBy: ValueSort['by'],
  edition: string
): { columns: readonly SizedColumn[]; units: number } {
  const room = useWidth(list) - SCROLL_BAR
  const [kept, keep] = useState({ edition, widths: {} as Partial<Record<string, number>> })
  const before = kept.edition === edition ? kept.widths : {}
  const widest = (id: string, needs: Column['needs']) => [id, Math.max(before[id] ?? 0, ...rows.map(needs))] as const
  const widths = Object.fromEntries([
    ...columns.map(({ id, needs }) => widest(id, needs)),
    widest('units', (row) => Math.min(MOST_UNITS, textWidth(unitsText(row))))
  ])
  if (Object.keys(widths).some((id) => widths[id] !== before[id])) keep({ edition, widths })

  const sized = columns.flatMap((column) => {
    const { id, heading, sortBy } = column
    const headingWidth = id === 'plot' ? 0 : textWidth(heading, 'bold') + (sortBy ? SORT_ARROW : 0)
    const units = id === 'now' ? UNITS_GAP + widths.units : 0
    return widths[id] > 0 ? { ...column, width: Math.max(widths[id], headingWidth) + units + CELL_PADDING } : []
  })
  const sorted = columns.find(({ sortBy }) => sortBy === sortedBy)?.id
  return { columns: fitColumns(sized, room, DISPENSABLE, sorted), units: widths.units }
}

import type { TrendSketch } from '@shared/values/trend'

/** The side of the square that a sparkline is drawn in, before it is stretched to its cell. */
export const SIDE = 100

export const heightOf = (share: number): number => Math.round(SIDE * (1 - share))

/** An outline for each unbroken run of columns: along its greatest values, and back along its least. */
export function sparklinePath({ columns }: TrendSketch): string {
  const point = (column: number, share: number) =>
    `${((SIDE * column) / Math.max(1, columns.length - 1)).toFixed(1)} ${heightOf(share)}`
  let path = ''
  let outline: string[] = []
  let back: string[] = []
  for (const [i, range] of [...columns, null].entries()) {
    if (range) {
      outline.push(point(i, range[1]))
      back.unshift(point(i, range[0]))
    } else if (outline.length > 0) {
      path += `M${[...outline, ...back].join('L')}Z`
      ;[outline, back] = [[], []]
    }
  }
  return path
}

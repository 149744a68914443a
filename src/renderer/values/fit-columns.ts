export interface Fitted {
  id: string
  /** In pixels: the least that shows its content whole. */
  width: number
}

/**
 * The columns that fit in `room`. No column is made narrower than its content, so whole groups of `dispensable` are
 * left out instead, the first one first, but never that of the column to `keep`.
 */
export function fitColumns<Column extends Fitted>(
  columns: readonly Column[],
  room: number,
  dispensable: readonly (readonly string[])[],
  keep?: string
): readonly Column[] {
  let shown = columns
  for (const group of dispensable) {
    if (shown.reduce((sum, { width }) => sum + width, 0) <= room) break
    if (keep === undefined || !group.includes(keep)) shown = shown.filter(({ id }) => !group.includes(id))
  }
  return shown
}

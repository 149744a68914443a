import type { ValueSort } from '@shared/api/values'
import type { Item } from '@shared/values/item'
import { movementOf } from '@shared/values/value-row'
import { naturally, type ValueTable } from '@shared/values/value-table'

type SortKey = number | string | undefined

function sortKeyOf(table: ValueTable, item: Item, by: Exclude<ValueSort['by'], 'address'>, at?: number): SortKey {
  const numberOf = (words?: readonly number[]) => words && item.number(words)
  switch (by) {
    case 'name':
      return item.entry.name || undefined
    case 'value':
      return numberOf(table.sampleAt(item, at)?.words)
    case 'moves':
      return movementOf(item)
    case 'min':
      return numberOf(item.lowest)
    case 'max':
      return numberOf(item.highest)
    case 'frame':
      return table.sampleAt(item, at)?.n
    case 'age':
      return -(table.sampleAt(item, at)?.time ?? NaN)
  }
}

/** `items` come in the order of their addresses, which ties keep. Lines with nothing to sort by stay last, either way. */
export function sortedLines(
  table: ValueTable,
  items: readonly Item[],
  { by, descending }: ValueSort,
  at?: number
): readonly Item[] {
  if (by === 'address') return descending ? [...items].reverse() : items
  const lines = items.map((item) => ({ item, key: sortKeyOf(table, item, by, at) }))
  const hasKey = ({ key }: { key: SortKey }) => key !== undefined && !Number.isNaN(key)
  const ascending = (a: (typeof lines)[number], b: (typeof lines)[number]) =>
    (by === 'name' ? naturally(String(a.key), String(b.key)) : Number(a.key) - Number(b.key)) ||
    // Changing at all of a hundred polls says more than at the only one.
    (by === 'moves' ? a.item.changes - b.item.changes : 0)
  const sorted = lines.filter(hasKey).sort((a, b) => (descending ? ascending(b, a) : ascending(a, b)))
  return [...sorted, ...lines.filter((line) => !hasKey(line))].map(({ item }) => item)
}

/** `items` in the order that they had `before`, with the new ones at the end. */
export function inOrderOf(before: readonly Item[], items: readonly Item[]): readonly Item[] {
  const left = new Set(items)
  return [...before.filter((item) => left.delete(item)), ...left]
}

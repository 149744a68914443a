import type { FrameStore } from '../capture/frame-store'
import { PAGE_ROWS, rowIndex } from '../capture/page'
import { every, listKept, not, some, type PageFilter } from './page-filter'
import { parseFilter, type Expression, type Test } from './parse'
import { findField, unknownField, type Names } from './vocabulary'

/** Calls `accept` with each row from `first` to `last` that passes, in order. */
export type RowTest = (store: FrameStore, first: number, last: number, accept: (n: number) => void) => void

function pageFilterOf(expression: Expression, names: Names): PageFilter {
  if (expression.type === 'not') return not(pageFilterOf(expression.part, names))
  if (expression.type !== 'test') {
    return (expression.type === 'and' ? every : some)(expression.parts.map((part) => pageFilterOf(part, names)))
  }
  const field = findField(expression.field, names)
  if (!field) throw unknownField(expression.field, names)
  const { operator } = expression
  if (operator?.text !== '!=') return field.pageFilter(expression)
  const equal = field.pageFilter({ ...expression, operator: { ...operator, text: '==' } })
  return every([field.present?.() ?? field.pageFilter({ ...expression, operator: undefined, items: [] }), not(equal)])
}

export const testsIn = (expression: Expression): Test[] =>
  expression.type === 'test'
    ? [expression]
    : (expression.type === 'not' ? [expression.part] : expression.parts).flatMap(testsIn)

/** For a filter that compiles: a sentence for each name in it that means something else in Wireshark. */
export function filterNotes(source: string): string[] {
  if (source.trim() === '') return []
  const fields = new Set(testsIn(parseFilter(source)).map(({ field }) => findField(field, [])))
  return [...fields].flatMap((field) => (field?.differs ? `${field.name} ${field.differs}` : []))
}

/** Undefined for blank text, which lets every row pass. Throws FilterError. */
export function compileFilter(source: string, names: Names = []): RowTest | undefined {
  if (source.trim() === '') return undefined
  const pageFilter = pageFilterOf(parseFilter(source), names)
  const keep = new Uint8Array(PAGE_ROWS)
  const kept = new Uint16Array(PAGE_ROWS)
  return (store, first, last, accept) => {
    for (let n = Math.max(first, store.first); n <= last;) {
      const from = rowIndex(n)
      const base = n - from
      const to = Math.min(PAGE_ROWS, last + 1 - base)
      pageFilter({ store, page: store.pageOf(n), base, from, to }, keep.fill(1, from, to))
      const count = listKept(keep, from, to, kept)
      for (let at = 0; at < count; at++) accept(base + kept[at])
      n = base + to
    }
  }
}

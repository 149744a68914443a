import { UserError } from '../../base/user-error'
import { isFormula, type MapEntry } from '../map'
import { SEPARATORS, splitCells, type Row } from './cells'
import { isAddress } from './column-cells'
import { rolesOfHeading } from './headings'
import type { ImportChoices } from './imported'
import { markdownRows } from './markdown-rows'
import { linedUpRows, runOnRows } from './pdf-rows'
import { quoted, Report } from './report'
import { readSheets } from './sheet'
import { headerScore, type Sheet } from './sheet-tables'

// There are several ways to cut a text into cells, and several sheets in a workbook. Each is tried, and judged by what
// it yields.

const SAMPLE_CHARACTERS = 30_000
/** Of a sheet's entries, the share that may lie where another sheet's do, for the two to be parts of one map. */
const MOST_SHARED = 0.1

/** A header with no rows still beats a way of cutting that finds nothing. */
const LEAST_HEADER_WEIGHT = 0.1
/** A cell that is several cells, parted by another separator. */
const UNCUT = /([;\t|]).*\1.*\1/

interface Trial {
  entries: readonly MapEntry[]
  isHeaded: boolean
}

/** A workbook is imported once for each answer to each question, and most answers move no entry. */
const trials = new WeakMap<Sheet, Map<string, Trial>>()

function trial(sheet: Sheet, { base, radix, table }: ImportChoices): Trial {
  const key = [base, radix, table].join()
  const known = trials.get(sheet) ?? new Map<string, Trial>()
  const earlier = known.get(key)
  if (earlier) return earlier
  const report = new Report()
  const { columns, headings } = readSheets([sheet], 'map', { base, radix, table }, report)
  const entries = report.finish('').maps.flatMap((map) => map.entries)
  const tried = { entries, isHeaded: columns.includes('address') && headerScore({ line: 0, cells: headings }) > 0 }
  trials.set(sheet, known.set(key, tried))
  return tried
}

/** How good a header a way of cutting finds, and how many rows have an address and as many cells as that. */
function cutScore(rows: Row[]): number {
  const scores = rows.map(headerScore)
  const best = scores.reduce((most, score) => Math.max(most, score), 0)
  const header = rows.at(scores.indexOf(best))?.cells ?? []
  const addressed = rows.filter(({ cells }) => cells.length > 1 && cells.some(isAddress))
  const whole = addressed.filter(({ cells }) => cells.length === header.length)
  const share = (addressed.length + whole.length) / (2 * rows.length + 1)
  // A sentence that was cut at its commas may read like a header, but has no rows to bear it out.
  const isPlain =
    header.some((cell) => rolesOfHeading(cell)?.[0] === 'address') && !header.some((cell) => UNCUT.test(cell))
  const weight = isPlain ? (addressed.length > 0 ? 1 : 0.5) : Math.max(share, LEAST_HEADER_WEIGHT)
  return best * weight + share
}

/** The rows of a text, cut into cells in the way that suits it. */
export function rowsOfText(text: string): Row[] {
  const [declaration = '', declared] = /^"?sep=([\t;,|])"?(?=\n)/i.exec(text) ?? []
  if (declared) return splitCells(text.slice(declaration.length), declared)
  const document = markdownRows(text)
  if (document?.some((row) => row.kind === 'header')) return document
  const cuts = [...SEPARATORS.map((separator) => (text: string) => splitCells(text, separator)), linedUpRows, runOnRows]
  const sample = text.slice(0, SAMPLE_CHARACTERS)
  // Words alone are the last resort, since nearly any header can be cut into them.
  const scores = cuts.map((cut) => cutScore(cut(sample)) / (cut === runOnRows ? 2 : 1))
  return cuts[scores.indexOf(Math.max(...scores))](text)
}

/** The sheet that was asked for; or else the fullest, with those that add to it. `rivals` list the same addresses. */
export function sheetsToRead(sheets: readonly Sheet[], choices: ImportChoices): { read: Sheet[]; rivals: Sheet[] } {
  if (choices.sheet !== undefined) {
    const wanted = choices.sheet.toLowerCase()
    const found = sheets.find(({ name }) => name?.toLowerCase() === wanted) ?? sheets[Number(wanted) - 1]
    if (found) return { read: [found], rivals: [] }
    throw new UserError(`It has no sheet ${quoted(choices.sheet)}. Its sheets are ${sheetNames(sheets)}.`)
  }
  if (sheets.length < 2) return { read: [...sheets], rivals: [] }
  const tried = sheets.map((sheet) => ({ sheet, ...trial(sheet, choices) }))
  const [first, ...others] = tried.sort(
    (a, b) => Number(b.isHeaded) - Number(a.isHeaded) || b.entries.length - a.entries.length
  )
  const [read, rivals, taken] = [[first.sheet], [] as Sheet[], [...first.entries]]
  for (const { sheet, entries } of others.filter(({ isHeaded, entries }) => isHeaded && entries.length > 0)) {
    const places = new Set(taken.map((entry) => !isFormula(entry) && `${entry.table} ${entry.address}`))
    const shared = entries.filter((entry) => !isFormula(entry) && places.has(`${entry.table} ${entry.address}`))
    if (shared.length > entries.length * MOST_SHARED) rivals.push(sheet)
    else {
      read.push(sheet)
      taken.push(...entries)
    }
  }
  return { read: sheets.filter((sheet) => read.includes(sheet)), rivals }
}

export const sheetNames = (sheets: readonly Sheet[]): string => sheets.map(({ name = '' }) => quoted(name)).join(', ')

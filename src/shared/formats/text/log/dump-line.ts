import { fromHex } from '../../../base/hex'
import { framedBytes } from '../reading/evidence'
import type { ByteRun } from './byte-run'

/** A line of a hex dump: bytes with an offset before them, their text after them, or both. */
export interface DumpLine {
  run: ByteRun
  /** The digits of the offset, whose radix only the next line can tell. */
  offset?: string
  /** Whether the layout is that of `hexdump`, which counts in hex where `od` counts in octal. Both use seven digits. */
  likeHexdump?: boolean
  /** Where the offset, or else the bytes, start. */
  start: number
}

const WITH_OFFSET =
  /(?<![\w.]|\b[0-9a-f]{1,3} )(?:0x)?([0-9a-f]{3,16}|[0-9a-f]0(?=:))h?(\s*[:|]\s*|\s+)(?=[0-9a-f]{2})/gi
const WITHOUT_OFFSET = /(?<![\w.:-]|\b[0-9a-f]{1,3} {1,3})[0-9a-f]{2}(?=\s)/gi
const GROUP = /((?:[0-9a-f]{2}){1,4})(?![0-9a-z])(\s*(?:-\s*(?=[0-9a-f]{2}\s))?)/iy
/** What `od` prints unless it is told otherwise, and `hexdump -o`: 16-bit words in octal. */
const OCTAL_WORDS = /^(\s*)([0-9a-f]{7})( {1,2})[01][0-7]{5}(?:\3[01][0-7]{5})*\s*$/
const MAX_BYTES = 64
const MAX_LENGTH = 400
/** A line's prefix may hold a few numbers that look like the start of a dump. */
const MAX_TRIES = 3

interface Group {
  at: number
  digits: string
  gap: string
}

function groupsAt(text: string, at: number): Group[] {
  const groups: Group[] = []
  GROUP.lastIndex = at
  for (let match; groups.length < MAX_BYTES && (match = GROUP.exec(text));) {
    const [, digits, gap] = match
    if (groups.length > 0 && digits.length > groups[0].digits.length) break
    groups.push({ at: match.index, digits, gap })
    if (digits.length < groups[0].digits.length) break
  }
  return groups
}

const lettersOf = (text: string) => text.replace(/[^0-9a-z]+/gi, '')

/** A gutter between bars is often padded to the width of a full line. */
const gutterOf = (text: string) => text.trim().replace(/(?<=^\|.*\S) +\|$/, '|')

/** How many of the groups are bytes, given that the rest of the line is their text; 0 if it is not. */
function countBeforeGutter(text: string, groups: Group[]): number {
  let letters = ''
  let count = 0
  let likely = 0
  let length = 0
  for (const [i, { at, digits, gap }] of groups.entries()) {
    for (let j = 0; j < digits.length; j += 2) {
      letters += lettersOf(String.fromCharCode(parseInt(digits.slice(j, j + 2), 16)))
    }
    length += digits.length / 2
    const apart = i > 0 ? gap.length > groups[0].gap.length : gap.length > 2
    if (!apart && (i === 0 || i < groups.length - 1)) continue
    const rest = gutterOf(text.slice(at + digits.length))
    const fills = rest.length >= length / 2 && rest.length <= length + 5
    if (rest && gap && fills && (apart || letters || rest.includes('.')) && lettersOf(rest) === letters) count = i + 1
    // The bytes or their text may have been edited. Dots still show it to be a gutter and no remark.
    const framed = /^[|>].*[|<]$/.test(rest) || (apart && /\.[^ ]|[^ ]\.\./.test(rest))
    if (gap && fills && framed && rest.length >= length) likely ||= i + 1
  }
  return count || likely
}

function runOf(groups: Group[], swapped: boolean): ByteRun {
  const bytes = fromHex(groups.map(({ digits }) => digits).join(''))
  const starts = groups.flatMap(({ at, digits }) => Array.from({ length: digits.length / 2 }, (_, i) => at + 2 * i))
  const place = (i: number) => (swapped && (i ^ 1) < bytes.length ? i ^ 1 : i)
  const ordered = bytes.map((_, i) => bytes[place(i)])
  return {
    start: starts[0],
    end: starts[starts.length - 1] + 2,
    bytes: ordered,
    spans: starts.flatMap((_, i) => [starts[place(i)], starts[place(i)] + 2]),
    mark: '',
    separator: ' ',
    radix: 16,
    padded: true,
    plain: true,
    framed: framedBytes(ordered)
  }
}

/** Bytes in groups of four begin with what looks like an offset. */
function isFrameInGroups(offset: string, groups: Group[]): boolean {
  if (offset.length % 2 === 1) return false
  const bytes = fromHex(offset + groups.map(({ digits }) => digits).join(''))
  return framedBytes(bytes) === bytes.length
}

function withOffset(text: string, raw: string): DumpLine | undefined {
  let tries = 0
  for (const { 0: whole, 1: offset, 2: gap, index: start } of text.matchAll(WITH_OFFSET)) {
    if (tries++ === MAX_TRIES) break
    const groups = groupsAt(text, start + whole.length)
    const last = groups.at(-1)
    if (!last || (gap === ' ' && offset.length === groups[0].digits.length)) continue
    const count = countBeforeGutter(raw, groups)
    const alone = !/\w/.test(text.slice(0, start)) && !text.slice(last.at + last.digits.length).trim()
    if (count === 0 && !(alone && offset.length > 3 && /[08]$/.test(offset))) continue
    if (count === 0 && isFrameInGroups(offset, groups)) continue
    // hexdump and od print 16-bit words as a little-endian machine holds them.
    const swapped = offset.length === 7 && gap === ' ' && groups[0].digits.length === 4
    return { run: runOf(groups.slice(0, count || undefined), swapped), offset, start, likeHexdump: swapped }
  }
  return undefined
}

function inOctalWords(text: string): DumpLine | undefined {
  const match = OCTAL_WORDS.exec(text)
  if (!match) return undefined
  const [, indent, offset, gap] = match
  const words = [...text.matchAll(/\b\d{6}\b/g)]
  const groups = words.map(({ 0: word, index: at }) => ({
    at,
    digits: parseInt(word, 8).toString(16).padStart(4, '0'),
    gap
  }))
  const spans = groups.flatMap(({ at }) => [at + 3, at + 6, at, at + 3])
  const run = { ...runOf(groups, true), end: text.trimEnd().length, spans }
  return { run, offset, start: indent.length, likeHexdump: gap.length > 1 }
}

function withoutOffset(text: string, raw: string): DumpLine | undefined {
  let tries = 0
  for (const { index: start } of text.matchAll(WITHOUT_OFFSET)) {
    if (tries++ === MAX_TRIES) break
    const groups = groupsAt(text, start)
    const count = countBeforeGutter(raw, groups)
    if (count > 0) return { run: runOf(groups.slice(0, count), false), start }
    if (groups.length > 2) break
  }
  return undefined
}

/** `raw` is the line before anything was blanked out, since a gutter can hold any text. */
export const readDumpLine = (text: string, raw: string): DumpLine | undefined =>
  text.length > MAX_LENGTH ? undefined : (inOctalWords(text) ?? withOffset(text, raw) ?? withoutOffset(text, raw))

import { MAX_TEXT_REGISTERS, sizeOf, type RegisterEntry } from '../maps/map'
import { wordOffset, type MapSet } from '../maps/map-set'
import { readEntry, type Reading } from '../maps/reading'
import { likelyReadings, type Candidate } from '../registers/readings'
import type { Place } from './item'

/** The words from `at` up to `end` of some that came together, and the entry of a map that they belong to. */
export interface NamedWords {
  at: number
  end: number
  entry: RegisterEntry
  /** Not set if the entry begins before these words, or ends after them. */
  reading?: Reading
}

/** Every entry that has a part in `words`, the first of which is at `place`. */
export function namedWords(maps: MapSet, place: Place | undefined, words: readonly number[]): NamedWords[] {
  if (!place) return []
  const { link, unit, table, address, width } = place
  const near = maps
    .of(unit, link)
    .startingIn(table, address - MAX_TEXT_REGISTERS, MAX_TEXT_REGISTERS + Math.ceil(words.length / width))
  return near.flatMap((entry) => {
    const start = (entry.address - address) * width + wordOffset(entry, width)
    const end = start + sizeOf(entry)
    if (end <= 0) return []
    const reading = start >= 0 && end <= words.length ? readEntry(entry, words, start) : undefined
    const wholeAddresses = {
      at: Math.max(0, (entry.address - address) * width),
      end: Math.min(words.length, Math.ceil(end / width) * width)
    }
    return { ...wholeAddresses, entry, reading }
  })
}

/** How many words from `first` on no entry names. */
export const unnamedFrom = (named: readonly NamedWords[], first: number): number =>
  named.reduce((free, { at, end }) => (end > first ? Math.min(free, Math.max(0, at - first)) : free), Infinity)

/** All of `words` as values, in order: as the map has them, and only what it leaves out as seems most likely. */
export function dividedWords(
  named: readonly NamedWords[],
  words: readonly number[],
  width = 1
): (NamedWords | (Candidate & { at: number }))[] {
  const guessesIn = (from: number, to: number) =>
    likelyReadings(words.slice(from, to), width).map((guess) => ({ ...guess, at: from + guess.at }))
  let reached = 0
  const values = named.flatMap((each) => {
    const before = guessesIn(reached, each.at)
    reached = Math.max(reached, each.end)
    return [...before, each]
  })
  return [...values, ...guessesIn(reached, words.length)]
}

import type { FindingId } from '../../capture/findings'
import { WIRE_NOTATION, type Notation } from '../../protocol/notation'
import type { LinkRecord } from '../records/link-record'
import type { UnitRecord } from '../records/unit-record'
import type { CauseId } from './cause-ids'
import { POSSIBLE } from './finding-words'

/** What a rule concludes about one link. */
export interface Cause {
  id: CauseId | FindingId
  title: string
  /** From 0 to 1: how strongly the evidence points here, and 1 for a fact. It is no measured probability. */
  confidence: number
  /** Its place among the findings, where that is not its confidence. */
  rank?: number
  /** For a state of affairs that does no harm by itself. */
  harmless?: boolean
  count: number
  frames: number[]
  message: string
  advice: string
  /** Shows its frames. */
  filter: string
  /** The findings that it accounts for. They rank below it if it is likely, and above it if it is only possible. */
  explains?: (FindingId | 'connection-refused')[]
  /** How many findings on frames are no fault because of it. Where that is all of a kind, the kind is a note. */
  excuses?: Partial<Record<FindingId, number>>
}

export type Condition = (link: LinkRecord) => boolean

export interface CauseRule {
  /** All of these must hold. */
  needs: Condition[]
  /** Any of these rules the cause out. */
  against?: Condition[]
  /** Any of these leaves it possible at most. */
  doubts?: Condition[]
  find(link: LinkRecord, notation: Notation): Cause[]
}

export function applyRule(rule: CauseRule, link: LinkRecord, notation: Notation = WIRE_NOTATION): Cause[] {
  const holds = (condition: Condition) => condition(link)
  if (!rule.needs.every(holds) || rule.against?.some(holds)) return []
  const most = rule.doubts?.some(holds) ? POSSIBLE : 1
  return rule.find(link, notation).map((cause) => ({ ...cause, confidence: Math.min(cause.confidence, most) }))
}

export const DAMAGE: FindingId[] = ['bad-checksum', 'truncated', 'stray-bytes']
export const DAMAGE_FILTER = 'noise || check == "bad"'

export const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0)
export const unitsOf = (link: LinkRecord): UnitRecord[] => link.units.filter((unit) => unit !== undefined)

export function unitFilter(units: UnitRecord[]): string {
  const numbers = units.map(({ unit }) => unit).filter((unit) => unit >= 0)
  if (numbers.length === 0) return 'framing == "pdu"'
  return numbers.length > 1 ? `unit in {${numbers.join(', ')}}` : `unit == ${numbers[0]}`
}

/** Shows just the listed rows, for what no field can express. */
export const rowFilter = ({ frames }: { frames: readonly number[] }): string =>
  frames.length > 0 ? `n in {${frames.join(', ')}}` : ''

/** Confidence that starts at `first` for one sighting and nears `most` with more. */
export const growing = (count: number, first: number, most: number): number => most - (most - first) / Math.sqrt(count)

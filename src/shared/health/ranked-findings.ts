import { plural } from '../base/text'
import { FINDINGS, type FindingId } from '../capture/findings'
import { describeException } from '../protocol/exceptions'
import type { Notation } from '../protocol/notation'
import { captureNotes } from './capture-notes'
import { ADVICE } from './causes/advice'
import { sum, unitsOf, type Cause } from './causes/cause'
import { hasBothDirections, onSerialLine } from './causes/conditions'
import type { Finding } from './causes/finding'
import { LIKELY, MIN_CAUSE_CONFIDENCE } from './causes/finding-words'
import { isUnreadable } from './causes/unreadable-line'
import { findCauses } from './found-causes'
import type { CaptureStatistics } from './records/capture-statistics'
import { isLog } from './records/link-record'

/** A finding with its place in the order, from 0 to 1. */
export type Ranked = Finding & { rank: number; explains: readonly string[] }

/** A finding on fewer frames than this, and on less than this share of them, is a stray sighting. */
export const RARE_COUNT = 3
export const RARE_SHARE = 0.02
/** From the top: likely causes and facts by their weights, then causes that are only possible, then stray sightings. */
const WEAK_CAUSE_RANK = 0.35
const RARE_RANK = 0.3
/** Keeps the order within one of those bands. */
const TIE_BREAK = 0.05
const JUST_BELOW = 0.001
const EXCEPTIONS_TOLD = 3
/** What stops all traffic with a device. */
const FATAL = [
  ...['inverted-polarity', 'line-settings', 'not-modbus', 'framing-mismatch', 'dead-unit', 'second-master'],
  ...['duplicate-address', 'last-byte-cut', 'first-byte-lost', 'connection-refused']
]
/** What a capture of one direction shows by its nature. */
const ONE_SIDED: FindingId[] = ['no-response', 'unexpected-response', 'duplicate-response']

function fromCause(cause: Cause): Ranked {
  const { id, title, harmless, count, frames, message, advice, filter, explains = [] } = cause
  const confidence = Math.round(cause.confidence * 100) / 100
  const likely = confidence >= LIKELY
  const severity =
    harmless || confidence < MIN_CAUSE_CONFIDENCE ? 'note' : likely && FATAL.includes(id) ? 'error' : 'warning'
  const rank = likely ? (cause.rank ?? cause.confidence) : WEAK_CAUSE_RANK + confidence * TIE_BREAK
  return { id, severity, title, confidence, count, frames, message, advice, filter, rank, explains }
}

function exceptionWords(statistics: CaptureStatistics): Pick<Finding, 'title' | 'message' | 'advice'> {
  const kinds = [...statistics.findings.exceptions.values()].sort((a, b) => b.count - a.count)
  const nameOf = (code: number) => describeException(code).name.toLowerCase()
  const told = kinds.slice(0, EXCEPTIONS_TOLD).map(({ unit, function: code, code: exception, count }) => {
    return `${unit < 0 ? 'The device' : `Unit ${unit}`} answered function ${code} with exception ${exception} (${nameOf(exception)}) ${plural(count, 'time')}.`
  })
  const more = kinds.length - told.length
  if (more > 0) told.push(`There ${more > 1 ? 'are' : 'is'} ${plural(more, 'more kind')}.`)
  const [{ code }] = kinds
  return {
    title: `${ADVICE.exception.title}: ${nameOf(code)}`,
    message: told.join(' '),
    advice: describeException(code).meaning
  }
}

function isOneSided({ links }: CaptureStatistics, id: FindingId): boolean {
  if (!ONE_SIDED.includes(id)) return false
  const twoSided = [...links.values()].filter(hasBothDirections)
  if (twoSided.length === 0) return true
  const timeouts = twoSided.flatMap(unitsOf).some(({ functions }) => functions.some((record) => record?.timeouts))
  return id === 'no-response' && !timeouts && twoSided.length < links.size
}

/** Many programs log frames without their checksum. Where answers come, it cannot have been missing on the wire. */
const isOnlyUnlogged = ({ links, findings }: CaptureStatistics, id: FindingId): boolean =>
  id === 'missing-checksum' &&
  !findings.byId.has('no-response') &&
  [...links.values()].every((link) => isLog(link) && link.sureAnswers > 0)

function fromFrames(statistics: CaptureStatistics, causes: Cause[]): Ranked[] {
  const links = [...statistics.links.values()]
  const serial = links.some(onSerialLine)
  return [...statistics.findings.byId].map(([id, { count, frames, example }]) => {
    const { title, weight, advice, offLine = advice } = ADVICE[id]
    const faults = count - sum(causes.map(({ excuses }) => excuses?.[id] ?? 0))
    const share = faults / statistics.rows.all
    const rare = faults < RARE_COUNT && share < RARE_SHARE
    return {
      ...{ id, title, confidence: 1, count, frames, advice: serial ? advice : offLine, explains: [] },
      severity:
        faults <= 0 || isOneSided(statistics, id) || isOnlyUnlogged(statistics, id) ? 'note' : FINDINGS[id].severity,
      message: `Frame ${frames[0]}${count > 1 ? `, the first of ${count.toLocaleString('en-US')}` : ''}: ${example}.`,
      filter: `finding == "${id}"`,
      rank: rare ? RARE_RANK + weight * TIE_BREAK : weight + share * TIE_BREAK,
      ...(id === 'exception' && exceptionWords(statistics)),
      ...(id === 'stray-bytes' &&
        links.length > 0 &&
        links.every(isUnreadable) && { title: 'Bytes arrive that are no Modbus frame' })
    } satisfies Ranked
  })
}

/** A likely cause stands above what it explains, and a merely possible one below. */
function orderByExplanation(all: Ranked[]): void {
  const alarms = all.filter(({ severity }) => severity !== 'note')
  const explainedBy = (cause: Ranked) => alarms.filter(({ id }) => id !== cause.id && cause.explains.includes(id))
  for (const cause of alarms.filter(({ confidence }) => confidence >= LIKELY)) {
    for (const fact of explainedBy(cause)) fact.rank = Math.min(fact.rank, cause.rank - JUST_BELOW)
  }
  for (const cause of alarms.filter(({ confidence }) => confidence < LIKELY)) {
    const facts = explainedBy(cause).map(({ rank }) => rank)
    if (facts.length > 0) cause.rank = Math.min(cause.rank, Math.max(...facts) - JUST_BELOW)
  }
}

/** Causes and findings on frames together: the likeliest explanation first, and notes last. */
export function rankFindings(statistics: CaptureStatistics, notation?: Notation): Ranked[] {
  const causes = [...findCauses(statistics, notation), ...captureNotes(statistics)]
  const all = [...causes.map(fromCause), ...fromFrames(statistics, causes)]
  orderByExplanation(all)
  const isNote = ({ severity }: Ranked) => Number(severity === 'note')
  return all
    .sort((a, b) => isNote(a) - isNote(b) || b.rank - a.rank)
    .filter(({ id }, i) => all.findIndex((other) => other.id === id) === i)
}

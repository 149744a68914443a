import { plural } from '../base/text'
import { FINDING_IDS } from '../capture/findings'
import type { Notation } from '../protocol/notation'
import { CAUSE_RULES, CLIENT_SIDE_RULES } from './causes'
import { applyRule, sum, type Cause } from './causes/cause'
import { HINT } from './causes/finding-words'
import { earlyCloses } from './causes/timing'
import { onLink } from './link-filter'
import type { CaptureStatistics } from './records/capture-statistics'
import type { LinkRecord } from './records/link-record'
import { together } from './records/occurrences'

/** A cause of damage with this much more confidence than another leaves that one a note. */
export const CLEAR_LEAD = 0.25
const MOST_LINKS_TOLD = 3
const MOST_LINKS_FILTERED = 10

const byConfidence = (a: Cause, b: Cause) => b.confidence - a.confidence

/** Damage needs only one explanation, and each cause is told once. */
export function settleRivals(found: Cause[]): Cause[] {
  const causes = [...found]
    .sort(byConfidence)
    .filter(({ id }, i, all) => all.findIndex((other) => other.id === id) === i)
  const rivals = causes.filter(({ explains }) => explains?.includes('bad-checksum'))
  return causes.map((cause) =>
    rivals.includes(cause) && cause.confidence < rivals[0].confidence - CLEAR_LEAD
      ? { ...cause, confidence: Math.min(cause.confidence, HINT) }
      : cause
  )
}

function causesByLink(
  { links, clientSides }: CaptureStatistics,
  notation?: Notation
): { link: LinkRecord; cause: Cause }[] {
  const devices = [...links.values()]
  const behindProxy = devices.find(({ channel }) => channel.proxySide === 'device')
  const on = (link: LinkRecord, causes: Cause[]) => settleRivals(causes).map((cause) => ({ link, cause }))
  return [
    ...devices.flatMap((link) =>
      on(
        link,
        CAUSE_RULES.flatMap((rule) => applyRule(rule, link, notation))
      )
    ),
    ...[...clientSides.values()].flatMap((link) =>
      on(link, [
        ...CLIENT_SIDE_RULES.flatMap((rule) => applyRule(rule, link, notation)),
        ...earlyCloses(link, behindProxy)
      ])
    )
  ]
}

/** One cause for each id, over all the links that have it. */
export function findCauses(statistics: CaptureStatistics, notation?: Notation): Cause[] {
  const found = causesByLink(statistics, notation).sort((a, b) => byConfidence(a.cause, b.cause))
  return [...new Set(found.map(({ cause }) => cause.id))].map((id) => {
    const all = found.filter(({ cause }) => cause.id === id)
    const [{ link, cause: best }] = all
    if (statistics.links.size <= 1) return { ...best, filter: onLink(statistics, link, best.filter) }
    const causes = all.map(({ cause }) => cause)
    const told = all.slice(0, MOST_LINKS_TOLD).map((each) => `${each.link.name}: ${each.cause.message}`)
    if (all.length > told.length) told.push(`The same holds for ${plural(all.length - told.length, 'more link')}.`)
    const filters = all
      .slice(0, MOST_LINKS_FILTERED)
      .map((each) => onLink(statistics, each.link, each.cause.filter))
      .filter(Boolean)
    return {
      ...best,
      ...together(causes),
      message: told.join(' '),
      filter: filters.length > 1 ? filters.map((each) => `(${each})`).join(' || ') : (filters[0] ?? ''),
      excuses: Object.fromEntries(
        FINDING_IDS.map((each) => [each, sum(causes.map(({ excuses }) => excuses?.[each] ?? 0))])
      )
    }
  })
}

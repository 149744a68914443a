import { readDiagnosis } from '@shared/api/health'
import type { OfCapture } from '../app/features'
import { enterView } from '../app/layout'
import { activate } from '../captures/captures'
import { useQuery } from '../engine/use-query'
import { REFRESH_MS } from '../health/use-health'
import { VerdictIcon } from '../health/VerdictIcon'
import { FindingHelp } from '../help/FindingHelp'

/** What the pasted text shows to be wrong, under the text itself. It says nothing if the verdict names no finding. */
export function PasteVerdict({ capture: { id, revision } }: OfCapture) {
  const { data } = useQuery(readDiagnosis, { capture: id }, revision, REFRESH_MS)
  const named = data?.findings.find(({ title }) => data.verdict.headline.includes(title))
  if (!data || !named) return null
  const { severity, headline } = data.verdict
  return (
    <section className={`paste-verdict note-${severity}`} aria-label="Verdict">
      <VerdictIcon severity={severity} />
      <p title={named.advice}>
        <strong>{headline}.</strong> {named.advice}
      </p>
      <button className="link" onClick={() => (activate(id), enterView('health'))}>
        See the evidence
      </button>
      <FindingHelp id={named.id} title={named.title} />
    </section>
  )
}

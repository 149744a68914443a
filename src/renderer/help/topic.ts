import { manual } from './bundled'
import { useHistory, visit } from './history'
import { INDEX_PAGE } from './page-paths'

/** A page with perhaps an anchor, as in "docs/sniffing.md#wiring", or the id of a finding or a cause. */
export type Topic = { page: string } | { finding: string }

/** Without a topic, stays where the reader was. */
export function turnTo(topic?: Topic): void {
  if (!topic && useHistory.getState().at >= 0) return
  const asked = topic && ('page' in topic ? manual.follow('', topic.page) : manual.explanationsOf(topic.finding)[0])
  const place = asked ?? manual.follow('', INDEX_PAGE)
  if (place) visit(place)
}

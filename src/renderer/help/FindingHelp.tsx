import { BookOpen } from 'lucide-react'
import { openManualAt } from './open-manual'
import './help.css'

/** A link to where the manual explains a finding or a cause. `title` tells it from others for a screen reader. */
export function FindingHelp({ id, title = id }: { id: string; title?: string }) {
  return (
    <button
      type="button"
      className="link help-link"
      aria-label={`Help on ${title}`}
      title="What this means and what to do, in the manual"
      onClick={() => openManualAt({ finding: id })}
    >
      <BookOpen />
      Help
    </button>
  )
}

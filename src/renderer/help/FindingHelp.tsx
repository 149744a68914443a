import { HelpLink } from './HelpLink'

/** A link to where the manual explains a finding or a cause. `title` tells it from others for a screen reader. */
export function FindingHelp({ id, title = id }: { id: string; title?: string }) {
  return (
    <HelpLink
      topic={{ finding: id }}
      aria-label={`Help on ${title}`}
      title="What this means and what to do, in the manual"
    >
      Help
    </HelpLink>
  )
}

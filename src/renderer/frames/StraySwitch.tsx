import { UnfoldVertical } from 'lucide-react'
import type { OfCapture } from '../app/features'
import { foldStrays } from '../captures/stray-bytes'
import { keysText } from '../ui/keys'
import { usePollsMode } from './list-mode'

export const STRAY_KEYS = 'S'

export const toggleStrays = (): void => foldStrays.set(!foldStrays.get())

export function StraySwitch({ capture }: OfCapture) {
  const fold = foldStrays.use()
  if (usePollsMode(capture.id) || capture.strays === 0) return null
  return (
    <button
      className="button quiet small stray-switch"
      aria-label="List stray bytes"
      title={`Give stray bytes lines of their own, in place of a tag on the frame beside them (${keysText(STRAY_KEYS)})`}
      aria-pressed={!fold}
      onClick={toggleStrays}
    >
      <UnfoldVertical />
      <span>List stray bytes</span>
    </button>
  )
}

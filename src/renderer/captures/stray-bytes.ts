import { z } from 'zod'
import type { CaptureInfo } from '@shared/api/captures'
import { defineSetting } from '../engine/settings'

/** Whether a few stray bytes are shown on the line of the frame beside them, rather than on one of their own. */
export const foldStrays = defineSetting('frames.foldStrays', z.boolean(), true)

export const lineCount = ({ lines, folded }: CaptureInfo, fold: boolean): number => (fold ? lines - folded : lines)

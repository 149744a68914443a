import { expect, test } from 'vitest'
import { drawTimeline } from '@shared/health/report/timeline-drawing'

test('the faults of a stretch are as high as their share, and one is always seen', () => {
  const marks = [1, 500, 1000].map((faults, i) => ({ lane: 1, from: i, to: i + 1, frames: 1000, faults, n: i + 1 }))
  const { boxes } = drawTimeline({ from: 0, to: 3, timed: true, lanes: ['Noise', 'Unit 1'], columns: [], marks }, 800)
  const heights = (tone) => boxes.filter((box) => box.tone === tone).map(({ height }) => height)
  expect([heights('fault'), heights('traffic').length]).toEqual([[4, 10, 20], 2])
})

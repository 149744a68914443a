import { expect, onTestFinished, test, vi } from 'vitest'
import { LiveDemo } from '@main/links/simulator/live-demo'
import { FrameStore } from '@shared/capture/frame-store'
import { Pipeline } from '@shared/pipeline/pipeline'
import { rowsOf } from '../../../../support/decode'

vi.mock('@main/links/time/clock', () => ({ now: () => Date.now() / 1000 }))

async function firstSeconds(seconds, startedAt) {
  vi.useFakeTimers({ now: startedAt })
  onTestFinished(() => void vi.useRealTimers())
  const store = new FrameStore()
  const pipeline = new Pipeline(store, {})
  const demo = new LiveDemo(pipeline)
  vi.advanceTimersByTime(seconds * 1000)
  await demo.stop()
  pipeline.end()
  return rowsOf(store)
}

test('the demo sends the same bytes whenever it is started', async () => {
  const bytesFrom = async (startedAt) => (await firstSeconds(20, startedAt)).map(({ raw }) => raw)
  const first = await bytesFrom(1_000_000)
  expect(first.length).toBeGreaterThan(200)
  expect(await bytesFrom(2_000_000)).toEqual(first)
})

test('the demo shows each of its faults within 15 s, and an undamaged exception first', async () => {
  const findings = (await firstSeconds(15, 0)).flatMap(({ findings }) => findings)
  expect(findings).toEqual(['exception', 'bad-checksum', 'no-response', 'stray-bytes'])
})

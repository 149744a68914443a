import { expect, test } from 'vitest'
import { decodeChunks } from '../../../../support/decode'
import { scoreRows, simulateBus } from '../../../../support/traffic'

const seed = Number(process.env.SEED ?? 1)

test.each([
  ['a clean bus', {}, 0.9995],
  ['a noisy bus', { damage: 0.03, glitch: 0.1 }, 0.995],
  ['a bus with vendor functions', { vendor: 0.1 }, 0.995]
])('%s behind a USB adapter is cut and paired', (_, faults, pairedFloor) => {
  const { chunks, truth } = simulateBus({ seed, exchanges: 2500, ...faults })
  const { found, paired, phantom } = scoreRows(decodeChunks(chunks, { chunking: 'read', line: { baud: 19200 } }), truth)
  expect(found).toBeGreaterThanOrEqual(0.9995)
  expect(paired).toBeGreaterThanOrEqual(pairedFloor)
  expect(phantom).toBeLessThanOrEqual(0.0005)
})

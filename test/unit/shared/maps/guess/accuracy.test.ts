import { expect, test } from 'vitest'
import { measureGuesses, scoreLines } from '../../../../support/guess-accuracy'

// DEVICES=2000 FIRST_SEED=100001 npx vitest run test/unit/shared/maps/guess/accuracy   prints the figures in docs/maps.md.
const { DEVICES, FIRST_SEED } = process.env

test('guesses and warnings are mostly right on simulated devices', { timeout: 600_000 }, () => {
  const scores = measureGuesses(Number(FIRST_SEED ?? 1), Number(DEVICES ?? 120))
  if (DEVICES) console.log(scoreLines(scores).join('\n'))
  const share = (measure) => scores[measure].right / scores[measure].of
  expect(share('moving 32-bit values')).toBeGreaterThan(0.95)
  expect(share('moving 16-bit values')).toBeGreaterThan(0.8)
  expect(share('right map: no warning')).toBeGreaterThan(0.98)
  expect(share('map off by one: right repair')).toBeGreaterThan(0.8)
  expect(share('map word-swapped: right repair')).toBeGreaterThan(0.9)
})

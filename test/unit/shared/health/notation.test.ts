import { expect, test } from 'vitest'
import { diagnose } from '@shared/health/diagnosis'
import { decodeFile } from '../../../support/decode'
import { statisticsOf } from '../../../support/diagnose'
import { hexLog, read } from '../../../support/polls'

test('a request that is always ignored is named in the notation, and as on the wire without one', () => {
  const [ignored] = read(107, [0])
  const { store } = decodeFile(hexLog(Array.from({ length: 30 }, (_, i) => [ignored, ...read(0, [i])])))
  const told = (notation) =>
    diagnose(statisticsOf(store), false, notation).findings.find(({ id }) => id === 'flaky-unit').message
  expect(told()).toContain('function 3 at 107.')
  expect(told({ address: 'modicon', register: 'hex' })).toContain('function 3 at 40108.')
})

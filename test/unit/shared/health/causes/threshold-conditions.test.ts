import { expect, test } from 'vitest'
import { Direction } from '@shared/capture/chunk'
import { Framing } from '@shared/capture/framing-names'
import { FRAMINGS_BY_ID } from '@shared/framing/framings'
import * as conditions from '@shared/health/causes/conditions'
import { hasForeignMessages, isMostlyForeign } from '@shared/health/causes/foreign'
import { collidesLate, interruptions, usualAnswerMs } from '@shared/health/causes/interruptions'
import { isUnreadable } from '@shared/health/causes/unreadable-line'
import { foreignRuns, HEALTHY, NETWORK, ONLY_ANSWERS } from '../threshold-rules'
import { BUS, durations, linkOf, only } from '../threshold-traffic'

const CONDITIONS = {
  ...conditions,
  hasForeignMessages,
  isMostlyForeign,
  isUnreadable,
  hasUnreadableDirection: (link) => conditions.unreadableDirections(link).length > 0,
  isInterrupted: (link) => interruptions(link).length > 0,
  answersSlowly: (link) => usualAnswerMs(link) > 100,
  collidesLate: (link) => collidesLate(link, link.units[2])
}

const ENVELOPE = FRAMINGS_BY_ID.findIndex(({ envelope }) => envelope)
const BOTH = (1 << Direction.Out) | (1 << Direction.In)
const UNANSWERED = { 'requests.count': 100, sureRequests: 100, surelyPaired: 0, sureAnswers: 0, 'answers.count': 0 }
const ONE_WAY = { ...UNANSWERED, directions: 1 << Direction.Out }
const UNASKED = { 'answers.count': 100, sureAnswers: 100, sureRequests: 0, paired: 0 }
const repeat = (count, value) => Array(count).fill(value)
const waits = (usual, ...all) => ({ timelyMs: durations(usual), waits: all.flat().map((ms) => ({ n: 1, ms })) })
const garbage = (usual, count, ms) => ({
  timelyMs: durations(usual),
  'unit1.garbled.count': count,
  'unit1.garbledDelay': count * ms
})
const bytes = (bad, good) => ({
  'damage.badBytes': only(Direction.In, bad),
  'damage.goodBytes': only(Direction.In, good)
})
const garbledAnswers = (bad, answers, rows) => ({
  ...bytes(bad, 99),
  'answers.count': answers,
  'damage.garbled.count': rows
})

// Each row: the condition, the quantity, the last value without it, the first with it, and the record.
test.each([
  ['isNetwork', 'medium', 'serial', 'tcp', (medium) => ({ 'channel.medium': medium })],
  ['isNetwork', 'medium', 'unknown', 'udp', (medium) => ({ 'channel.medium': medium })],
  ['hasEnvelope', 'envelopes', 0, 1, (n) => ({ framed: only(ENVELOPE, n) })],
  [
    'hasNetworkFraming',
    'MBAP headers in 100 rows',
    9,
    10,
    (n) => ({ 'damage.mbapHeaders': n, framed: only(Framing.Rtu, 100) })
  ],
  [
    'hasNetworkFraming',
    'runs of noise beside 10 frames',
    91,
    90,
    (n) => ({ 'damage.noise': n, framed: only(Framing.Tcp, 10) })
  ],
  ['hasNetworkFraming', 'envelopes', 0, 1, (n) => ({ framed: only(ENVELOPE, n) })],
  ['hasRequests', 'requests', 0, 1, (n) => ({ 'requests.count': n })],
  ['isUnanswered', 'requests', 0, 1, (n) => ({ ...UNANSWERED, 'requests.count': n })],
  ['isUnanswered', 'sure exchanges', 1, 0, (n) => ({ ...UNANSWERED, surelyPaired: n })],
  [
    'isUnanswered',
    'misread answers in 1000',
    41,
    40,
    (n) => ({ ...UNANSWERED, 'requests.count': 1000, sureAnswers: n })
  ],
  ['isUnanswered', 'repeated writes', 26, 25, (n) => ({ ...UNANSWERED, 'answers.count': n })],
  ['hasGarbledAnswers', 'garbled rows', 25, 26, (n) => ({ ...UNANSWERED, 'damage.garbled.count': n })],
  ['hasOnlyRequests', 'directions', BOTH, 1 << Direction.Out, (directions) => ({ ...ONE_WAY, directions })],
  ['hasOnlyRequests', 'an own connection', true, false, (own) => ({ ...ONE_WAY, 'connections.isOwn': own })],
  ['hasOnlyRequests', 'a report', 'Timeout', '', (text) => ({ ...ONE_WAY, 'connections.timeoutAfterRequest': text })],
  ['hasBothDirections', 'sure exchanges', 0, 1, (n) => ({ ...ONE_WAY, surelyPaired: n })],
  ['hasOnlyAnswers', 'sure answers', 0, 1, (n) => ({ ...UNASKED, sureAnswers: n })],
  ['hasOnlyAnswers', 'misread requests', 5, 4, (n) => ({ ...UNASKED, sureRequests: n })],
  ['hasOnlyAnswers', 'paired writes', 50, 49, (n) => ({ ...UNASKED, paired: n })],
  ['hasUnreadableDirection', 'bad bytes in 100', 84, 85, (n) => bytes(n, 100 - n)],
  ['isUnreadable', 'bytes', 2, 3, (n) => bytes(n, 0)],
  ['isUnreadable', 'bytes where answers are due', 2, 3, (n) => garbledAnswers(n, 0, 3)],
  ['isUnreadable', 'good answers', 1, 0, (n) => garbledAnswers(9, n, 3)],
  ['isUnreadable', 'garbled answers', 0, 1, (n) => garbledAnswers(9, 0, n)],
  ['hasForeignMessages', 'different messages', 1, 2, (n) => ({ 'damage.distinctStructured': n })],
  ['hasForeignMessages', 'messages in 100 runs', 59, 60, (n) => ({ ...foreignRuns(n), 'damage.noise': 100 })],
  ['isMostlyForeign', 'messages in 100 rows', 49, 50, (n) => ({ ...foreignRuns(n), 'damage.garbled.count': 100 })],
  [
    'answersSlowly',
    'slow answers in 100',
    10,
    11,
    (n) => ({ timelyMs: durations(...repeat(n, 500), ...repeat(100 - n, 10)) })
  ],
  ['isInterrupted', 'hasty requests in 100', 49, 50, (n) => waits(80, repeat(n, 60), repeat(100 - n, 900))],
  ['isInterrupted', 'very hasty requests', 2, 3, (n) => waits(90, repeat(n, 5), repeat(9, 900))],
  ['isInterrupted', 'ms of very hasty requests', 30, 29, (ms) => waits(90, repeat(3, ms), repeat(9, 900))],
  ['isInterrupted', 'steady waits', 3, 2, (n) => waits(900, repeat(n, 200))],
  ['isInterrupted', 'ms of steady waits', 91, 90, (ms) => waits(900, repeat(3, ms))],
  ['isInterrupted', 'ms of the shortest wait', 81, 80, (ms) => waits(900, ms, 100, 100)],
  ['isInterrupted', 'short waits in 100', 20, 21, (n) => waits(900, repeat(n, 10), repeat(100 - n, 200))],
  ['isInterrupted', 'medium', NETWORK, {}, (more) => ({ ...waits(900, 10), ...more })],
  ['isInterrupted', 'chunking', 'relayed', 'message', (each) => ({ ...waits(900, 10), 'channel.chunking': each })],
  ['isInterrupted', 'directions', ONLY_ANSWERS, {}, (more) => ({ ...waits(900, 10), ...more })],
  ['collidesLate', 'garbled rows', 1, 2, (n) => garbage(10, n, 500)],
  ['collidesLate', 'ms after quick answers', 90, 91, (ms) => garbage(10, 2, ms)],
  ['collidesLate', 'ms after slow answers', 150, 151, (ms) => garbage(100, 2, ms)]
])('%s by %s: not at %j, but at %j', (name, _, without, withIt, record) => {
  expect([without, withIt].map((value) => CONDITIONS[name](linkOf(HEALTHY, BUS, record(value))))).toEqual([false, true])
})

import { expect, test } from 'vitest'
import { durationText } from '@shared/base/time-text'
import { Direction } from '@shared/capture/chunk'
import { Framing } from '@shared/capture/framing-names'
import { FRAMINGS_BY_ID } from '@shared/framing/framings'
import { applyRule } from '@shared/health/causes/cause'
import { connectionPerRequest, droppedConnections, failedConnections } from '@shared/health/causes/connections'
import * as contention from '@shared/health/causes/contention'
import {
  onlyAnswers,
  onlyRequests,
  unansweredFraming,
  unprovenEcho,
  wrongFraming
} from '@shared/health/causes/one-sided'
import { answersBehind, backlog, closedBeforeAnswer, lateAnswers, slowAnswers } from '@shared/health/causes/timing'
import {
  BACKLOG,
  describeRule,
  foreignRuns,
  HEALTHY,
  IN_LOG,
  MBAP,
  NETWORK,
  NO_TIMES,
  ONLY_ANSWERS,
  OTHER_CLIENT
} from '../threshold-rules'
import { BUS, crossed, durations, linkOf, LOG, missed, only, polls, TCP } from '../threshold-traffic'

const STUCK = { 'wrongIds.isStuck': true }
const HASTY = { waits: [{ n: 1, ms: 5, late: false }] }
const LATE_GARBAGE = { 'unit1.garbled.count': 50, 'unit1.garbledDelay': 50 * 500 }

describeRule('received requests', contention.receivedRequests, {}, [
  ['likely', 'one', OTHER_CLIENT],
  ['silent', 'none', {}],
  ['silent', 'MBAP headers', { ...OTHER_CLIENT, ...MBAP }]
])

describeRule(
  'interrupted requests',
  contention.interruptedRequests,
  { traffic: [...polls(5), ...crossed(10.1, 0.04)] },
  [
    ['likely', 'crossed exchanges', {}],
    ['hint', 'no overlap', HASTY],
    ['likely', 'a collision', { ...HASTY, 'damage.garbled.count': 1 }],
    ['silent', 'a network', NETWORK],
    ['silent', 'one direction', ONLY_ANSWERS],
    ['silent', 'no times', NO_TIMES],
    ['silent', 'a request received', OTHER_CLIENT],
    ['possible', 'a log', IN_LOG]
  ]
)

describeRule('unsolicited answers', contention.unsolicitedAnswers, {}, [
  ['silent', 'none', {}],
  ['hint', 'one', { 'unsolicitedResponses.count': 1 }],
  ['possible', 'many', { 'unsolicitedResponses.count': 999 }],
  ['silent', 'MBAP headers', { 'unsolicitedResponses.count': 9, ...MBAP }]
])

describeRule("another client's answers", contention.answersForOthers, {}, [
  ['silent', 'none', {}],
  ['possible', 'one', { 'wrongIds.unrelated.count': 1 }],
  ['silent', 'an id that is stuck', { 'wrongIds.unrelated.count': 1, ...STUCK }]
])

const twice = (count) => ({ 'unit1.extra.count': count })
const WRECKS = { 'unit1.garbled.count': 100, 'damage.garbled.count': 100 }
describeRule('a shared address', contention.sharedAddress, { base: { 'unit1.requests': 100, 'unit2.requests': 100 } }, [
  ['likely', '30 second answers in 100', twice(30)],
  ['silent', '29', twice(29)],
  ['likely', 'half as many from another unit', { ...twice(60), 'unit2.extra.count': 30 }],
  ['silent', 'more', { ...twice(60), 'unit2.extra.count': 31 }],
  ['likely', 'as many late answers', { ...twice(30), 'unit1.late.count': 30 }],
  ['silent', 'more of those', { ...twice(30), 'unit1.late.count': 31 }],
  ['silent', 'MBAP headers', { ...twice(30), ...MBAP }],
  ['silent', 'one direction', { ...twice(30), ...ONLY_ANSWERS }],
  ['likely', 'copies on a bus', { 'unit1.copied.count': 30 }],
  ['silent', 'copies in a log', { 'unit1.copied.count': 30, ...IN_LOG }],
  ['likely', 'one second answer on a bus', { 'unit1.requests': 1, ...twice(1) }],
  ['possible', 'one in a log', { 'unit1.requests': 1, ...twice(1), ...IN_LOG }],
  ['likely', '40 near misses in 100 collisions', { ...WRECKS, 'damage.oneBit.count': 40 }],
  ['silent', '41', { ...WRECKS, 'damage.oneBit.count': 41 }],
  ['likely', 'three collisions', { 'unit1.requests': 3, 'unit1.garbled.count': 3 }],
  ['silent', 'two', { 'unit1.requests': 3, 'unit1.garbled.count': 2 }],
  ['silent', 'garbage on a network', { ...WRECKS, ...NETWORK }],
  ['silent', 'garbage of another protocol', { ...WRECKS, ...foreignRuns(100) }],
  ['silent', 'garbage that comes late', LATE_GARBAGE],
  ['possible', 'no other unit to compare', { ...WRECKS, 'unit2.requests': 0 }],
  ['likely', 'two late answers on the bus', { ...WRECKS, 'unit2.late.count': 2 }],
  ['possible', 'three', { ...WRECKS, 'unit2.late.count': 3 }],
  ['possible', 'two and a hasty request', { ...WRECKS, 'unit2.late.count': 2, ...HASTY }]
])

describeRule('saturation', contention.saturation, { base: { load: 0.8, paired: 20 } }, [
  ['likely', '20 exchanges at 80 %', {}],
  ['silent', '79 %', { load: 0.79 }],
  ['silent', '19 exchanges', { paired: 19 }],
  ['possible', 'a miss', { 'unit1.silence.all.count': 1 }]
])

const LATE = { 'unit1.late.count': 1 }
describeRule('late answers', lateAnswers, {}, [
  ['likely', 'one', LATE],
  ['silent', 'none', {}],
  ['silent', 'one direction', { ...LATE, ...ONLY_ANSWERS }],
  ['silent', 'another client', { ...LATE, ...OTHER_CLIENT }],
  ['silent', 'a backlog', { ...LATE, ...BACKLOG }],
  ['hint', 'a hasty request', { ...LATE, ...HASTY }],
  ['likely', 'late garbage on a bus', LATE_GARBAGE],
  ['silent', 'late garbage on a network', { ...LATE_GARBAGE, ...NETWORK }]
])

test.each([
  [200, 400],
  [201, 500]
])('for an answer after %i ms, a timeout of %i ms is advised', (slowest, advised) => {
  const [{ advice }] = applyRule(lateAnswers, linkOf(HEALTHY, BUS, { ...LATE, 'unit1.slowestLate': slowest }))
  expect(advice).toContain(`at least ${durationText(advised)}.`)
})

describeRule('answers to earlier requests', answersBehind, { base: { 'wrongIds.earlier.count': 1 } }, [
  ['likely', 'one', {}],
  ['silent', 'none', { 'wrongIds.earlier.count': 0 }],
  ['silent', 'an id that is stuck', STUCK],
  ['silent', 'a backlog', BACKLOG]
])

const closedAfter = (ms) => ({ 'connections.abandoned.count': 1, 'connections.abandonedAfterMs': durations(ms) })
describeRule('an early close', closedBeforeAnswer, { base: { ...closedAfter(300), slowestMs: 301 } }, [
  ['likely', 'an answer that took longer', {}],
  ['silent', 'none that did', { slowestMs: 300 }],
  ['possible', 'no answer, after 499 ms', { ...closedAfter(499), 'answers.count': 0 }],
  ['silent', 'no answer, after 500 ms', { ...closedAfter(500), 'answers.count': 0 }],
  ['silent', 'no request given up', { 'connections.abandoned.count': 0 }],
  ['silent', 'one direction', ONLY_ANSWERS],
  ['silent', 'no times', NO_TIMES],
  ['silent', 'a backlog', BACKLOG]
])

describeRule('a backlog', backlog, { base: BACKLOG }, [
  ['likely', 'times', {}],
  ['silent', 'none', NO_TIMES]
])

describeRule('slowness', slowAnswers, {}, [
  ['likely', 'one slow answer', { 'slow.count': 1 }],
  ['silent', 'none', {}],
  ['silent', 'a backlog', { 'slow.count': 1, ...BACKLOG }]
])

describeRule('dropping', droppedConnections, {}, [
  ['likely', 'one while an answer is due', { 'connections.droppedWaiting.count': 1 }],
  ['likely', 'one in a log', { 'connections.loggedDrops.count': 1 }],
  ['silent', 'none', {}]
])

describeRule('failing to connect', failedConnections, {}, [
  ['likely', 'one failure', { 'connections.failed.count': 1 }],
  ['silent', 'none', {}]
])

describeRule('a connection per request', connectionPerRequest, { base: { 'connections.ended': 100 } }, [
  ['likely', '80 of 100', { 'connections.singleUse.count': 80 }],
  ['silent', '79', { 'connections.singleUse.count': 79 }]
])

const ENVELOPE = FRAMINGS_BY_ID.findIndex(({ envelope }) => envelope)
const askedIn = (framing) => ({ requestsIn: only(framing, 4) })
const toldIn = (framing) => ({ answersIn: only(framing, 4), 'answers.count': 4, sureAnswers: 4 })
describeRule('the wrong framing', wrongFraming, { traffic: missed(4), channel: TCP }, [
  ['likely', 'RTU to port 502', {}],
  ['hint', 'RTU to another port', { 'channel.server': '127.0.0.1:8899' }],
  ['silent', 'RTU to no known port', { 'channel.server': undefined }],
  ['silent', 'RTU on a serial line', { 'channel.medium': 'serial' }],
  ['silent', 'MBAP to port 502', askedIn(Framing.Tcp)],
  ['likely', 'MBAP on a serial line', { ...askedIn(Framing.Tcp), 'channel.medium': 'serial' }],
  ['silent', 'bare PDUs', askedIn(Framing.Pdu)],
  ['silent', 'envelopes', askedIn(ENVELOPE)],
  ['silent', 'an exchange', { paired: 1 }],
  ['likely', 'RTU answered in MBAP', toldIn(Framing.Tcp)],
  ['silent', 'such answers and no request', { ...toldIn(Framing.Tcp), 'requests.count': 0 }],
  ['likely', 'one repeat that passes for an answer', { ...toldIn(Framing.Rtu), 'answers.count': 1, sureAnswers: 0 }],
  ['silent', 'RTU answered in RTU', toldIn(Framing.Rtu)],
  ['silent', 'MBAP answered in bare PDUs', { ...askedIn(Framing.Tcp), ...toldIn(Framing.Pdu) }],
  ['silent', 'MBAP answered in envelopes', { ...askedIn(Framing.Tcp), ...toldIn(ENVELOPE) }]
])

const inBoth = (rtu, tcp) => Object.assign(only(Framing.Tcp, tcp), { [Framing.Rtu]: rtu })
describeRule(
  'one framing unanswered',
  unansweredFraming,
  { base: { requestsIn: inBoth(3, 2), answersIn: inBoth(3, 0) } },
  [
    ['possible', 'two such requests', {}],
    ['silent', 'one', { requestsIn: inBoth(3, 1) }],
    ['likely', 'one on a connection of our own', { requestsIn: inBoth(3, 1), 'connections.isOwn': true }],
    ['silent', 'none', { requestsIn: inBoth(3, 0), 'connections.isOwn': true }],
    ['possible', 'the framings the other way round', { requestsIn: inBoth(2, 3), answersIn: inBoth(0, 3) }],
    ['silent', 'no exchange', { paired: 0 }],
    ['silent', 'an answer in it', { answersIn: inBoth(3, 1) }],
    ['silent', 'requests of the other missing', { requestsIn: inBoth(2, 2) }],
    [
      'silent',
      'answers in bare PDUs',
      { requestsIn: Object.assign(inBoth(0, 2), { [Framing.Pdu]: 3 }), answersIn: only(Framing.Pdu, 3) }
    ]
  ]
)

describeRule('only answers', onlyAnswers, {}, [
  ['likely', 'no request', ONLY_ANSWERS],
  ['silent', 'exchanges', {}]
])

describeRule('only requests', onlyRequests, { traffic: missed(4), channel: LOG }, [
  ['likely', 'no answer', {}],
  ['silent', 'an exchange', { surelyPaired: 1 }],
  ['silent', 'garbled answers', { 'damage.garbled.count': 2 }]
])

const REPEATS = { 'repeated.count': 2 }
const RECEIVED = { directions: 1 << Direction.In, 'receivedRequests.count': 1 }
describeRule('an unproven echo', unprovenEcho, { traffic: missed(4), channel: LOG, base: { 'repeated.count': 0 } }, [
  ['hint', 'every request twice', REPEATS],
  ['silent', 'fewer repeats', { 'repeated.count': 1 }],
  ['silent', 'more', { 'repeated.count': 3 }],
  ['silent', 'no request', { 'requests.count': 0 }],
  ['silent', 'a connection of our own', { ...REPEATS, 'connections.isOwn': true }],
  ['silent', 'a network', { ...REPEATS, ...NETWORK }],
  ['silent', 'a sure answer', { ...REPEATS, sureAnswers: 1 }],
  ['hint', 'a log that only receives a request', RECEIVED],
  ['silent', 'one that receives none', { ...RECEIVED, 'receivedRequests.count': 0 }],
  ['silent', 'one that sends too', { ...RECEIVED, directions: (1 << Direction.In) | (1 << Direction.Out) }],
  ['silent', 'a port that only receives a request', { ...RECEIVED, 'channel.medium': 'serial' }]
])

test("the client's wait is told from the best source, and only beside the time of the answers", () => {
  const waits = { ...LATE, 'unit1.slowestLate': 900, waits: [{ n: 1, ms: 300, late: true }] }
  const closed = { ...waits, 'connections.abandonedAfterMs': durations(400) }
  const own = { ...closed, 'connections.ownTimeoutMs': durations(500) }
  const told = (changes) =>
    /waits about (.+?);/.exec(applyRule(lateAnswers, linkOf(HEALTHY, BUS, changes))[0].message)?.[1]
  expect([waits, closed, own].map(told)).toEqual([300, 400, 500].map((ms) => durationText(ms)))
  expect(
    [
      { ...waits, waits: [] },
      { ...own, 'unit1.slowestLate': 0 }
    ].map(told)
  ).toEqual([undefined, undefined])
})

import { expect, test } from 'vitest'
import { FRAMINGS_BY_ID } from '@shared/framing/framings'
import { applyRule } from '@shared/health/causes/cause'
import { unitScan } from '@shared/health/causes/scan'
import { deadUnits, flakyUnits, nothingAnswers, outages } from '@shared/health/causes/silence'
import { answeredBroadcasts, mistimedRequests, modiconAddress } from '@shared/health/causes/units'
import { rtu } from '../../../../support/decode'
import { describeRule, HEALTHY, MBAP, NETWORK, ONLY_ANSWERS, UNREAD_LINE } from '../threshold-rules'
import { BUS, good, linkOf, missed, only, refusal, run, rx, sweep, times, tx } from '../threshold-traffic'

const misses = (count) => ({ 'unit1.silence.all.count': count })
const drops = (count) => ({ 'connections.droppedWaiting.count': count })
const stopped = (run, all) => ({ 'unit1.answers': 1, 'unit1.silence.run': run, ...misses(all) })
const OWN = { 'connections.isOwn': true }
const UNANSWERED = { surelyPaired: 0, sureAnswers: 0, 'answers.count': 0 }

describeRule(
  'a link on which nothing answers',
  nothingAnswers,
  { traffic: missed(4), base: { ...OWN, ...misses(4) } },
  [
    ['likely', 'a connection of our own', {}],
    ['silent', "somebody else's", { 'connections.isOwn': false }],
    ['silent', 'an exchange', { surelyPaired: 1 }],
    ['silent', 'garbled answers', { 'damage.garbled.count': 2 }],
    ['likely', 'fewer drops than misses', drops(3)],
    ['silent', 'as many', drops(4)],
    ['silent', 'as many in a log', { 'connections.loggedDrops.count': 4 }],
    ['possible', 'an unread line', UNREAD_LINE],
    ['silent', 'no miss yet', misses(0)],
    ['likely', 'no miss but a reported timeout', { ...misses(0), 'connections.timeoutAfterRequest': 'Timeout' }]
  ]
)

describeRule('a dead unit', deadUnits, { base: { 'unit1.answers': 0, ...misses(2) } }, [
  ['likely', 'two misses', {}],
  ['silent', 'one', misses(1)],
  ['likely', 'one that a gateway reports', { ...misses(1), 'unit1.gatewayReports': 1 }],
  ['likely', 'fewer garbled answers than misses', { 'unit1.garbled.count': 1 }],
  ['silent', 'as many', { 'unit1.garbled.count': 2 }],
  ['likely', 'five misses at the end', stopped(5, 5)],
  ['silent', 'four', stopped(4, 4)],
  ['likely', '81 of 100 misses at the end', stopped(81, 100)],
  ['silent', '80', stopped(80, 100)],
  ['silent', 'one direction', ONLY_ANSWERS],
  ['likely', 'a connection of our own', OWN],
  ['silent', 'no answer at all on it', { ...OWN, ...UNANSWERED }],
  ['likely', 'no answer at all in two directions', { ...UNANSWERED, directions: 7 }],
  ['silent', 'a drop for each miss', drops(2)],
  ['possible', 'an unread line', UNREAD_LINE]
])

describeRule('an outage', outages, { traffic: [...good(2), ...missed(5), ...good(1)] }, [
  ['likely', 'five misses in a row', {}],
  ['likely', '50 of 100 misses in outages', { ...misses(100), 'unit1.silence.inOutages.count': 50 }],
  ['silent', '49', { ...misses(100), 'unit1.silence.inOutages.count': 49 }],
  ['silent', 'a unit that has stopped since', { 'unit1.silence.run': 5 }],
  ['silent', 'one direction', ONLY_ANSWERS],
  ['possible', 'an unread line', UNREAD_LINE]
])

describeRule('a flaky unit', flakyUnits, { base: { 'unit1.requests': 1000, ...misses(20) } }, [
  ['likely', '20 misses in 1000', {}],
  ['silent', '19', misses(19)],
  ['silent', 'no answer', { 'unit1.answers': 0, 'unit1.garbled.count': 20 }],
  ['silent', 'all misses at the end', { 'unit1.silence.run': 20 }],
  ['silent', 'all misses in outages', { 'unit1.silence.inOutages.count': 20 }],
  ['likely', '21 misses beside 10 garbled rows', { ...misses(21), 'damage.garbled.count': 10 }],
  ['hint', '20', { 'damage.garbled.count': 10 }],
  ['hint', '20 beside 10 late answers', { 'unit1.late.count': 10 }],
  ['silent', 'one direction', ONLY_ANSWERS],
  ['silent', 'a drop for each miss', drops(20)],
  ['possible', 'an unread line', UNREAD_LINE]
])

test('three stopped units are told one by one', () => {
  const traffic = [...times(4, (i) => [...good(1, i + 1), ...missed(5, i + 1)]), ...good(1, 9)]
  expect(applyRule(deadUnits, linkOf(traffic, BUS))[0].message.match(/last answered/g)).toHaveLength(3)
})

const polled = (count) => ({ 'unit1.functions.3.cycles': count })
describeRule('a repeated scan', unitScan, { traffic: [...times(3, () => [...good(1), ...sweep(5)]), ...good(1)] }, [
  ['likely', 'two polls for each', polled(6)],
  ['silent', 'fewer', polled(5)],
  ['silent', 'units out of order', { ...polled(6), 'unit4.firstRequest': 1 }],
  ['silent', 'a gap in the numbers', { ...polled(6), 'unit6.unit': 7 }]
])

test('units that a scan has tried are not dead, and do not refuse a Modicon number', () => {
  const ask = (unit) => times(2, () => [tx(rtu(unit, '03 9C41 0001'))])
  const ids = (units) => run([...good(1), ...times(units, (i) => ask(i + 2)), ...good(1)]).findings.map(({ id }) => id)
  expect(
    [4, 5].map((units) => ['dead-unit', 'modicon-address'].filter((id) => ids(units).includes(id)).length)
  ).toEqual([2, 0])
})

test('the link is said to work only if a unit still answers', () => {
  const said = (changes) => applyRule(deadUnits, linkOf(HEALTHY, BUS, { ...stopped(5, 5), ...changes }))[0].message
  expect([{}, { 'unit2.answers': 0 }].map((each) => said(each).includes('Other units answer'))).toEqual([true, false])
})

const ignored = (count) => ({ 'unit1.addresses.refused.count': 0, 'unit1.addresses.unanswered.count': count })
describeRule('a Modicon number', modiconAddress, { traffic: refusal('03 9C41 0001') }, [
  ['likely', '40001 refused', {}],
  ['silent', 'one direction', ONLY_ANSWERS],
  [
    'silent',
    'an envelope',
    {
      framed: only(
        FRAMINGS_BY_ID.findIndex(({ envelope }) => envelope),
        1
      )
    }
  ],
  ['silent', 'no such address', { 'unit1.addresses.address': 0 }],
  ['silent', 'five digits served', { 'unit1.addresses.servesHigh': true }],
  ['possible', '40002', { 'unit1.addresses.address': 40002 }],
  ['likely', '40002 and a low address served', { 'unit1.addresses.address': 40002, 'unit1.addresses.servesLow': true }],
  ['likely', '40001 ignored twice', ignored(2)],
  ['hint', 'once', ignored(1)],
  ['hint', 'a unit that answers nothing', { ...ignored(2), 'unit1.answers': 0 }]
])

const WRITE = rtu(0, '05 0001 FF00')
describeRule(
  'an answered broadcast',
  answeredBroadcasts,
  { traffic: [...good(1), ...good(1, 2), tx(WRITE), rx(WRITE)] },
  [
    ['likely', 'a write and two other units', {}],
    ['silent', 'one that answers', { 'unit2.answers': 0 }],
    ['silent', 'no answer', { 'answeredBroadcasts.count': 0 }],
    ['silent', 'MBAP headers', MBAP],
    ['silent', 'a read of unit 0', { 'unit0.functions': only(4, {}) }]
  ]
)

/** Of 100 requests that break the silence rules, and of 100 that do not, so many go unanswered. */
const unanswered = (mistimed, others) => ({ 'mistimed.unanswered.count': mistimed, ...misses(mistimed + others) })
describeRule(
  'mistimed requests',
  mistimedRequests,
  { base: { 'requests.count': 200, 'mistimed.all': 100, ...unanswered(20, 0) } },
  [
    ['likely', '20 of 100 unanswered', {}],
    ['silent', '19', unanswered(19, 0)],
    ['likely', 'three times the misses of the others', unanswered(75, 25)],
    ['silent', 'fewer', unanswered(74, 25)],
    ['likely', 'two of two', { 'mistimed.all': 2, ...unanswered(2, 0) }],
    ['silent', 'one of one', { 'mistimed.all': 1, ...unanswered(1, 0) }],
    ['silent', 'a network', NETWORK],
    ['silent', 'one direction', ONLY_ANSWERS]
  ]
)

test('an outage counts the missed requests, or else the failed connections', () => {
  const failures = { 'connections.outage': { back: 1, seconds: 9, failures: 2 }, 'connections.failedInOutages': 2 }
  const count = (traffic) => applyRule(outages, linkOf(traffic, BUS, failures))[0].count
  expect([[...good(2), ...missed(5), ...good(1)], good(2)].map(count)).toEqual([5, 2])
})

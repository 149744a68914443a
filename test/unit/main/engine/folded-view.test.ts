import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Direction } from '@shared/capture/chunk'
import { FINDING_BIT } from '@shared/capture/findings'
import { Frame, Kind } from '@shared/capture/frame'
import { FrameStore } from '@shared/capture/frame-store'
import { PAGE_ROWS } from '@shared/capture/page'
import { compileFilter } from '@shared/filter/compile'
import { frameBeside, MAX_FOLDED_BYTES, MAX_FOLDED_SECONDS } from '@shared/rows/stray-runs'
import { FoldedView } from '@main/engine/folded-view'
import { RowSet } from '@main/engine/row-set'
import { RowView } from '@main/engine/row-view'

const STRAY = FINDING_BIT['stray-bytes']
const frame = (more = {}) => ({ kind: Kind.Request, unit: 1, end: 8, ...more })
const stray = (more = {}) => ({ kind: Kind.Noise, findings: STRAY, end: 1, ...more })
const event = (type) => ({ type })

function add(store, row) {
  if (row.type) store.events.push({ after: store.count, channel: 0, time: NaN, message: '', ...row })
  else store.append(Object.assign(new Frame(), { bytes: new Uint8Array(8) }, row))
}

function listOf(rows, filter = '') {
  const store = new FrameStore()
  store.channels.push({ name: 'a' }, { name: 'b' }, { name: 'log', chunking: 'message' })
  for (const row of rows) add(store, row)
  const view = new RowView(store, compileFilter(filter))
  const folds = new FoldedView(store, view, filter)
  const entries = () => (folds.update(), Array.from({ length: folds.length }, (_, i) => folds.at(i)))
  const rowsOn = (n) => [n, ...(folds.straysOf(n) ?? []).map((run) => run.n)]
  /** As in "1+2 3": row 2 is on the line of frame 1. */
  const lines = () =>
    entries()
      .map((n) => (n > 0 ? rowsOn(n).join('+') : 'event'))
      .join(' ')
  return { store, view, folds, entries, rowsOn, lines }
}

test.each([
  ['after a frame', [frame(), stray(), frame()], '1+2 3'],
  ['before the first frame', [stray(), frame(), stray()], '2+1+3'],
  ['in a log', [stray, frame, stray, frame, stray].map((row) => row({ channel: 2 })), '2+1 4+3+5'],
  ['up to the limit', [frame(), stray({ end: MAX_FOLDED_BYTES })], '1+2'],
  ['over the limit', [frame(), stray({ end: MAX_FOLDED_BYTES + 1 })], '1 2'],
  ['alone', [stray(), stray()], '1 2'],
  ['between other noise', [frame(), stray(), stray(), stray(), frame()], '1+2 3 5+4'],
  ['that are a heartbeat', [frame(), stray({ findings: 0 })], '1 2'],
  ['with another finding', [frame(), stray({ findings: STRAY | FINDING_BIT.echo })], '1 2'],
  ['on another channel', [frame(), stray({ channel: 1 }), frame()], '1 2 3'],
  ['in place of an answer', [frame({ direction: Direction.Out }), stray({ direction: Direction.In })], '1 2'],
  [
    'before an answer',
    [frame({ direction: Direction.Out }), stray({ direction: Direction.In }), frame({ direction: Direction.In })],
    '1 3+2'
  ],
  ['nearer to the next frame', [frame({ time: 0 }), stray({ time: 0.09 }), frame({ time: 0.1 })], '1 3+2'],
  [
    'at the end of a slow frame',
    [frame({ time: 0, duration: 2 }), stray({ time: 2.01 }), frame({ time: 2.1 })],
    '1+2 3'
  ],
  ['just in time', [frame({ time: 0 }), stray({ time: MAX_FOLDED_SECONDS })], '1+2'],
  ['in a silence', [frame({ time: 0 }), stray({ time: MAX_FOLDED_SECONDS + 0.1 })], '1 2'],
  ['after a gap', [frame(), event('gap'), stray()], '1 event 2'],
  ['after a note', [frame(), event('note'), stray(), frame()], '1+2 event 3']
])('stray bytes %s', (_, rows, lines) => expect(listOf(rows).lines()).toBe(lines))

test.each([
  ['noise', '2 4'],
  ['noise || unit == 1', '1 2 4'],
  ['finding == stray-bytes || request', '1 2 3 4'],
  ['fault', '2 4'],
  ['unit == 2', '3+4'],
  ['n >= 2', '2 3+4']
])('the filter %s keeps in sight all that passes', (filter, lines) => {
  expect(listOf([frame(), stray(), frame({ unit: 2 }), stray()], filter).lines()).toBe(lines)
})

test('a folded row is found on the line of its frame, and gets its own when it is marked', () => {
  const { store, view, folds, lines } = listOf([frame(), stray(), frame(), stray()])
  expect(lines()).toBe('1+2 3+4')
  expect([1, 2, 3, 4].map((n) => folds.indexOf(n))).toEqual([0, 0, 1, 1])
  expect([...view.rows()]).toEqual([1, 2, 3, 4])
  store.marks.set(new Set([2]), '')
  store.revisedFrom = 2
  expect(lines()).toBe('1 2 3+4')
})

test('a row whose frame has left the window is listed', () => {
  const rows = Array.from({ length: PAGE_ROWS + 3 }, (_, i) => (i % 2 ? frame() : stray()))
  const { store, folds, lines } = listOf(rows)
  folds.update()
  store.dropBefore(PAGE_ROWS + 1)
  expect(lines()).toBe(`${PAGE_ROWS + 1} ${PAGE_ROWS + 2}+${PAGE_ROWS + 3}`)
})

test('while rows arrive and change, each that passes is in sight once, as if all had been there from the start', () => {
  const row = fc.constantFrom(
    frame(),
    frame({ unit: 2 }),
    frame({ channel: 1 }),
    stray(),
    stray(),
    event('gap'),
    event('note')
  )
  const steps = fc.array(fc.tuple(row, fc.boolean(), fc.nat(400)), { maxLength: 120, size: 'max' })
  fc.assert(
    fc.property(steps, fc.constantFrom('', '!(unit == 2)', 'fault'), (all, filter) => {
      const { store, view, folds, entries, rowsOn } = listOf([], filter)
      for (const [each, looks, changed] of all) {
        add(store, each)
        store.setFinding(changed, FINDING_BIT.echo)
        if (looks) folds.update()
      }
      const listed = entries()
      const inSight = listed
        .filter((n) => n > 0)
        .flatMap(rowsOn)
        .filter((n) => view.shows(n))
      expect(inSight.sort((a, b) => a - b)).toEqual([...view.rows()])
      listed.forEach((n, index) => n > 0 && expect(folds.indexOf(n)).toBe(index))
      const isFolded = (n) => frameBeside(store, n) > 0 && view.shows(frameBeside(store, n))
      expect(listed).toEqual(Array.from({ length: view.length }, (_, i) => view.at(i)).filter((n) => !isFolded(n)))
    })
  )
})

test('a row set counts as a list of its members does', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('add', 'add', 'add', 'dropFrom', 'dropBelow'), fc.nat(70)), {
    maxLength: 40,
    size: 'max'
  })
  fc.assert(
    fc.property(steps, (all) => {
      const set = new RowSet()
      let members = []
      for (const [step, by] of all) {
        const last = members.at(-1) ?? 100
        const n = { add: last + 1 + by, dropFrom: last + 10 - by, dropBelow: (members[0] ?? 100) + by }[step]
        set[step](n)
        members = step === 'add' ? [...members, n] : members.filter((each) => each < n === (step === 'dropFrom'))
        const probes = [1, n, ...members.flatMap((each) => [each, each + 1]), 10_000]
        expect(probes.map((at) => set.countBelow(at))).toEqual(
          probes.map((at) => members.filter((each) => each < at).length)
        )
      }
    })
  )
})

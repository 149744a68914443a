import { ScrollText } from 'lucide-react'
import { useEffect, useRef, useState, type CSSProperties, type KeyboardEvent } from 'react'
import { MAX_LINES } from '@shared/api/captures'
import { readPolls, type PollPage, type PollRow } from '@shared/api/polls'
import { TaskQueue } from '@shared/base/task-queue'
import { plural } from '@shared/base/text'
import { functionText } from '@shared/discovery/poll-record'
import { POLLS_FULL } from '@shared/discovery/poll-table'
import { assignment, list } from '@shared/protocol/phrases'
import type { OfCapture } from '../app/features'
import { Split } from '../app/Split'
import { engine } from '../engine/connection'
import { useNotation } from '../engine/notation'
import { useSlicedQuery } from '../engine/use-sliced-query'
import { ContextMenu } from '../ui/Menu'
import { Note } from '../ui/Note'
import { attempt } from '../ui/toasts'
import { useRowWindow } from '../ui/use-row-window'
import { copyAsScript, pollActions, selectPoll, useSelectedPolls } from './actions'
import { PollDetail } from './PollDetail'
import { PollHeader, PollLine, wordText } from './PollLine'
import './polls.css'

const ROW_HEIGHT = 23
const HEADER_HEIGHT = 26

const moves = new TaskQueue()

function PollsBar({ capture, page }: OfCapture & { page?: PollPage }) {
  const notation = useNotation()
  const latest = (label: string, row: PollRow | undefined, isFresh?: boolean) =>
    row && (
      <button className="link clip poll-news" data-fresh={isFresh} onClick={() => selectPoll(capture.id, row.id)}>
        {label}: {row.unit !== null && `unit ${row.unit}, `}
        {functionText(row.function)}{' '}
        {assignment(
          row.summary,
          row.write && row.table ? list(row.words.map((word) => wordText(row, word, notation))) : ''
        )}
      </button>
    )
  return (
    <div className="bar polls-bar">
      {page && (
        <span className="muted">
          {page.lines < page.total && `${page.lines.toLocaleString('en-US')} of `}
          {plural(page.total, 'distinct request')}
          {page.damaged > 0 && `, ${page.damaged.toLocaleString('en-US')} damaged left out`}
        </span>
      )}
      {page && page.progress < 1 && <progress aria-label="Reading polls" value={page.progress} />}
      {latest('Last write', page?.lastWrite, page?.lastWrite?.justWritten)}
      {latest('Newest', page?.lastNew, page?.lastNew?.isNew)}
      <span className="spacer" />
      <button
        className="button quiet small"
        title="Put the read cycle in the composer. Nothing is sent"
        disabled={!page?.lines || page.progress < 1}
        onClick={() => attempt(copyAsScript(capture))}
      >
        <ScrollText />
        Copy as script
      </button>
    </div>
  )
}

function Empty({ capture: { state }, page }: OfCapture & { page: PollPage }) {
  if (page.progress < 1 || state === 'loading') return <div className="empty">Reading polls…</div>
  if (page.total > 0) return <div className="empty">No request passes the filter.</div>
  return (
    <div className="empty">
      <strong>{state === 'live' ? 'No requests yet' : 'No requests in this capture'}</strong>
      <p>Each intact request gets a line here. Switch Polls off to see all the traffic.</p>
    </div>
  )
}

/** The frame list with one line per distinct request. */
export function PollsView({ capture }: OfCapture) {
  const { id } = capture
  const selected = useSelectedPolls((polls) => polls[id])
  const [count, setCount] = useState(0)
  const scroller = useRef<HTMLDivElement>(null)
  const view = useRowWindow(scroller, count, ROW_HEIGHT, { header: HEADER_HEIGHT })
  const { top, fit } = view
  const inView = { capture: id, selected, start: top, count: Math.min(MAX_LINES, fit + 1) }
  const { data: page, input, error } = useSlicedQuery(readPolls, inView, capture)
  if (page && page.lines !== count) setCount(page.lines)
  const poll = page?.selected
  const actions = poll && pollActions(capture, poll)

  const latest = useRef({ view, poll })
  useEffect(() => void (latest.current = { view, poll }))
  useEffect(() => {
    const { view, poll } = latest.current
    if (!poll || poll.index < 0) return
    if (poll.index < view.top) view.scrollTo(poll.index)
    else if (poll.index >= view.top + view.fit) view.scrollTo(poll.index - view.fit + 1)
  }, [poll?.id])

  /** Held keys queue up in order. */
  async function move(by: number) {
    const asked = { capture: id, selected: useSelectedPolls.getState()[id], start: 0, count: 0 }
    const { selected, lines } = await engine.call(readPolls, asked)
    const wanted = selected && selected.index >= 0 ? selected.index + by : Number.isFinite(by) ? top : by
    const { rows } = await engine.call(readPolls, {
      ...asked,
      start: Math.max(0, Math.min(lines - 1, wanted)),
      count: 1
    })
    if (rows[0]) selectPoll(id, rows[0].id)
  }

  const showFrames = () => actions?.frames.run && attempt(actions.frames.run)

  function onKeyDown(event: KeyboardEvent) {
    if (event.altKey || event.ctrlKey || event.metaKey) return
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -fit, PageDown: fit, Home: -Infinity, End: Infinity }
    const by = (steps as Partial<Record<string, number>>)[event.key]
    if (by !== undefined) void attempt(moves.run(() => move(by)))
    else if (event.key === 'Escape') selectPoll(id, undefined)
    else if (event.key === 'Enter') void showFrames()
    else return
    event.preventDefault()
  }

  const columns = {
    manyLinks: page?.manyLinks ?? false,
    manyClients: page?.manyClients ?? false,
    timed: capture.startTime !== null
  }
  const lines = (
    <div className="pane row-list">
      {error && <Note tone="error">{error}</Note>}
      {page?.full && <Note tone="warning">{POLLS_FULL}</Note>}
      <ContextMenu entries={() => Object.values(actions ?? {})}>
        <div
          ref={scroller}
          className="row-grid"
          style={{ '--row': `${ROW_HEIGHT}px`, '--header': `${HEADER_HEIGHT}px` } as CSSProperties}
          role="grid"
          aria-label="Polls"
          aria-rowcount={count + 1}
          aria-activedescendant={page?.rows.some((row) => row.id === selected) ? `poll-${selected}` : undefined}
          tabIndex={0}
          onKeyDown={onKeyDown}
          onContextMenuCapture={(event) => selected === undefined && event.preventDefault()}
        >
          <div style={{ height: view.height }}>
            <div className="row-window" style={{ height: view.viewHeight }}>
              <PollHeader {...columns} />
              {page?.rows.map((row, i) => (
                <div
                  key={row.id}
                  id={`poll-${row.id}`}
                  className="poll-row"
                  role="row"
                  aria-rowindex={(input?.start ?? 0) + i + 2}
                  aria-selected={row.id === selected}
                  data-fresh={row.justWritten || row.isNew}
                  onMouseDown={() => selectPoll(id, row.id)}
                  onDoubleClick={showFrames}
                >
                  <PollLine row={row} {...columns} />
                </div>
              ))}
            </div>
          </div>
        </div>
      </ContextMenu>
      {page && count === 0 && <Empty capture={capture} page={page} />}
    </div>
  )
  return (
    <div className="pane">
      <PollsBar capture={capture} page={page} />
      <Split
        id="poll-detail"
        orientation="horizontal"
        share={28}
        first={lines}
        second={poll && actions && <PollDetail poll={poll} actions={actions} />}
      />
    </div>
  )
}

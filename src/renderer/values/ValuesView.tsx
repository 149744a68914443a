import { lazy, Suspense, useState } from 'react'
import { MAX_LINES } from '@shared/api/captures'
import { readValues } from '@shared/api/values'
import type { OfCapture } from '../app/features'
import { enterView } from '../app/layout'
import { Split } from '../app/Split'
import { useSelection } from '../captures/selection'
import { useFinder } from '../discovery/finder-state'
import { FinderPanel } from '../discovery/FinderPanel'
import { useSlicedQuery } from '../engine/use-sliced-query'
import { plotted, plottingOf } from '../plot/plotted'
import { changeView, useViewState } from '../plot/view-state'
import { ErrorBoundary } from '../ui/ErrorBoundary'
import { valueActions } from './actions'
import { ValueDetail } from './ValueDetail'
import { ValueList } from './ValueList'
import { ValuesBar } from './ValuesBar'
import './values.css'

const PlotPane = lazy(() => import('../plot/PlotPane'))

export function ValuesView({ capture }: OfCapture) {
  const { id } = capture
  const { search, show, sort, atFrame, selected } = useViewState(id)
  const finding = useFinder(id).open
  const frame = useSelection(id)?.n
  const at = atFrame ? frame : undefined
  const [{ start, count }, setInView] = useState({ start: 0, count: 0 })
  const asked = {
    capture: id,
    search,
    show,
    sort,
    at,
    selected,
    start,
    count: Math.min(MAX_LINES, count),
    plotted: plotted.use()
  }
  const query = useSlicedQuery(readValues, asked, capture)
  const page = query.data
  const plotting = plottingOf(query.input?.plotted, page?.plotted)
  const actions = page?.selected && valueActions(id, page.selected, plotting)

  const close = () => {
    changeView(id, { selected: undefined })
    enterView('values')
  }
  const detail = page?.selected && actions && <ValueDetail value={page.selected} actions={actions} onClose={close} />
  const table = (
    <Split
      id="value-detail"
      orientation="horizontal"
      share={34}
      first={
        <div className="pane">
          <ValuesBar capture={capture} page={page} frame={frame} />
          <ValueList {...{ capture, query, plotting, actions }} onView={setInView} />
        </div>
      }
      second={finding ? <FinderPanel capture={capture} /> : detail}
    />
  )
  const plot = plotting.refs.length > 0 && (
    <ErrorBoundary>
      <Suspense>
        <PlotPane capture={capture} plotting={plotting} mark={at ? { n: at, time: page?.now ?? null } : undefined} />
      </Suspense>
    </ErrorBoundary>
  )
  return <Split id="plot" orientation="vertical" share={46} first={table} second={plot || undefined} />
}

import { create } from 'zustand'
import type { SHOWS, ValueSort } from '@shared/api/values'
import type { ValueRef } from '@shared/values/value-ref'

/** What the Values view shows of one capture. It outlasts a visit to the frames. */
export interface ViewState {
  search: string
  show: (typeof SHOWS)[number]
  sort: ValueSort
  /** Show the values at the selected frame, not the latest. */
  atFrame: boolean
  selected?: ValueRef
  /** The part of the plot that is zoomed into, or else how many seconds of its end are shown. */
  range?: [number, number]
  last?: number
}

const FIRST: ViewState = { search: '', show: 'all', sort: { by: 'address', descending: false }, atFrame: false }
const useViews = create<Partial<Record<string, ViewState>>>(() => ({}))

export const useViewState = (capture: string): ViewState => useViews((views) => views[capture] ?? FIRST)
export const viewStateOf = (capture: string): ViewState => useViews.getState()[capture] ?? FIRST

export const changeView = (capture: string, change: Partial<ViewState>): void =>
  useViews.setState((views) => ({ [capture]: { ...(views[capture] ?? FIRST), ...change } }))

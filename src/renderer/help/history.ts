import { create } from 'zustand'
import type { Place } from './manual'

export interface Visit extends Place {
  /** What was searched for, to mark on the page. */
  words?: string[]
}

/** The places that the reader has been to, and the index of the one shown. */
export const useHistory = create<{ visits: Visit[]; at: number }>(() => ({ visits: [], at: -1 }))

/** The block at the top of the view when a visit was last scrolled, and how far into it. It holds at any width. */
export const readingPositions = new WeakMap<Visit, { block: number; share: number }>()

export function visit(place: Visit): void {
  useHistory.setState(({ visits, at }) => {
    const isSame = visits[at]?.page === place.page && visits[at].block === place.block
    const kept = visits.slice(0, isSame ? at : at + 1)
    return { visits: [...kept, { ...place }], at: kept.length }
  })
}

/** Goes back with −1 and forward with 1, if there is somewhere to go. */
export function step(by: -1 | 1): void {
  useHistory.setState(({ visits, at }) => ({ at: visits[at + by] ? at + by : at }))
}

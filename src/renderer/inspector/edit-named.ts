import { appliesTo, isFormula, isIn } from '@shared/maps/map'
import type { ValueRef } from '@shared/values/value-ref'
import { editEntry } from '../maps/EntryDialog'
import { useMaps } from '../maps/maps'

/** Opens the entry of a map that gives a value its name. */
export function editNamed({ link, unit, table, address, name }: ValueRef): Promise<unknown> | undefined {
  for (const stored of useMaps.getState().stored) {
    const entry = stored.map.entries.find(
      (each) => each.name === name && (isFormula(each) || (isIn(each, table) && each.address === address))
    )
    if (entry && stored.enabled && appliesTo(stored.map, unit, link)) return editEntry(stored, entry)
  }
  return undefined
}

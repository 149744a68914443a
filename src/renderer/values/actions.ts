import { exportValues, type SelectedValue } from '@shared/api/values'
import { valueWithUnits } from '@shared/values/value-row'
import { revealFrame, select } from '../captures/selection'
import { engine } from '../engine/connection'
import { saveAs } from '../engine/files'
import { applyFilter } from '../filter/apply-filter'
import { editNamed } from '../inspector/edit-named'
import { nameReading } from '../maps/NameReading'
import type { Plotting } from '../plot/plotted'
import type { ViewState } from '../plot/view-state'
import type { MenuEntry } from '../ui/Menu'
import { copyText } from '../ui/toasts'

export type ValueActions = Record<'plot' | 'name' | 'frame' | 'frames' | 'copy', MenuEntry>

/** What can be done with the selected value, for its buttons, its menu and its keys alike. */
export function valueActions(capture: string, value: SelectedValue, plotting: Plotting): ValueActions {
  const { ref, seen, carrier, filter, type } = value
  const { link: channel, unit, table, address } = ref
  return {
    plot: {
      label: 'Plot',
      keys: 'Space',
      checked: plotting.has(ref),
      enabled: type !== 'string',
      run: () => plotting.toggle(ref)
    },
    name: {
      label: ref.name ? 'Edit…' : 'Name…',
      keys: 'F2',
      enabled: ref.name !== '' || type !== 'string',
      run: () =>
        ref.name ? editNamed(ref) : type && nameReading({ channel, unit, table, address, type, words: seen?.words })
    },
    frame: {
      label: 'Go to Its Frame',
      keys: 'Enter',
      group: 1,
      enabled: carrier !== undefined,
      run: () => carrier && revealFrame(capture, carrier)
    },
    frames: {
      label: 'Show All Its Frames',
      group: 1,
      async run() {
        await applyFilter(filter)
        if (carrier) select(capture, carrier)
      }
    },
    copy: {
      label: 'Copy Value',
      keys: 'Mod+C',
      group: 2,
      enabled: seen !== undefined,
      run: () => copyText(valueWithUnits(value))
    }
  }
}

export const exportTable = (capture: string, { search, show, sort }: ViewState, at: number | undefined) =>
  saveAs('values.csv', 'CSV', (path) => engine.call(exportValues, { capture, search, show, sort, at, path }))

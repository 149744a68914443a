import { plural } from '@shared/base/text'
import { UserError } from '@shared/base/user-error'
import { parseDisplayed } from '@shared/discovery/displayed'
import {
  everyAddress,
  findAdvice,
  findValue,
  MAX_READINGS,
  shapeText,
  type Candidate,
  type Explanation
} from '@shared/discovery/find-value'
import { parseMoment } from '@shared/discovery/moment'
import { formatAddress, PRINTED_NOTATION } from '@shared/protocol/notation'
import { columnsText, type Column } from './columns'
import { loadValues } from './load-values'
import { jsonLine, print, say } from './output'
import type { SelectionOptions } from './row-selection'
import type { InputOptions } from './scan-input'

export interface FindOptions extends InputOptions, SelectionOptions {
  json?: boolean
  limit: number
}

/** Programs rely on these keys. */
function recordOf(explanation: Explanation) {
  const { unit, table, address, type, order, scale, link, fits, names, guessed } = explanation
  return {
    ...{ unit: unit < 0 ? null : unit, table, address, type, order, scale, channel: link },
    values: fits.map(({ value }) => value),
    frames: fits.map(({ n }) => n),
    name: names.join(', ') || null,
    guessed: guessed || undefined
  }
}

const columnsFor = (manyLinks: boolean): Column<Candidate>[] => [
  ['Link', ({ link }) => (manyLinks ? link : '')],
  ['Unit', ({ unit }) => (unit < 0 ? '' : String(unit)), 'right'],
  ['Address', ({ table, address }) => `${table} ${formatAddress(table, address, PRINTED_NOTATION)}`],
  ['Read as', shapeText],
  ['Held', ({ fits, guessed }) => fits.map(({ value }) => value).join(', ') + (guessed ? ' [guess]' : '')],
  ['In frames', ({ fits }) => fits.map(({ n }) => n).join(', ')],
  ['Name', ({ names }) => names.join(', ')],
  [
    'Fits as well',
    ({ address, alternatives }) =>
      alternatives
        .map((other) => shapeText(other) + (other.address === address ? '' : ` at ${other.address}`))
        .join('; ')
  ]
]

export async function printFound(input: string, values: string[], options: FindOptions): Promise<void> {
  if (values.length > MAX_READINGS) throw new UserError(`Give at most ${MAX_READINGS} readings.`)
  const typed = values.map((text) => {
    const [, number, when] = /^([^@]*)(?:@(.*))?$/s.exec(text) as (string | undefined)[]
    return { displayed: parseDisplayed(number ?? ''), when }
  })
  const { store, table } = await loadValues(input, options)
  const readings = typed.map(({ displayed, when }) => ({
    ...displayed,
    moment: when === undefined ? undefined : parseMoment(store, when)
  }))
  const findings = findValue(table, readings, options.limit)
  const { candidates, total, searched } = findings
  const lines = everyAddress(candidates)
    .slice(0, options.limit)
    .map(({ alternatives, alternativeTo, ...each }) =>
      jsonLine({ ...recordOf(each), alternatives: alternatives.map(recordOf), alternativeTo })
    )
  await print(options.json ? lines.join('') : columnsText(columnsFor(table.links.size > 1), candidates))
  const count =
    total > 0 && `${total.toLocaleString('en-US')} of ${plural(searched, 'register')} fit${total === 1 ? 's' : ''}.`
  const cut = total > candidates.length && `These are the simplest ${candidates.length}; --limit shows more.`
  say(`modtap: ${[count, cut, findAdvice(findings, readings)].filter(Boolean).join(' ')}`)
}

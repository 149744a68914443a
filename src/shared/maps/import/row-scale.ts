import { UserError } from '../../base/user-error'
import { TYPE_INFO, type ValueType } from '../../registers/codec'
import { parseFormula } from '../formula'
import { tidy } from '../reading'
import { parseNumber } from './numbers'
import { scaleInRemark, speaksOfCoding, speaksOfScale } from './remarks'
import { quoted } from './report'
import { FINE_QUANTITIES, FINE_UNITS, scaleCell, scaleFrom, unitsCell, type UnitsCell } from './scales'
import type { SheetContext } from './sheet-context'
import type { Cells, SheetRecord } from './sheet-records'

export interface Scaled {
  scale?: number
  offset?: number
  units?: string
}

export function numberIn(cell: string | undefined, what: string): number | undefined {
  const number = cell === undefined ? undefined : parseNumber(cell)
  if (cell !== undefined && number === undefined) throw new UserError(`The ${what} ${quoted(cell)} is not a number.`)
  return number
}

/** Raw values at which a formula is tried, to see that it is a straight line. */
const TRIED_AT = [-1000, 7, 40_001]

/** Reads "(raw - 1000) / 10" and any other straight line over one name. Nothing of it is run as code. */
function straightLine(cell: string): Scaled | undefined {
  const text = cell
    .replace(/^[\w ]{0,20}=/, '')
    .replaceAll('×', '*')
    .replaceAll('÷', '/')
    .replaceAll('−', '-')
    .replace(/(\d),(\d)/g, '$1.$2')
  try {
    const { names, compute } = parseFormula(/^\s*[*/]/.test(text) ? `x ${text}` : text)
    if (names.length !== 1 || !/^(x|n|v|r|raw\w*|val(ue)?|reg(ister)?|data|wert)$/i.test(names[0])) return undefined
    const offset = compute([0])
    const scale = tidy((compute([1e6]) - offset) / 1e6, 12)
    const holdsAt = (raw: number) =>
      Math.abs(compute([raw]) - (raw * scale + offset)) <= 1e-9 * (Math.abs(raw * scale) + Math.abs(offset))
    return TRIED_AT.every(holdsAt) ? { scale, offset: tidy(offset, 12) } : undefined
  } catch (error) {
    if (error instanceof UserError) return undefined
    throw error
  }
}

/** From the two ends of the raw range and of the scaled one. */
function byEnds({ rawMin, rawMax, min, max }: Cells): Scaled | undefined {
  const [rawLow, rawHigh, low, high] = [rawMin, rawMax, min, max].map((cell) => parseNumber(cell ?? '') ?? NaN)
  const scale = tidy((high - low) / (rawHigh - rawLow))
  return Number.isFinite(scale) && scale !== 0 ? { scale, offset: tidy(low - rawLow * scale, 12) } : undefined
}

/** SMA's FIX2 and TEMP, and pictures such as "XXX.X". */
function byFormat(format = ''): number | undefined {
  const [, digit, picture] = /^(?:fix(\d)|[x#n0]+[.,]([x#n0]+))$/i.exec(format) ?? []
  const places = /^temp$/i.test(format) ? 1 : (digit ?? picture?.length)
  return places === undefined ? undefined : Number(`1e-${places}`)
}

function byScaleCell(text: string, record: SheetRecord, { conventions, report }: SheetContext): Scaled {
  const cell = scaleCell(text)
  if (!cell) {
    const line = straightLine(text)
    const remarked = line ? undefined : scaleInRemark(text)
    if (remarked && (!remarked.sure || speaksOfCoding(text) || /[-+] ?\d/.test(text)))
      report.doubt(`The scale ${quoted(text)} was taken as × ${remarked.scale}.`)
    const found = line ?? remarked
    if (!found) throw new UserError(`The scale ${quoted(text)} is not a number.`)
    return found
  }
  const { factor, settled, units } = cell
  if (settled) return { scale: factor, units }
  const isPower = conventions.scaling.value === 'power'
  if (factor === (isPower ? 0 : 1) || factor === 0) return { scale: 1, units }
  // "0.1 V" beside a gain of 10 says the same thing twice, whichever way the column is meant.
  const inUnits = unitsCell(record.cells.units ?? '').scale
  if (!isPower && inUnits && (inUnits === factor || tidy(inUnits * factor) === 1)) return { scale: inUnits, units }
  const scaling = report.use(conventions.scaling)
  return { scale: scaling === 'power' ? Number(`1e${factor}`) : scaleFrom(factor, scaling), units }
}

function byUnits(
  { units, scale, inverted, times }: UnitsCell,
  { conventions, choices, report }: SheetContext
): number | undefined {
  const isFine = FINE_UNITS.test(units)
  if (!scale || !(inverted || times)) return scale
  if (inverted && conventions.hasInvertedUnits) {
    report.assume('Units such as "V*10" were taken to mean that the register holds ten times the value.')
    return scale
  }
  const assumed = inverted || isFine ? 'divide' : 'multiply'
  if (!choices.scaling)
    report.ask(
      { choice: 'scaling', assumed },
      `A factor such as x10 beside the units was taken to mean ${assumed === 'divide' ? 'tenths' : 'tens'}.`
    )
  return scaleFrom(inverted ? tidy(1 / scale) : scale, choices.scaling ?? assumed)
}

/** Measurements that a whole number seldom holds unscaled. */
const isSeldomWhole = (units: string, name: string) =>
  units ? (FINE_UNITS.test(units) && !units.startsWith('%')) || /^k(w|va)/i.test(units) : FINE_QUANTITIES.test(name)

const POWER_FACTOR = /power.?factor|leistungsfaktor|\bcos ?(phi|φ)/i

/**
 * Whether a row that gives no scale, in a table that gives some, may have lost its own, as the lower rows of a merged
 * cell do. Makers leave the cell empty on purpose for codes, counts, seconds and plain watts, but not for volts.
 */
function mayLackScale({ name = '', labels }: Cells, units: string, { conventions, headings }: SheetContext): boolean {
  if (conventions.hasScalesInUnits) return false
  if (units) return isSeldomWhole(units, name) || conventions.scaledUnits.has(units)
  if (labels || conventions.exponents.has(name)) return false
  // Where other rows have units, "Overvoltage alarm" with none is a code.
  return POWER_FACTOR.test(name) || (!headings.units && FINE_QUANTITIES.test(name))
}

/** For a whole number whose columns give no scale. */
function byRemarks({ cells, remarks }: SheetRecord, units: string, context: SheetContext): Scaled {
  const { conventions, statements, report } = context
  const remarked = remarks.map(scaleInRemark).find(Boolean)
  if (remarked) {
    if (remarked.sure) report.assume('Remarks such as "Value weight: Volt*10" or "in 0.1 V" were taken as the scale.')
    else report.doubt('A remark such as "x10" was taken as the scale, though makers mean it both ways.')
    return remarked
  }
  const places =
    conventions.hasScales || context.decimalsShowOnly ? undefined : numberIn(cells.decimals, 'number of decimals')
  if (places) report.doubt('With no scale given, whole numbers were divided by ten for each decimal place.')
  else if (remarks.some(speaksOfScale))
    report.doubt('A remark speaks of a scale that was not understood. None was applied.')
  else if (conventions.hasScales) {
    if (mayLackScale(cells, units, context))
      report.doubt('A measurement has no scale in a table that gives scales. It was taken in whole units.')
  } else if (places === undefined && (isSeldomWhole(units, cells.name ?? '') || (statements.scales && units))) {
    report.doubt(
      'The table gives no scales, so a measurement was taken in whole units. It may be in tenths or hundredths.'
    )
  }
  return { scale: places ? Number(`1e-${places}`) : undefined }
}

/** Beyond this, an offset beside a scale is as likely to count raw steps as units. */
const LARGE_OFFSET = 400

function offsetOf(cells: Cells, { scale = 1, units = '' }: Scaled, { report }: SheetContext): number | undefined {
  const offset = numberIn(cells.offset, 'offset')
  const isOdd = offset && ((scale !== 1 && Math.abs(offset) >= LARGE_OFFSET) || (offset > 1 && FINE_UNITS.test(units)))
  if (isOdd) report.doubt('An offset was added after the scale. Some makers subtract it, or apply it first.')
  return offset
}

/** The scale, offset and units of a row, from every cell that bears on them. `inType` is a scale in the type cell. */
export function scaleOfRow(
  record: SheetRecord,
  type: ValueType,
  inType: string | undefined,
  context: SheetContext
): Scaled {
  const { cells, remarks } = record
  const { report } = context
  const { kind } = TYPE_INFO[type]
  if (kind === 'string' || kind === 'bool') return {}
  const written = unitsCell(cells.units ?? '')
  const ends = /^(linear)?$/i.test(cells.scale ?? '') ? byEnds(cells) : undefined
  const texts = ends ? [] : [cells.scale, cells.formula, inType].flatMap((text) => text ?? [])
  const given = [...texts.map((text) => byScaleCell(text, record, context)), ...(ends ? [ends] : [])]
  const divisor = numberIn(cells.divisor, 'divisor') || 1
  if (divisor !== 1) given[0] = { ...given[0], scale: tidy((given[0]?.scale ?? 1) / divisor) }
  given.push({ scale: byUnits(written, context) }, { scale: kind === 'integer' ? byFormat(cells.format) : undefined })
  const scales = new Set(given.flatMap(({ scale = 1 }) => (scale === 1 ? [] : scale)))
  if (scales.size > 1) throw new UserError(`Its cells give different scales: ${[...scales].join(' and ')}.`)

  let [scale]: (number | undefined)[] = [...scales]
  let units = written.units || given.find((each) => each.units)?.units || ''
  const isStated = given.some((each) => each.scale !== undefined)
  if (kind === 'integer' && !isStated) {
    const remarked = byRemarks(record, units, context)
    ;[scale, units] = [remarked.scale, units || (remarked.units ?? '')]
  } else if (remarks.map(scaleInRemark).some((each) => each?.sure && each.scale !== (scale ?? 1))) {
    report.doubt('A remark gives another scale than the columns do. The columns were followed.')
  }
  if (/(?<![a-z(\d.^-])\d|\d ?[/,] ?\d|[-+] ?\d\d/i.test(units) && !/^(1\/\w+|4-20 ?mA)$/.test(units)) {
    report.doubt('The units have a number in them that was not understood.')
  }
  const offset = offsetOf(cells, { scale, units }, context) || given.find((each) => each.offset)?.offset
  if (kind === 'integer' && !offset && remarks.some(speaksOfCoding)) {
    report.doubt('A remark speaks of an offset, a sign bit or packed bytes, which was not applied.')
  }
  return { scale, offset, units }
}

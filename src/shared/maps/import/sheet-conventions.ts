import { TYPE_INFO } from '../../registers/codec'
import { radixOf } from './address-column'
import { addressCell, guessBase, type Placed } from './addresses'
import { headingSays } from './headings'
import type { Base, Radix, Scaling } from './imported'
import { parseRange } from './labels'
import { parseNumber } from './numbers'
import { scaleInRemark, type Statements } from './remarks'
import type { Convention } from './report'
import { COMMON_UNITS, DIVIDING, FINE_UNITS, looksLikeDivisors, scaleCell, unitsCell } from './scales'
import type { Cells, SheetRecord } from './sheet-records'
import { tableWord, typeOf, typeWords } from './type-words'

/** What holds for a whole table of a spreadsheet, and can be told only from all its rows. */
export interface SheetConventions {
  radix: Convention<Radix>
  base: Convention<Base>
  scaling: Convention<Scaling | 'power'>
  /** Whether "100.0" is bit 0 of register 100, rather than a number with a decimal. */
  hasBitSuffixes: boolean
  /** How many of the size column's units make a register. */
  sizePerRegister: number
  /** Some types say that they are 32 bits wide or more, so that one that says 16 means it. */
  hasWideTypes: boolean
  /** Some column or cell gives a scale. */
  hasScales: boolean
  /** Scales have no column, and are written as in "0.1V". A plain "V" then says that the steps are whole. */
  hasScalesInUnits: boolean
  /** The units of the rows that a scale column scales. */
  scaledUnits: Set<string>
  /** Some units are written as "V*10", so that "W*10" means tenths as well. */
  hasInvertedUnits: boolean
  /** Rows that name no table: whether some are bits and some registers, and the addresses of the registers. */
  untabled: { hasBits: boolean; registers: Set<number>; isDoubled: boolean }
  /** The rows that hold a power of ten for other rows, as SunSpec's scale factors do: their names, by name and address. */
  exponents: Map<string, string>
}

/** Only a register can hold a measurement. */
export const isMeasured = ({ units = '', scale = '' }: Cells): boolean =>
  COMMON_UNITS.test(unitsCell(units).units) || ![undefined, 0, 1].includes(scaleCell(scale)?.factor)

export function placed({ cells, writable }: SheetRecord, radix: Radix): Placed | undefined {
  const cell = addressCell(cells.address ?? '', radix)
  const family = cells.type && typeWords(cells.type)?.family
  const isBit = family ? family === 'bool' : isMeasured(cells) ? false : undefined
  // "Read only (0x04)" and "Holding int16" name the table in passing.
  const [inPassing] =
    /\b(0x|fc ?)0?[1-4]\b/i.exec(cells.access ?? '') ?? /holding|input.reg/i.exec(cells.type ?? '') ?? []
  return cell && { cell, table: tableWord(cells.table ?? inPassing ?? ''), isBit, writable }
}

export function radixIn(records: readonly SheetRecord[], heading: string | undefined): Convention<Radix> {
  const written = records.flatMap(({ cells }) => cells.address ?? [])
  const value = radixOf(heading, written)
  if (headingSays(heading, /hex|de[cz]|十/)) return { value }
  const padded = written.find((cell) => /^0\d[1-9]\d$|^0[1-9]\d\d$/.test(cell))
  // In hex, 0009 is followed by 000A.
  const countsInTens = written.some((cell, i) => cell.endsWith('9') && Number(written[i + 1]) === Number(cell) + 1)
  if (value === 'hex' || !padded || countsInTens) return { value }
  return {
    value,
    doubt: { text: `Addresses such as ${padded} were taken as decimal.`, question: { choice: 'radix', assumed: value } }
  }
}

function baseInHeading(heading: string | undefined): Base | undefined {
  if (headingSays(heading, /\b(pdu|wire|protocol|physical|offset|(0|zero) bas\w+|bas\w+ 0)\b/)) return '0'
  if (headingSays(heading, /\bmodico[nm]\b/)) return 'modicon'
  return headingSays(heading, /\b((1|one) bas\w+|bas\w+ 1)\b/) ? '1' : undefined
}

/** A list in Modicon numbers starts near 30001 or 40001. One that starts further up than this seldom is one. */
const FAR_INTO_TABLE = 2000

/** One row may stand so by chance, as "2 (1)" with a footnote does. */
const LEAST_BRACKETED_ROWS = 2

/** Of two numbers that are one apart in every row, as in "101 (100)", the lower is on the wire. */
function baseInBrackets(rows: Placed[]): Base | undefined {
  const steps = rows.flatMap(({ cell }) => (cell.bracketed === undefined ? [] : cell.number - cell.bracketed))
  if (steps.length < LEAST_BRACKETED_ROWS || new Set(steps).size > 1) return undefined
  return steps[0] === 1 ? '1' : steps[0] === -1 ? '0' : undefined
}

function baseOf(
  rows: Placed[],
  records: readonly SheetRecord[],
  headings: Cells,
  stated: Base | undefined
): Convention<Base> {
  const { base, sure, allowed } = guessBase(rows)
  const bracketed = baseInBrackets(rows)
  if (bracketed) return { value: bracketed }
  // Under "Register (on the wire)", a cell's own brackets hold what the heading's do.
  const isTwofold = rows.some(({ cell }) => cell.bracketed !== undefined)
  const heading = isTwofold ? headings.address?.replace(/\(.*\)/s, '') : headings.address
  const headed = baseInHeading(heading)
  const isFar = rows.every(({ cell }) => cell.number < 10_000 || cell.number % 10_000 >= FAR_INTO_TABLE)
  if (sure || headed === base || (headed === '1' && base === '0')) return { value: sure ? base : (headed ?? base) }
  // A heading does not make it certain that numbers from 40001 on are on the wire.
  const isOnWire = headed === '0' && headingSays(heading, /wire|pdu/)
  if (isOnWire && isFar) return { value: '0' }
  // Whoever writes addresses in hex has them from a frame.
  if (rows.every(({ cell }) => !cell.digits) && stated !== '1') return { value: '0' }
  if (base === '0' && stated === '0' && allowed.length === 2) return { value: '0' }
  // SMA, known by its formats, numbers its registers from 30001 on the wire.
  const isSma = records.some(({ cells }) => /^fix\d$/i.test(cells.format ?? ''))
  const value =
    base === 'modicon' && (isSma || isFar || (isOnWire && !rows.some(({ cell }) => cell.table)))
      ? '0'
      : base === '0' && stated === '1'
        ? '1'
        : base
  const { digits = '' } = (rows.find(({ cell }) => cell.number > 10_000) ?? rows[0]).cell
  const texts: Record<Base, string> = {
    0: 'Addresses were taken as they are on the wire, counted from 0 and not from 1 or 40001.',
    1: 'Addresses were taken as counted from 1, as the text beside the table suggests.',
    modicon: `Addresses were taken as Modicon numbers, so ${digits} is ${Number(digits.slice(1)) - 1} on the wire.`,
    40000: `The first digit of an address was taken as its table, so ${digits} is ${Number(digits.slice(1))} on the wire.`
  }
  return { value, doubt: { text: texts[value], question: { choice: 'base', assumed: value, allowed } } }
}

/** From the sizes of known types, or else from the heading, or else from the distances between addresses. */
function sizePerRegister(rows: Cells[], headings: Cells, radix: Radix): number {
  const commonest = (ratios: number[]) =>
    [1, 2, 16].find((ratio) => ratios.filter((each) => each === ratio).length > ratios.length / 2)
  const byType = rows.flatMap(({ type = '', size }) => {
    const words = typeWords(type)
    const known = words && size && (words.bits || words.usual > 16) && typeOf(words)
    return known && TYPE_INFO[known].bits > 8 ? parseInt(size) / TYPE_INFO[known].registers : []
  })
  const numbers = rows.map(({ address = '' }) => addressCell(address, radix)?.number ?? NaN)
  const byDistance = rows.flatMap(({ size }, i) =>
    size && numbers[i + 1] > numbers[i] ? parseInt(size) / (numbers[i + 1] - numbers[i]) : []
  )
  const headed = headingSays(headings.size, /byte|octet|字节|байт/)
    ? 2
    : headingSays(headings.size, /\bbits?\b/)
      ? 16
      : undefined
  return commonest(byType) ?? headed ?? commonest(byDistance) ?? 1
}

/** Limits are often rounded, as 65536 for 65535. */
export const LIMIT_SLACK = 1.02

/** A range that ends where the type does, once divided or multiplied, shows which of the two is meant. */
function scalingByRange({ type = '', scale = '', range = '', max = '' }: Cells): Scaling | undefined {
  const words = typeWords(type)
  const factor = parseNumber(scale)
  const most = parseNumber(max) ?? parseRange(range)?.[1]
  if (!words?.family.endsWith('int') || !factor || factor === 1 || !most) return undefined
  const full = 2 ** ((words.bits ?? words.usual) - Number(words.family === 'int'))
  const isNear = (value: number) => most < value * LIMIT_SLACK && value < most * LIMIT_SLACK
  if (isNear(full / factor) || (factor > 1 && !Number.isInteger(most))) return 'divide'
  return isNear(full * factor) ? 'multiply' : undefined
}

/** Of the ranges that show a direction, the share that must agree. */
const RANGES_AGREEING = 0.9
const LARGEST_EXPONENT = 9

function scalingOf(records: readonly SheetRecord[], heading: string | undefined): SheetConventions['scaling'] {
  const rows = records.map(({ cells }) => cells)
  const assumed = (value: Scaling | 'power', text: string) => ({
    value,
    doubt: { text, question: { choice: 'scaling' as const, assumed: value } }
  })
  if (headingSays(heading, /\b(div\w*|teiler)\b|делитель|除数/)) return { value: 'divide' }
  const scales = records.flatMap(({ cells: { scale = '', units = '' }, remarks }) => {
    const cell = scaleCell(scale)
    return cell && !cell.settled ? { factor: cell.factor, units: unitsCell(units).units, about: remarks.join(' ') } : []
  })
  const factors = scales.map(({ factor }) => factor)
  if (
    factors.length > 0 &&
    factors.every((factor) => Number.isInteger(factor) && Math.abs(factor) <= LARGEST_EXPONENT)
  ) {
    if (headingSays(heading, /\b(sf|exponent|power of)\b/) || factors.some((factor) => factor < -1))
      return { value: 'power' }
    if (factors.includes(-1) && !factors.includes(1))
      return assumed('power', 'The scales were taken as powers of ten, so that -1 means tenths.')
    if (factors.includes(0) && factors.some(Boolean)) {
      return {
        value: 'power',
        doubt: {
          text: 'The scales are small whole numbers, and were taken as powers of ten. They may be decimal places: if so, give that column this role.'
        }
      }
    }
  }
  const shown = rows.flatMap((cells) => scalingByRange(cells) ?? [])
  const proven = shown.find((each) => shown.filter((other) => other === each).length >= shown.length * RANGES_AGREEING)
  if (proven) return { value: proven }
  const given = scales.filter(({ factor }) => factor !== 0)
  if (!factors.some((factor) => factor > 1)) return { value: 'multiply' }
  const whole = given.every(({ factor }) => factor >= 1)
  if ((whole && headingSays(heading, /\bgain\b|增益/)) || looksLikeDivisors(given))
    return assumed('divide', `${DIVIDING}.`)
  if (!whole || headingSays(heading, /resol|auflos/)) return { value: 'multiply' }
  return assumed('multiply', 'The scales were taken as multipliers, so that 10 means tens.')
}

function exponentsIn(rows: Cells[]): Map<string, string> {
  const named = rows.filter(
    ({ name = '', type = '' }) => name && (/sunssf/i.test(type) || /[_ ](sf|scale ?factor)$/i.test(name))
  )
  return new Map(
    named.flatMap(({ name = '', address = '' }) =>
      [name, ...(/^10*$|^\d$/.test(address) ? [] : [address])].map((key) => [key, name])
    )
  )
}

function scaledUnitsIn(rows: Cells[], scaling: Scaling | 'power'): Set<string> {
  const neutral = scaling === 'power' ? [0] : [0, 1]
  const isScaled = ({ scale, divisor = '1' }: Cells) =>
    (scale !== undefined && !neutral.includes(scaleCell(scale)?.factor ?? NaN)) || (parseNumber(divisor) || 1) !== 1
  return new Set(rows.filter(isScaled).map(({ units = '' }) => unitsCell(units).units))
}

function untabledIn(places: Placed[]): SheetConventions['untabled'] {
  const open = places.filter(({ table, cell }) => !table && !cell.table && cell.bit === undefined)
  const numbersOf = (test: (place: Placed) => unknown) => new Set(open.filter(test).map(({ cell }) => cell.number))
  const writable = numbersOf((place) => !place.isBit && place.writable)
  const doubled = [...numbersOf((place) => !place.isBit && place.writable === false)].filter((number) =>
    writable.has(number)
  )
  return {
    hasBits: open.some(({ isBit }) => isBit),
    registers: numbersOf(({ isBit }) => !isBit),
    isDoubled: doubled.length > 0
  }
}

export function conventionsOf(
  records: readonly SheetRecord[],
  headings: Cells,
  radix: Convention<Radix>,
  { base }: Statements
): SheetConventions {
  const rows = records.map(({ cells }) => cells)
  const places = records.flatMap((record) => placed(record, radix.value) ?? [])
  const units = rows.map((cells) => unitsCell(cells.units ?? ''))
  const inverted = [...units, ...rows.map(({ scale = '' }) => unitsCell(scale))].filter((each) => each.inverted)
  const scaling = scalingOf(records, headings.scale)
  const hasScaleColumn = !!(headings.scale ?? headings.divisor ?? headings.formula)
  const hasScalesInUnits = !hasScaleColumn && units.some(({ scale }) => scale)
  return {
    radix,
    base: baseOf(places, records, headings, base),
    scaling,
    hasBitSuffixes: places.some(({ cell }) => cell.bit),
    sizePerRegister: sizePerRegister(rows, headings, radix.value),
    hasWideTypes: rows.some(({ type = '' }) => {
      const words = typeWords(type)
      return !!words?.family.endsWith('int') && (words.bits ?? words.usual) > 16
    }),
    hasScales:
      hasScaleColumn ||
      hasScalesInUnits ||
      records.some(({ cells, remarks }) => /^fix\d$/i.test(cells.format ?? '') || remarks.some(scaleInRemark)),
    hasScalesInUnits,
    scaledUnits: scaledUnitsIn(rows, scaling.value),
    hasInvertedUnits: inverted.some((each) => FINE_UNITS.test(each.units)),
    untabled: untabledIn(places),
    exponents: exponentsIn(rows)
  }
}

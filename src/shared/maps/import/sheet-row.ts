import { UserError } from '../../base/user-error'
import { modiconNumber, TABLE_INFO, type Table } from '../../protocol/tables'
import { TYPE_INFO, type ValueType } from '../../registers/codec'
import { referenceTo } from '../formula'
import { MAX_TEXT_REGISTERS, sizeOf, type MapEntry, type RegisterEntry } from '../map'
import { addressCell, agrees, locate, type Placed } from './addresses'
import { parseBits, parseEnum, parseRange } from './labels'
import { parseNumber } from './numbers'
import { elements, oneLine, quoted } from './report'
import { numberIn, scaleOfRow } from './row-scale'
import { isOneValueInTwo, orderOfRow, typeCell, typeOfRow, type TypeCell } from './row-type'
import type { SheetContext } from './sheet-context'
import { isMeasured, placed } from './sheet-conventions'
import type { Cells, SheetRecord } from './sheet-records'
import { tableInHeading, tableWord, type TableWord, type TypeWords } from './type-words'

const MAX_ELEMENTS = 2000

const holdsBits = (table: TableWord) => table !== 'either' && TABLE_INFO[table].bits

function textLength(words: TypeWords | undefined, span: number | undefined, { range = '' }: Cells): number {
  const [, characters, noun] = /^(\d+) (char|byte)/i.exec(range) ?? []
  const length = span ?? Math.ceil(Number(noun ? characters : (words?.characters ?? 0)) / 2)
  if (!length) throw new UserError('It is text, and nothing gives its length.')
  if (length > MAX_TEXT_REGISTERS) throw new UserError(`Text may take at most ${MAX_TEXT_REGISTERS} registers.`)
  return length
}

/** `isCode` is set for a whole number with no scale and no units, whose description may list its meanings. */
function meaningOf({ labels, range, description, decimals, min, max }: Cells, isCode: boolean) {
  const listed = labels ?? range ?? ''
  const described = (found?: Record<string, string>) =>
    isCode && Object.keys(found ?? {}).length > 1 ? found : undefined
  const bits = parseBits(listed) ?? described(parseBits(description ?? ''))
  const limits = parseRange(range ?? labels ?? '')
  const [least, most] = [min, max].map(
    (cell, i) => parseNumber(cell ?? '') ?? parseNumber(cell?.replace(/[^\d]+$/, '') ?? '') ?? limits?.[i]
  )
  // Exports write 0 and 0 where there are no limits.
  const hasLimits = least !== 0 || most !== 0
  return {
    decimals: numberIn(decimals, 'number of decimals'),
    enum: bits ? undefined : (parseEnum(listed) ?? described(parseEnum(description ?? ''))),
    bits,
    ...(hasLimits && { min: least, max: most }),
    description
  }
}

/** Makes entries of the rows of one table of a spreadsheet, in order. */
export class RowReader {
  /** A merged cell is filled only in its first row. */
  private above: Cells = {}

  constructor(private readonly context: SheetContext) {}

  read(record: SheetRecord): MapEntry[] {
    const { cells } = record
    const { exponents } = this.context.conventions
    const exponent = exponents.get(cells.scale ?? '')
    if (exponent && cells.name) return this.scaledBy(exponent, cells.name, record)
    const address = cells.address ?? (cells.bit && this.above.address)
    if (address) return this.registers({ ...record, cells: { ...cells, address } })
    if (!cells.formula || !cells.name) throw new UserError('It has no address.')
    return [{ ...meaningOf(cells, false), name: oneLine(cells.name), formula: cells.formula, units: cells.units }]
  }

  private registers(record: SheetRecord): RegisterEntry[] {
    const { context } = this
    const { conventions, choices, report } = context
    const { cells } = record
    const place = placed(record, conventions.radix.value)
    if (!place) throw new UserError(`${quoted(cells.address ?? '')} is not an address.`)
    if (place.cell.digits) report.use(conventions.radix)
    const { address, table: numbered } = locate(
      place,
      place.cell.table ? conventions.base.value : report.use(conventions.base)
    )
    const { bracketed } = place.cell
    if (bracketed !== undefined && bracketed !== address && bracketed !== address + 1)
      report.doubt('An address has a number in brackets that was not understood. The one before it was used.')
    if (numbered && !agrees(place.table, numbered))
      report.doubt('The address of a row names another table than its other cells do.')
    const code = cells.type ?? ''
    const cell = typeCell(choices.types && Object.hasOwn(choices.types, code) ? choices.types[code] : code)
    const bits = this.bits(cells, place)
    const stated =
      place.table === 'either' ? place.table : (numbered ?? place.table ?? this.table(record, place, !!bits))
    this.above = { address: cells.address, table: cells.table ?? this.above.table }

    const table = stated === 'either' ? 'holding' : stated
    const span = this.span(cells, place, TABLE_INFO[table].bits)
    const type = this.type(record, cell, { table, span, bit: bits?.bit, byte: place.cell.byte })
    const scaled = scaleOfRow(record, type, cell.scale, context)
    if (type === 'bool' && isMeasured(cells))
      report.doubt('A row is a single bit, but has the units or the scale of a measurement.')
    const entry: RegisterEntry = {
      name: oneLine(cells.name ?? cells.description ?? modiconNumber(table, address)),
      ...{ table, alsoInput: stated === 'either' || undefined, address, type, ...bits, ...scaled },
      length: type === 'string' ? textLength(cell.words, span, cells) : undefined,
      order: TABLE_INFO[table].bits ? undefined : orderOfRow(record, cell, type, context),
      missing: parseNumber(cells.missing ?? ''),
      ...meaningOf(cells, TYPE_INFO[type].kind === 'integer' && (scaled.scale ?? 1) === 1 && !scaled.units)
    }
    if (cell.words?.isBitField && !bits) entry.bits ??= {}
    const fitting = isOneValueInTwo(record, type, span) ? 1 : Math.floor((span ?? 0) / sizeOf(entry))
    const count = bits || type === 'string' ? 1 : (cell.count ?? fitting) || 1
    if (count > MAX_ELEMENTS)
      throw new UserError(`It spans ${count * sizeOf(entry)} addresses, and at most ${MAX_ELEMENTS} values fit a row.`)
    if (count > 1) report.assume('A row that spans several values of its type was made into numbered entries.')
    return elements(entry, count, sizeOf(entry))
  }

  /** The register as it is, and a formula under the row's name. */
  private scaledBy(exponent: string, name: string, record: SheetRecord): MapEntry[] {
    const { units, description } = record.cells
    const [raw] = this.read({
      ...record,
      remarks: [],
      cells: { ...record.cells, name: `${name} raw`, scale: 'raw', units: undefined }
    })
    this.context.report.assume('A scale that names a register was taken as a power of ten, as in SunSpec.')
    const formula = `${referenceTo(raw.name)} * 10 ^ ${referenceTo(oneLine(exponent))}`
    return [raw, { name: oneLine(name), formula, units, description }]
  }

  /** For a row whose own cells name no table. */
  private table({ cells, row, writable }: SheetRecord, { isBit, cell }: Placed, isPart: boolean): TableWord {
    const { headings, choices, conventions, report } = this.context
    if (cells.table) throw new UserError(`${quoted(cells.table)} is neither a table nor a function that reads one.`)
    const { hasBits, registers, isDoubled } = conventions.untabled
    const isCoil = isBit && !isPart
    const isMixed = hasBits && registers.size > 0
    if (choices.table && (!isMixed || holdsBits(choices.table) === !!isCoil)) return choices.table
    // A heading of coils does not reach as far as a measurement.
    const headed = [tableInHeading(headings.address ?? ''), row.section].find(
      (each) => each && !(holdsBits(each) && isBit === false)
    )
    if (headed) return headed

    const assume = (table: TableWord, text: string) => {
      const allowed =
        holdsBits(table) && !isMixed
          ? ['coil', 'discrete', 'holding', 'input']
          : isBit === undefined && !hasBits
            ? undefined
            : ['holding', 'input']
      if (isCoil && isMixed) report.doubt(text)
      else report.ask({ choice: 'table', assumed: table, allowed }, text)
      return table
    }
    const above = tableWord(this.above.table ?? '')
    if (above && !(holdsBits(above) && isBit === false))
      return assume(above, 'A row that names no table was given the table of the row above.')
    const isAmongRegisters =
      !registers.has(cell.number) && (registers.has(cell.number - 1) || registers.has(cell.number + 1))
    if (isCoil && isAmongRegisters)
      return assume('either', 'A bit whose address lies among those of registers was taken as a register.')
    if (isCoil) return assume('coil', 'Bits with no table were taken as coils.')
    if (isDoubled) {
      report.doubt(
        'Addresses occur twice, so read-only rows were taken as input registers and the others as holding registers.'
      )
      return writable ? 'holding' : 'input'
    }
    // Only a holding register can be written, whichever function reads it.
    return writable ? 'either' : assume('either', 'Registers with no table apply to holding and input registers alike.')
  }

  private bits(cells: Cells, { cell, isBit }: Placed): Pick<RegisterEntry, 'bit' | 'bitCount'> | undefined {
    const [first, last = first] = cells.bit?.match(/\d+/g)?.map(Number) ?? []
    if (first !== undefined)
      return { bit: Math.min(first, last), bitCount: first === last ? undefined : Math.abs(last - first) + 1 }
    const isSuffix = this.context.conventions.hasBitSuffixes || (isBit && !cells.table)
    return cell.bit !== undefined && isSuffix ? { bit: cell.bit } : undefined
  }

  /** How many addresses the row covers, if it says. */
  private span({ end, size = '' }: Cells, { cell }: Placed, ofCoils: boolean): number | undefined {
    const { radix, sizePerRegister } = this.context.conventions
    const last = end && addressCell(end, radix.value)
    if (end && (!last || last.number < cell.number)) throw new UserError(`${quoted(end)} is not its last address.`)
    if (last) return last.number - cell.number + 1
    const perRegister = /byte/i.test(size) ? 2 : /bit/i.test(size) ? 16 : /word|reg/i.test(size) ? 1 : sizePerRegister
    return cell.span ?? (Math.ceil(parseInt(size) / (ofCoils && perRegister !== 2 ? 1 : perRegister)) || undefined)
  }

  private type(
    record: SheetRecord,
    cell: TypeCell,
    { table, span, bit, byte }: { table: Table; span?: number; bit?: number; byte?: 'high' | 'low' }
  ): ValueType {
    const { words } = cell
    if (TABLE_INFO[table].bits) {
      if (!words || words.family === 'bool' || (words.family.endsWith('int') && (words.bits ?? words.usual) <= 16))
        return 'bool'
      throw new UserError(`A coil or a discrete input cannot hold ${quoted(record.cells.type ?? '')}.`)
    }
    if (bit !== undefined && (!words || words.family === 'bool')) return bit < 16 ? 'uint16' : 'uint32'
    if (/^u?int8high$/.test(record.cells.type ?? '')) return record.cells.type as ValueType
    const type = typeOfRow(record, cell, bit === undefined ? span : undefined, this.context)
    return byte ? `${TYPE_INFO[type].signed ? 'int8' : 'uint8'}${byte === 'high' ? 'high' : ''}` : type
  }
}

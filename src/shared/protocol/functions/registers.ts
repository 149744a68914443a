import { hexNumber } from '../../base/hex'
import { wordAt } from '../../base/words'
import {
  address,
  counted,
  countsQuantity,
  field,
  layout,
  quantity,
  takeAskedAddress,
  type FunctionDefinition,
  type Step
} from '../layout'
import { MAX_FIFO_COUNT, MAX_READ_REGISTERS, MAX_READ_WRITE_REGISTERS, MAX_WRITE_REGISTERS } from '../limits'
import type { PduReader } from '../pdu-reader'
import { assignment, place, range, registerList } from '../phrases'
import type { Table } from '../tables'

const registersFrom = (first: (reader: PduReader) => number | undefined): Step =>
  counted(
    (reader, byteCount) => {
      const { fields, asked } = reader
      const ratio = byteCount / 2 / (asked?.quantity ?? fields.writeQuantity ?? fields.quantity ?? NaN)
      fields.registers = reader.registers(byteCount >> 1, {
        first: first(reader),
        width: ratio === 2 || ratio === 4 ? ratio : 1
      })
      if (byteCount & 1) reader.data(1, 'Half a register')
    },
    (writer) => writer.registers(writer.fields.registers)
  )

const readResponse = layout([
  {
    ...registersFrom(takeAskedAddress),
    rules: (offset) => [
      {
        id: 'illegal-byte-count',
        start: offset,
        end: offset + 1,
        broken: (bytes, at) => bytes[at + offset] === 0 || (bytes[at + offset] & 1) === 1,
        message: (pdu) => `Byte count is ${pdu[offset]}, should be even and at least 2`
      }
    ]
  }
])

const written = (key: 'address' | 'writeAddress'): Step => ({
  ...registersFrom((reader) => reader.fields[key]),
  rules: countsQuantity((count) => count * 2)
})

const readLength = (bytes: Uint8Array, at: number) => 2 + 2 * wordAt(bytes, at + 3)

const readRegisters = (code: number, name: string, shortName: string, table: Table): FunctionDefinition => ({
  code,
  name,
  shortName,
  table,
  writes: false,
  request: layout([address(), quantity(MAX_READ_REGISTERS)]),
  response: readResponse,
  responseLength: readLength,
  summary: (fields, isRequest, notation) =>
    isRequest
      ? range(table, fields.address, fields.quantity, notation)
      : assignment(place(table, fields.address, notation), registerList(fields.registers, notation))
})

const singleRegister = layout([
  address(),
  {
    ...field('value'),
    read(reader) {
      const value = reader.field('value', reader.nodes && { show: (word) => reader.showRegister(word) })
      if (value !== undefined) reader.fields.registers = [value]
    },
    write: (writer) => writer.field('value', writer.fields.registers?.[0])
  }
])

const masks = layout([address(), field('andMask'), field('orMask')])

const fifoQueue = counted(
  (reader, byteCount) => {
    takeAskedAddress(reader)
    const start = reader.at
    const count = reader.field('fifoCount')
    if (count === undefined) return
    if (count > MAX_FIFO_COUNT) {
      reader.problem(
        'illegal-quantity',
        `FIFO count is ${count}, should be at most ${MAX_FIFO_COUNT}`,
        start,
        start + 2
      )
    } else if (byteCount !== 2 + 2 * count) {
      const message = `${byteCount} bytes follow the byte count, should be ${2 + 2 * count} for a FIFO count of ${count}`
      reader.problem('illegal-byte-count', message, start - 2, start + 2)
    }
    reader.fields.registers = reader.registers((byteCount >> 1) - 1)
  },
  (writer) => {
    writer.field('fifoCount', writer.fields.registers?.length ?? 0)
    writer.registers(writer.fields.registers)
  },
  2
)

export const registerFunctions: FunctionDefinition[] = [
  readRegisters(3, 'Read Holding Registers', 'Read Holding Regs', 'holding'),
  readRegisters(4, 'Read Input Registers', 'Read Input Regs', 'input'),
  {
    code: 6,
    name: 'Write Single Register',
    shortName: 'Write Register',
    table: 'holding',
    writes: true,
    request: singleRegister,
    response: singleRegister,
    repeats: 5,
    summary: (fields, _, notation) =>
      assignment(place('holding', fields.address, notation), registerList(fields.registers, notation))
  },
  {
    code: 16,
    name: 'Write Multiple Registers',
    shortName: 'Write Registers',
    table: 'holding',
    writes: true,
    request: layout([address(), quantity(MAX_WRITE_REGISTERS, 'quantity', 'registers'), written('address')]),
    response: layout([address(), quantity(MAX_WRITE_REGISTERS)]),
    repeats: 5,
    summary: ({ address, quantity, registers }, _, notation) =>
      registers
        ? assignment(place('holding', address, notation), registerList(registers, notation))
        : range('holding', address, quantity, notation)
  },
  {
    code: 22,
    name: 'Mask Write Register',
    shortName: 'Mask Write Reg',
    table: 'holding',
    writes: true,
    request: masks,
    response: masks,
    repeats: 7,
    summary: ({ address, andMask, orMask }, _, notation) =>
      andMask === undefined || orMask === undefined
        ? place('holding', address, notation)
        : `${place('holding', address, notation)} and ${hexNumber(andMask, 4)} or ${hexNumber(orMask, 4)}`
  },
  {
    code: 23,
    name: 'Read/Write Multiple Registers',
    shortName: 'Read/Write Regs',
    table: 'holding',
    writes: true,
    request: layout([
      address(),
      quantity(MAX_READ_REGISTERS),
      address('writeAddress'),
      quantity(MAX_READ_WRITE_REGISTERS, 'writeQuantity', 'registers'),
      written('writeAddress')
    ]),
    response: readResponse,
    responseLength: readLength,
    summary: (fields, isRequest, notation) =>
      isRequest
        ? `read ${range('holding', fields.address, fields.quantity, notation)}, ` +
          `write ${assignment(place('holding', fields.writeAddress, notation), registerList(fields.registers, notation))}`
        : assignment(place('holding', fields.address, notation), registerList(fields.registers, notation))
  },
  {
    code: 24,
    name: 'Read FIFO Queue',
    shortName: 'Read FIFO',
    table: 'holding',
    writes: false,
    request: layout([address()]),
    response: layout([fifoQueue]),
    summary: ({ address, registers }, _, notation) =>
      assignment(
        place('holding', address, notation),
        registers?.length === 0 ? 'empty' : registerList(registers, notation)
      )
  }
]

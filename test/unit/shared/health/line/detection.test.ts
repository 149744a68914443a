import { expect, test } from 'vitest'
import { LineSampler } from '@main/links/serial/sampler'
import { detectLine } from '@shared/health/line/detection'
import { simulateBus } from '../../../../support/faulty-bus'
import { uartBinding } from '../../../../support/uart'

const lineOf = (baud, [dataBits, parity, stopBits]) => ({
  baud,
  dataBits: Number(dataBits),
  parity: { N: 'none', E: 'even', O: 'odd' }[parity],
  stopBits: Number(stopBits)
})

async function detect(signal, options = {}) {
  const binding = uartBinding(signal)
  const sampler = new LineSampler('simulated', { binding, wait: binding.wait })
  const detection = await detectLine((line, timeout) => sampler.sample(line, timeout), options)
  await sampler.close()
  expect(binding.written).toEqual([])
  return { ...detection, opened: binding.opened }
}

const bus = (line, fault, more = {}) => simulateBus(3, fault, { line, cycles: 80, ...more }).signal

test.each([1200, 2400, 9600, 19200, 57600, 115200, 230400])('finds %i baud without parity', async (baud) => {
  const line = lineOf(baud, '8N1')
  expect(await detect(bus(line))).toMatchObject({
    outcome: 'found',
    line,
    message: expect.stringContaining('has none')
  })
})

test.each(['8E1', '8O1', '8N2'])(
  'finds the rate of an %s bus, and says that its parity cannot be told',
  async (format) => {
    const { line, message } = await detect(bus(lineOf(38400, format)))
    expect(line).toEqual(lineOf(38400, '8E1'))
    expect(message).toContain('parity cannot be told')
  }
)

test('finds Modbus ASCII with seven data bits', async () => {
  const line = lineOf(9600, '7E1')
  expect(await detect(bus(line, undefined, { framing: 'ascii' }))).toMatchObject({ outcome: 'found', line })
})

test.each(['line-noise', 'line-bias', 'dead-unit'])('finds the rate of a bus with %s', async (fault) => {
  expect((await detect(bus(lineOf(19200, '8N1'), fault))).line.baud).toBe(19200)
})

test('keeps to a format that is given', async () => {
  const { baud, ...format } = lineOf(4800, '8O1')
  const { line, opened } = await detect(bus({ baud, ...format }), { format })
  expect(line).toEqual({ baud, ...format })
  expect(new Set(opened.map(({ parity }) => parity))).toEqual(new Set(['odd']))
})

test('says that the line is silent after listening once', async () => {
  expect(await detect([])).toMatchObject({ outcome: 'silence', opened: [{ baud: 115200 }] })
})

test('says that A and B are swapped, and at which rate', async () => {
  const detection = await detect(bus(lineOf(19200, '8E1'), 'inverted-polarity'))
  expect(detection).toMatchObject({ outcome: 'inverted', message: expect.stringContaining('19200 baud') })
})

test('says that the traffic is another protocol', async () => {
  const detection = await detect(bus(lineOf(9600, '8N1'), 'not-modbus'))
  expect(detection).toMatchObject({ outcome: 'not-modbus', message: expect.stringContaining('The bytes are text') })
})

test('reports progress, and stops when told to', async () => {
  const stop = new AbortController()
  const told = []
  const onProgress = ({ baud }) => told.push(baud) === 3 && stop.abort()
  const { outcome } = await detect(bus(lineOf(1200, '8N1')), { signal: stop.signal, onProgress })
  expect([outcome, told]).toEqual(['stopped', [115200, 9600, 19200]])
})

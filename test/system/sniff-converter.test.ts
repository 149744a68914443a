import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { expect, onTestFinished } from 'vitest'
import { ascii, rtu } from '../support/decode'
import { freePort } from '../support/ports'
import { tool, until } from '../support/processes'
import { mbpoll, pymodbusServer, serialBus } from '../support/serial'
import { test } from '../support/system'

const ASK = rtu(1, '03 0000 0001')
const ANSWER = rtu(1, '03 02 00F5')
const hex = (text) => Buffer.from(text, 'hex')

async function sniff(bench, ...args) {
  const run = bench.startModtap('sniff', ...args, '--json')
  await run.says('Listening')
  return Object.assign(run, { has: (count) => until(() => run.rows().length >= count) })
}

/** Notes what Modtap does to a connection. */
function watch(socket) {
  const seen = { socket, hasEnded: false, send: (text) => socket.write(hex(text)) }
  socket.on('end', () => (seen.hasEnded = true))
  socket.on('error', () => {}).resume()
  onTestFinished(() => socket.destroy())
  return seen
}

async function converter() {
  const connections = []
  const server = createServer({ allowHalfOpen: true }, (socket) => connections.push(watch(socket)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return { address: `127.0.0.1:${server.address().port}`, connection: (i) => until(() => connections[i]) }
}

test('decodes mbpoll and pymodbus behind ser2net, and puts no byte on the bus', async ({ bench }) => {
  const [client, server, tap] = await serialBus(bench, 'client', 'server', 'tap')
  await pymodbusServer(bench, 'serial', server.path)
  const port = await freePort()
  const config = [
    'connection: &bus',
    `  accepter: tcp,127.0.0.1,${port}`,
    `  connector: serialdev,${tap.path},19200n81,local`
  ]
  const ser2net = existsSync('/usr/sbin/ser2net') ? '/usr/sbin/ser2net' : tool('ser2net')
  bench.start(ser2net, ['-n', '-u', '-P', bench.path('pid'), ...config.flatMap((line) => ['-Y', line])])
  const saved = bench.path('bus.modtap')
  const run = await until(async () => {
    const attempt = bench.startModtap('sniff', `tcp://127.0.0.1:${port}`, '--json', '--save', saved, '--overwrite')
    await until(() => /Listening|refused/.test(attempt.stderr))
    return attempt.stderr.includes('Listening') && attempt
  })
  // This is held until ser2net has opened its port.
  tap.write(rtu(0, '06 0001 0002'))
  await until(() => run.rows().length === 1)
  const poll = (options, ...values) =>
    mbpoll(bench, '-m', 'rtu', '-P', 'none', '-0', ...options, client.path, ...values)
  await poll(['-r', 5], 1234)
  await poll(['-r', 4, '-c', 2])
  await poll(['-r', 900])
  await until(() => run.rows().length >= 7)
  expect(await run.stop()).toBe(0)

  const rows = run.rows()
  expect(rows.filter(({ request }) => request)).toMatchObject([
    { kind: 'response', function: 6, fields: { address: 5, value: 1234 } },
    { kind: 'response', function: 3, fields: { address: 4, registers: [1004, 1234] } },
    { kind: 'exception', fields: { address: 900, exception: 2 } }
  ])
  expect(tap.heard).toHaveLength(0)
  const raw = (each) => each.map((row) => row.raw)
  expect(raw((await bench.modtap('decode', saved, '--json')).rows())).toEqual(raw(rows))
})

test('answers no Telnet offer, keeps its side open, and connects again after a gap', async ({ bench }) => {
  const { address, connection } = await converter()
  const run = await sniff(bench, `rtu+tcp://${address}`, '--filter', 'unit == 1 && check == ok')
  const first = await connection(0)
  first.send('fffb03fffd03fffb01')
  await run.says('speaks Telnet')
  first.send(ASK)
  await run.has(1)
  expect(first.hasEnded).toBe(false)
  first.socket.end()
  await run.says('The converter hung up. Nothing is captured')
  const second = await connection(1)
  second.send(ANSWER + ASK + ANSWER)
  await run.has(4)
  await run.says('is back after')
  expect(second.hasEnded).toBe(false)
  expect(await run.stop()).toBe(0)
  expect(run.rows().map(({ request }) => request !== undefined && request !== null)).toEqual([
    false,
    false,
    false,
    true
  ])
  expect([first.socket.bytesRead, second.socket.bytesRead]).toEqual([0, 0])
})

test('keeps apart converters that dial in, and takes no heartbeat for damage', async ({ bench }) => {
  const port = await freePort()
  const saved = bench.path('bus.modtap')
  const run = await sniff(bench, '--listen', port, '--save', saved)
  const dial = () => watch(connect({ port, host: '127.0.0.1', allowHalfOpen: true }))
  const one = dial()
  const pieces = [
    Buffer.from('GW-0042-861234').toString('hex'),
    ASK,
    ANSWER,
    Buffer.from('keepalive').toString('hex'),
    ASK,
    ANSWER
  ]
  for (const [i, piece] of pieces.entries()) {
    one.send(piece)
    await run.has(i + 1)
  }
  const two = dial()
  two.send(ascii(2, '03 0000 0001') + ascii(2, '03 02 0001'))
  await run.has(8)
  expect([one.hasEnded, two.hasEnded]).toEqual([false, false])
  expect(await run.stop()).toBe(0)
  expect(
    run
      .rows()
      .slice(0, 6)
      .map(({ raw }) => raw)
  ).toEqual(pieces.map((piece) => piece.toLowerCase()))
  expect(new Set(run.rows().map(({ channel }) => channel)).size).toBe(2)
  expect(run.stderr).toContain('8 rows, 0 with a fault')
  expect((await bench.modtap('diagnose', saved)).stdout).toContain('The link looks healthy')
  expect([one.socket.bytesRead, two.socket.bytesRead]).toEqual([0, 0])
})

test('names transparent mode when nothing arrives', async ({ bench }) => {
  const { address } = await converter()
  const [connecting, listening] = await Promise.all([sniff(bench, address), sniff(bench, '--listen', 0)])
  await connecting.says('must be in transparent mode')
  await listening.says('No converter has connected')
})

test('names the cause of each bad start, and leaves no file', async ({ bench }) => {
  const { address } = await converter()
  const saved = bench.path('bus.modtap')
  for (const [cause, ...args] of [
    ['refused the connection', `tcp://127.0.0.1:${await freePort()}`],
    ['another program is using that port', '--listen', address],
    ['is not a port', 'tcp://127.0.0.1:99999'],
    ['cannot be sniffed', `udp://${address}`],
    ['fixes the framing', `rtu+tcp://${address}`, '--framing', 'ascii'],
    ['Set it in the converter', address, '--baud', 'auto'],
    ['Name one source', address, '--listen', 0]
  ]) {
    const { code, stderr } = await bench.modtap('sniff', ...args, '--save', saved)
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)])
    expect(existsSync(saved)).toBe(false)
  }
})

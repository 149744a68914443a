import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { expect, onTestFinished } from 'vitest'
import { toHex } from '@shared/base/hex'
import { wordBytes } from '@shared/base/words'
import { certificates } from '../support/certificates'
import { mbap } from '../support/decode'
import { clientOf, dial, listening } from '../support/links'
import { freePort } from '../support/ports'
import { until } from '../support/processes'
import { mbpoll, polled, pymodbusClient, pymodbusServer, serialBus } from '../support/serial'
import { test } from '../support/system'

const COILS = [true, false, false, true, false, false, true, false]
const WRITABLE = { read: [1020, 1021], write: 'done', readBack: [7, 8], coils: COILS, missing: 'exception 2' }
const READ_ONLY = { ...WRITABLE, write: 'exception 1', readBack: WRITABLE.read }

const poll = (bench, port, ...values) =>
  mbpoll(bench, '-p', port, '-0', '-r', 5, ...(values.length ? [] : ['-c', 2]), '127.0.0.1', ...values)
const word = (value) => toHex(wordBytes(value))

/** Starts pymodbus, and returns the arguments that lead a proxy to it. */
async function upstream(bench, kind, framing = undefined) {
  if (kind === 'serial') {
    const [near, far] = await serialBus(bench, 'near', 'far')
    await pymodbusServer(bench, 'serial', far.path, framing ?? 'rtu')
    return ['--to', near.path, '--baud', 19200, '--framing', framing ?? 'rtu']
  }
  const port = await freePort()
  const { ca, server } = kind === 'tls' ? await certificates(bench) : {}
  await pymodbusServer(bench, kind, port, framing ?? 'tcp', ...(server ? [server.cert, server.key] : []))
  return ['--to', `${framing ? `${framing}+` : ''}${kind}://127.0.0.1:${port}`, ...(ca ? ['--ca', ca] : [])]
}

const proxy = (bench, ...args) => listening(bench, 'proxy', '--json', '--timeout', 20_000, ...args)

/** Passes connections on to a port, and keeps the hex of all that went each way. */
async function tee(target) {
  const seen = { requests: '', responses: '' }
  const server = createServer((client) => {
    const onward = connect(target, '127.0.0.1')
    client.on('data', (bytes) => (seen.requests += toHex(bytes))).pipe(onward)
    onward.on('data', (bytes) => (seen.responses += toHex(bytes))).pipe(client)
    for (const socket of [client, onward]) socket.on('error', () => {})
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return { port: server.address().port, seen }
}

for (const framing of ['tcp', 'rtu', 'ascii']) {
  test(`a transparent proxy has the same ${framing} bytes on both sides and in its rows`, async ({ bench }) => {
    const port = await freePort()
    await pymodbusServer(bench, 'tcp', port, framing)
    const behind = await tee(port)
    const run = await proxy(bench, '--to', `tcp://127.0.0.1:${behind.port}`)
    const before = await tee(run.port)
    expect(await pymodbusClient(bench, before.port, framing)).toEqual(WRITABLE)
    if (framing === 'tcp') expect(polled(await poll(bench, before.port))).toEqual([1005, 1006])
    await run.says('The client closed')
    expect(await run.stop()).toBe(0)

    const rows = run.rows()
    const joined = (isRequest) =>
      rows.flatMap(({ kind, raw }) => ((kind === 'request') === isRequest ? [raw] : [])).join('')
    expect(behind.seen).toEqual(before.seen)
    expect({ requests: joined(true), responses: joined(false) }).toEqual(before.seen)
    expect(rows[1]).toMatchObject({ framing, request: 1, fields: { address: 20, registers: [1020, 1021] } })
  })
}

for (const [mode, kind, framing, ...flags] of [
  ['transparent to TLS', 'tls'],
  ['read-only', 'tcp', undefined, '--read-only'],
  ['shared', 'tcp', undefined, '--shared'],
  ['shared and read-only', 'tcp', undefined, '--shared', '--read-only'],
  ['shared to RTU over TCP', 'tcp', 'rtu', '--shared'],
  ['gateway to UDP', 'udp'],
  ['gateway to serial RTU', 'serial', 'rtu'],
  ['gateway to serial ASCII', 'serial', 'ascii'],
  ['read-only gateway', 'serial', 'rtu', '--read-only']
]) {
  test(`mbpoll and pymodbus reach pymodbus through a proxy: ${mode}`, async ({ bench }) => {
    const { port } = await proxy(bench, ...(await upstream(bench, kind, framing)), ...flags)
    const readOnly = flags.includes('--read-only')
    expect(await pymodbusClient(bench, port)).toEqual(readOnly ? READ_ONLY : WRITABLE)
    const write = await poll(bench, port, 42)
    expect(write.stdout + write.stderr).toContain(readOnly ? 'Illegal function' : 'Written 1')
    expect(polled(await poll(bench, port))).toEqual([readOnly ? 1005 : 42, 1006])
  })
}

for (const framing of ['rtu', 'ascii']) {
  test(`a read-only proxy guards ${framing} over TCP`, async ({ bench }) => {
    const { port } = await proxy(bench, ...(await upstream(bench, 'tcp', framing)), '--read-only')
    expect(await pymodbusClient(bench, port, framing)).toEqual(READ_ONLY)
  })
}

for (const [mode, kind, ...flags] of [
  ['transparent', 'tcp'],
  ['shared', 'tcp', '--shared'],
  ['gateway', 'serial']
]) {
  test(`100 clients at once, all with the same transaction ids, get their own answers: ${mode}`, async ({ bench }) => {
    const { port } = await proxy(bench, ...(await upstream(bench, kind)), ...flags)
    const clients = await Promise.all(Array.from({ length: 100 }, () => dial(port)))
    await Promise.all(
      clients.map(async (client, i) => {
        let expected = ''
        for (const [id, address] of [i, 199 - i, i + 50].entries()) {
          client.send(mbap(id, 1, `03${word(address)}0001`))
          expected += mbap(id, 1, `0302${word(1000 + address)}`)
          expect(await client.hears(expected)).toBe(expected)
        }
      })
    )
  })
}

for (const flags of [[], ['--shared']]) {
  test(`a proxy survives a killed upstream ${flags}`, async ({ bench }) => {
    const port = await freePort()
    const server = await pymodbusServer(bench, 'tcp', port)
    const run = await proxy(bench, '--to', `tcp://127.0.0.1:${port}`, ...flags)
    const { ask } = clientOf({ target: `tcp://127.0.0.1:${run.port}` })
    expect(await ask('0300050001')).toBe('030203ed')
    await server.stop('SIGKILL')
    await run.says('closed the connection')
    expect(await ask('0300050001')).toMatch(flags.length ? /^830a$/ : /^(closed|refused)$/)
    await run.says('refused the connection')
    await pymodbusServer(bench, 'tcp', port)
    expect(await ask('0300050001')).toBe('030203ed')
    expect(await run.stop()).toBe(0)
  })
}

test('forwarding goes on while the analysis is stopped, and the rows follow when it resumes', async ({ bench }) => {
  const device = await listening(bench, 'simulate', '--filter', 'unit == 99')
  const run = await proxy(bench, '--to', `tcp://127.0.0.1:${device.port}`)
  const { ask } = clientOf({ target: `tcp://127.0.0.1:${run.port}` })
  run.child.kill('SIGSTOP')
  // Several times what the pipe between the processes holds.
  const count = 3000
  for (let i = 0; i < count; i++) expect((await ask(`03${word(i)}007d`)).slice(4, 8)).toBe(word(i))
  run.child.kill('SIGCONT')
  await until(() => run.stdout.includes(`"n":${2 * count},`))
  expect(run.rows().filter(({ request }) => request)).toHaveLength(count)
})

test('a proxy that cannot start says why, and exits with 2', async ({ bench }) => {
  const port = await freePort()
  for (const [to, message, ...flags] of [
    [`tcp://127.0.0.1:${port}`, "proxy's own address"],
    [bench.path('absent'), 'There is no port'],
    ['tcp://127.0.0.1:1', 'rtu+tcp://', '--framing', 'rtu'],
    ['tcp://127.0.0.1:1', 'only for TLS', '--ca', 'ca.pem'],
    ['ftp://127.0.0.1', 'not a kind of target']
  ]) {
    const run = await bench.modtap('proxy', '--listen', port, '--to', to, ...flags)
    expect(run).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) })
  }
})

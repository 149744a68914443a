import { writeFileSync } from 'node:fs'
import { expect } from 'vitest'
import { certificates } from '../support/certificates'
import { clientOf } from '../support/links'
import { freePort } from '../support/ports'
import { until } from '../support/processes'
import { pymodbusServer, serialBus } from '../support/serial'
import { test } from '../support/system'

const READ = '03 0005 0002'
const ANSWER = '030403ed03ee'

async function converse({ ask, rows }) {
  expect(await ask(READ)).toBe(ANSWER)
  expect(await ask('06 0005 1234')).toBe('0600051234')
  expect(await ask('03 0005 0001')).toBe('03021234')
  expect(await ask('03 0900 0001')).toBe('8302')
  expect(rows().map((row) => row.request ?? row.kind)).toEqual([1, 3, 5, 7].flatMap((n) => ['request', n]))
}

for (const [scheme, transport, framing] of [
  ['tcp', 'tcp', 'tcp'],
  ['udp', 'udp', 'tcp'],
  ['rtu+tcp', 'tcp', 'rtu'],
  ['ascii+tcp', 'tcp', 'ascii'],
  ['rtu+udp', 'udp', 'rtu']
]) {
  test(`the client talks to pymodbus over ${scheme}://`, async ({ bench }) => {
    const port = await freePort()
    await pymodbusServer(bench, transport, port, framing)
    await converse(clientOf({ target: `${scheme}://127.0.0.1:${port}` }))
  })
}

for (const framing of ['rtu', 'ascii']) {
  test(`the client talks to pymodbus over serial ${framing}`, async ({ bench }) => {
    const [near, far] = await serialBus(bench, 'near', 'far')
    await pymodbusServer(bench, 'serial', far.path, framing)
    await converse(clientOf({ target: near.path, framing }))
  })
}

test('the client verifies a TLS server, and shows it a client certificate', async ({ bench }) => {
  const { ca, server, client } = await certificates(bench)
  const port = await freePort()
  await pymodbusServer(bench, 'tls', port, 'tcp', server.cert, server.key, ca)
  const target = `tls://127.0.0.1:${port}`
  const failure = async (options) =>
    (await clientOf({ target, ...options }).client.transact({ unit: 1, pdu: Uint8Array.of(7) })).message

  expect(await failure(client)).toContain('not trusted')
  expect(await failure({ ca, ...client, serverName: 'other.test' })).toContain('for another name')
  expect(await failure({ ca })).toMatch(/client certificate/)
  expect(await failure({ ca, cert: client.cert, key: server.key })).toContain('is not the key of')
  writeFileSync(bench.path('notes.txt'), 'no certificate')
  expect(await failure({ ca: bench.path('notes.txt') })).toContain('holds no certificate')
  expect(await clientOf({ target, ca, ...client, serverName: 'plc.test' }).ask(READ)).toBe(ANSWER)
  await converse(clientOf({ target, ca, ...client }))
})

test('the client reports a killed server as a refusal, and connects again when it is back', async ({ bench }) => {
  const port = await freePort()
  const server = await pymodbusServer(bench, 'tcp', port)
  const { ask, events } = clientOf({ target: `tcp://127.0.0.1:${port}` })
  expect(await ask(READ)).toBe(ANSWER)
  await server.stop('SIGKILL')
  await until(() => events().includes('close'))
  expect(await ask(READ)).toBe('refused')
  await pymodbusServer(bench, 'tcp', port)
  expect(await ask(READ)).toBe(ANSWER)
  expect(events()).toEqual(['open', 'close', 'refused', 'open'])
})

test('a closed UDP port is a refusal, not a timeout', async () => {
  expect(await clientOf({ target: `udp://127.0.0.1:${await freePort()}` }).ask(READ)).toBe('refused')
})

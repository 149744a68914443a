import { once } from 'node:events'
import { connect } from 'node:net'
import WebSocket from 'ws'
import { Peer } from '@shared/api/peer'
import { mbap } from '../test/support/decode'
import { freePort } from '../test/support/ports'
import { CLI, tool, until } from '../test/support/processes'
import { test } from '../test/support/window'
import { tcpCapture } from './inputs'
import { MILLION, percentile, report } from './measure'

/** A write of one register is answered with its own bytes, so an echo is a faithful server. */
const REQUEST = Buffer.from(mbap(1, 1, '06 0001 0003'), 'hex')
const ECHO = `require('net').createServer({ noDelay: true }, (s) => s.on('error', () => {}).pipe(s)).listen(process.argv[1], '127.0.0.1', () => console.log('ready'))`

/** Milliseconds for each of many requests, one after the other. */
async function roundTrips(port, count) {
  const socket = await until(async () => {
    const attempt = connect({ port, host: '127.0.0.1', noDelay: true })
    return once(attempt, 'connect').then(
      () => attempt,
      () => undefined
    )
  })
  const times = []
  for (let i = 0; i < count; i++) {
    const start = performance.now()
    socket.write(REQUEST)
    await once(socket, 'data')
    times.push(performance.now() - start)
  }
  socket.end()
  return times
}

async function startServer(bench) {
  const port = await freePort()
  await bench.start(process.execPath, ['-e', ECHO, port]).says('ready')
  return port
}

test('the round trip through the proxy', async ({ bench }) => {
  const server = await startServer(bench)
  const ports = { socat: await freePort(), modtap: await freePort() }
  bench.start(tool('socat'), [
    `TCP-LISTEN:${ports.socat},bind=127.0.0.1,reuseaddr,fork,nodelay`,
    `TCP:127.0.0.1:${server},nodelay`
  ])
  bench.start(
    process.execPath,
    [CLI, 'proxy', '--listen', ports.modtap, '--to', `tcp://127.0.0.1:${server}`, '--json'],
    { stdio: 'ignore' }
  )
  const times = { socat: [], modtap: [] }
  for (let round = 0; round < 5; round++) {
    for (const name of Object.keys(ports)) times[name].push(...(await roundTrips(ports[name], 10_000)))
  }
  const [socat, modtap] = [times.socat, times.modtap].map((each) => percentile(each, 0.5) * 1000)
  const measured = `${modtap.toFixed(0)} µs, socat ${socat.toFixed(0)} µs: ${(modtap / socat).toFixed(2)} times`
  report('proxy round trip, median', measured, '2 times', modtap <= 2 * socat)
})

test('the round trip while a large file is filtered', async ({ bench }) => {
  const server = await startServer(bench)
  const ui = bench.startModtap('ui')
  await ui.says('token=')
  const socket = new WebSocket(ui.stdout.trim().replace('http', 'ws'))
  await once(socket, 'open')
  const engine = new Peer((message) => socket.send(JSON.stringify(message)))
  socket.on('message', (data) => engine.receive(JSON.parse(data)))

  const capture = await engine.callByName('captures.open', { path: tcpCapture(10 * MILLION) })
  await until(async () => (await engine.callByName('captures.list'))[0].state === 'done', 'the file', 300_000)
  const port = await freePort()
  const options = { listen: String(port), upstream: { target: `tcp://127.0.0.1:${server}` } }
  await engine.callByName('live.start', { source: 'proxy', options })

  let measuring = true
  const filtering = (async () => {
    for (let i = 0; measuring; i++) {
      await engine.callByName('filter.set', { capture, text: `register == ${i}` })
      await engine.callByName('rows.lines', { capture, start: 0, count: 30 })
    }
  })()
  const slow = percentile(await roundTrips(port, 50_000), 0.99)
  measuring = false
  await filtering
  await ui.stop()
  report('99th percentile while 10 million frames are filtered', `${slow.toFixed(2)} ms`, '5 ms', slow < 5)
})

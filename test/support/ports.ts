import { createServer } from 'node:net'

/** Below 32768, where Linux begins the ports that it gives to clients and to `listen(0)`. Other systems begin higher. */
const FIRST_PORT = 12_000
const PORTS = 10_000

/** Each process begins elsewhere, so that a port is seldom used again soon after its test. */
let next = (process.pid * 97) % PORTS

/** Undefined if the port is taken. */
const listenOn = (port) =>
  new Promise((settle) => {
    const server = createServer().on('error', () => settle(undefined))
    server.listen(port, '127.0.0.1', () => settle(server.unref()))
  })

/**
 * A port on which nothing listens, and which neither the system nor another test will take. This process claims it for
 * as long as it lives, by listening on the port that lies `PORTS` above it.
 */
export async function freePort() {
  for (let tries = 0; tries < PORTS; tries++) {
    const port = FIRST_PORT + (next++ % PORTS)
    const server = (await listenOn(port + PORTS)) && (await listenOn(port))
    if (!server) continue
    await new Promise((closed) => server.close(closed))
    return port
  }
  throw new Error(`No port from ${FIRST_PORT} to ${FIRST_PORT + PORTS - 1} is free.`)
}

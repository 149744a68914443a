import { expect, test, vi } from 'vitest'
import { clientOf } from '../support/links'
import { freePort } from '../support/ports'

// The system picks a client's own port, and about once in 30,000 times it picks the closed one that is being dialled.
// Here it does so every time.
vi.mock('node:net', async (original) => {
  const net = await original()
  return { ...net, connect: (options) => net.connect({ ...options, localPort: options.port }) }
})
vi.mock('node:dgram', async (original) => {
  const dgram = await original()
  function createSocket(type) {
    const socket = dgram.createSocket(type)
    const connect = socket.connect.bind(socket)
    return Object.assign(socket, { connect: (port, address) => socket.bind(port, () => connect(port, address)) })
  }
  return { ...dgram, createSocket }
})

test.each(['tcp', 'udp'])('a write to a closed %s port is refused, not confirmed by its own bytes', async (scheme) => {
  const { ask, rows, events } = clientOf({ target: `${scheme}://127.0.0.1:${await freePort()}` })
  expect(await ask('06 0005 1234')).toBe('refused')
  expect(events()).toEqual(['refused'])
  expect(rows()).toEqual([])
})

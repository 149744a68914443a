import { createSocket } from 'node:dgram'
import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import { UserError } from '@shared/base/user-error'
import type { NetworkTarget } from '@shared/links/target'
import { now } from '../time/clock'
import type { Connection, ConnectionEvents } from './connection'
import { networkFailure, selfConnectionError } from './network-error'

/** The socket is connected, so that only the target's datagrams come in and a closed port is reported. */
export async function openDatagram(target: NetworkTarget, { onData, onLost }: ConnectionEvents): Promise<Connection> {
  const failed = (error: unknown) => Promise.reject(new UserError(networkFailure(target, error)))
  const addresses = await lookup(target.host, { all: true }).catch(failed)
  const { address, family } = addresses.find((each) => each.family === 4) ?? addresses[0]
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4')
  let open = true
  async function close() {
    if (open) socket.close()
    open = false
  }
  function lose(error: Error) {
    if (open) void close().then(() => onLost(networkFailure(target, error), true))
  }
  socket.connect(target.port, address)
  await once(socket, 'connect').catch((error) => close().then(() => failed(error)))
  const own = socket.address()
  if (own.port === target.port && own.address === address) return close().then(() => failed(selfConnectionError()))
  socket.on('message', (bytes) => onData(now(), bytes)).on('error', lose)
  const write = (bytes: Uint8Array) =>
    new Promise<void>((written) => {
      if (!open) return written()
      socket.send(bytes, (error) => {
        if (error) lose(error)
        written()
      })
    })
  return { write, close }
}

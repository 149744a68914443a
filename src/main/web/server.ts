import { randomBytes, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { WebSocketServer, type WebSocket } from 'ws'
import { chooseSavePath, readRuntime, takeFiles } from '@shared/api/host'
import { messageOf, UserError } from '@shared/base/user-error'
import { errorCode } from '../files/file-error'
import { spawnNodeChild } from '../processes/child'
import { Supervisor } from '../processes/supervisor'
import { readAsset, SECURITY_HEADERS } from './assets'
import { describeRuntime } from './runtime'
import { Transfers } from './transfers'

const MAX_MESSAGE = 64 * 2 ** 20
const MAX_WINDOWS = 32
/** Any port is allowed, since a tunnel may end on another. A foreign name that resolves to loopback is not. */
const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/

const NO_TOKEN = 'The token is missing or wrong. Open the whole address that "modtap ui" printed.'

/** Serves the user interface to a browser on this machine. */
export async function serveUi(port: number, files: string[]): Promise<{ url: string; stop(): Promise<void> }> {
  const token = randomBytes(24).toString('base64url')
  const transfers = new Transfers()
  const urlOf = (request: IncomingMessage) =>
    new URL(`http://localhost${request.url?.startsWith('/') ? request.url : '/-'}`)

  /** Why a request is refused, if it is. The scripts and styles hold no secrets, and so need no token. */
  function refusal(request: IncomingMessage, upgrade = false): string | undefined {
    const { host = '', origin } = request.headers
    if (!LOCAL_HOST.test(host)) return 'Modtap answers only to 127.0.0.1 and localhost.'
    if (origin !== undefined && origin !== `http://${host}`) return 'Requests from other sites are refused.'
    const { pathname, searchParams } = urlOf(request)
    if (pathname.startsWith('/assets/') && !upgrade) return undefined
    const given = Buffer.from(searchParams.get('token') ?? '')
    return given.length === token.length && timingSafeEqual(given, Buffer.from(token)) ? undefined : NO_TOKEN
  }

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const refused = refusal(request)
    if (refused) return reply(response, 403, refused)
    const { pathname, searchParams } = urlOf(request)
    if (request.method === 'POST' && pathname === '/upload') {
      return reply(response, 200, await transfers.upload(searchParams.get('name') ?? '', request))
    }
    if (request.method !== 'GET') return reply(response, 405, 'That method is not allowed.')
    if (pathname === '/download' && (await transfers.download(searchParams.get('id') ?? '', response))) return
    const asset = await readAsset(pathname)
    if (!asset) return reply(response, 404, 'There is no such file.')
    response.writeHead(200, asset.headers).end(asset.body)
  }

  const server = createServer((request, response) => {
    respond(request, response).catch((error) => {
      if (response.headersSent) response.destroy()
      else reply(response, error instanceof UserError ? 400 : 500, messageOf(error))
    })
  })
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
    const reason = errorCode(error) === 'EADDRINUSE' ? 'another program uses it' : messageOf(error)
    throw new UserError(`Cannot serve on port ${port}: ${reason}. Choose another with --port, or leave it out.`)
  })

  const supervisor = new Supervisor(spawnNodeChild)
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE })
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => {})
    if (refusal(request, true)) socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n')
    else if (sockets.clients.size >= MAX_WINDOWS)
      socket.end('HTTP/1.1 503 Too Many Windows\r\nConnection: close\r\n\r\n')
    else sockets.handleUpgrade(request, socket, head, attach)
  })

  function attach(socket: WebSocket): void {
    const window = supervisor.connect((message) => socket.send(JSON.stringify(message)))
    window.handle(takeFiles, () => files.splice(0))
    window.handle(readRuntime, describeRuntime)
    window.handle(chooseSavePath, async ({ name }) => {
      const { path, id } = await transfers.offer(name)
      return { path, download: `/download?id=${id}&token=${token}` }
    })
    socket.on('error', () => socket.terminate()).on('close', () => supervisor.disconnect(window))
    socket.on('message', (data) => {
      try {
        window.receive(JSON.parse(String(data)))
      } catch {
        socket.close(1007, 'Messages must be JSON')
      }
    })
  }

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    async stop() {
      for (const socket of sockets.clients) socket.terminate()
      server.close()
      server.closeAllConnections()
      await supervisor.stop()
      await transfers.remove()
    }
  }
}

function reply(response: ServerResponse, status: number, text: string): void {
  response
    .writeHead(status, { ...SECURITY_HEADERS, 'Content-Type': 'text/plain; charset=utf-8', Connection: 'close' })
    .end(text)
}

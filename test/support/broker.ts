import { existsSync, writeFileSync } from 'node:fs'
import { userInfo } from 'node:os'
import { freePort } from './ports'
import { tool, until } from './processes'

/** Debian keeps the broker in a folder that is not on a user's PATH. */
const brokerProgram = () => (existsSync('/usr/sbin/mosquitto') ? '/usr/sbin/mosquitto' : tool('mosquitto'))

/**
 * A mosquitto broker on loopback, with `mosquitto_sub` hearing all that it gets. With `login: { username, password }`
 * it admits only that user, and with `tls` from `certificates` it speaks only TLS. `port` starts it again in place.
 */
export async function mosquitto(bench, { login, tls, clientCertificate, port } = {}) {
  port ??= await freePort()
  const [config, passwords] = [bench.path(`mosquitto-${port}.conf`), bench.path('mosquitto.passwords')]
  if (login) await bench.run(tool('mosquitto_passwd'), ['-c', '-b', passwords, login.username, login.password])
  const lines = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    'max_queued_messages 0',
    login ? `password_file ${passwords}` : 'allow_anonymous true',
    ...(tls ? [`cafile ${tls.ca}`, `certfile ${tls.server.cert}`, `keyfile ${tls.server.key}`] : []),
    ...(clientCertificate ? ['require_certificate true'] : [])
  ]
  writeFileSync(config, `${lines.join('\n')}\n`)
  const server = bench.start(brokerProgram(), ['-c', config])
  await server.says(' running')

  const access = [
    ...['-h', '127.0.0.1', '-p', port],
    ...(login ? ['-u', login.username, '-P', login.password] : []),
    ...(tls ? ['--cafile', tls.ca, '--cert', tls.client.cert, '--key', tls.client.key] : [])
  ]
  const publish = (topic, payload, ...more) =>
    bench.run(tool('mosquitto_pub'), [...access, '-t', topic, '-m', payload, ...more])
  await publish('test/ready', 'yes', '-r')
  const listener = bench.start(tool('mosquitto_sub'), [...access, '-t', '#', '-F', '%t %p'])
  await listener.says('test/ready')

  /** Every `{ topic, payload }` so far, in order, less the `online` that Modtap repeats as time passes. */
  function messages() {
    let status
    const isRepeat = (line) => /^modtap\S*\/status /.test(line) && status === (status = line)
    return listener.stdout
      .split('\n')
      .slice(1, -1)
      .filter((line) => !isRepeat(line))
      .map((line) => ({ topic: line.slice(0, line.indexOf(' ')), payload: line.slice(line.indexOf(' ') + 1) }))
  }
  /** The payloads of a topic, or of the topics that match a pattern. */
  const payloads = (wanted) =>
    messages().flatMap(({ topic, payload }) => ((wanted.test?.(topic) ?? wanted === topic) ? payload : []))

  return {
    port,
    url: `${tls ? 'mqtts' : 'mqtt'}://127.0.0.1:${port}`,
    server,
    publish,
    messages,
    payloads,
    /** Waits until a topic has had `payload`, or any payload, and returns its latest. */
    async gets(topic, payload) {
      const has = () => payloads(topic).some((each) => payload === undefined || each === payload)
      await until(has, `${topic} ${payload ?? ''}`).catch((error) =>
        Promise.reject(new Error(`${error.message} in:\n${listener.stdout.slice(-3000)}`))
      )
      return payloads(topic).at(-1)
    },
    async stop() {
      await listener.stop('SIGKILL')
      await server.stop('SIGKILL')
    }
  }
}

import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { chromium, expect as expectOnPage } from '@playwright/test'
import { afterAll, beforeAll, expect } from 'vitest'
import { rtu } from '../support/decode'
import { freePort } from '../support/ports'
import { tool, until } from '../support/processes'
import { numbered } from '../support/saving'
import { mbpoll, polled, pty, pymodbusServer } from '../support/serial'
import { test as systemTest } from '../support/system'
import { windowsPath, Wine } from '../support/wine'

const ASK = rtu(1, '03 0000 0001')
const ANSWER = rtu(1, '03 02 00F5')
const PATIENT = ['--timeout', 20_000]

const wine = new Wine()
beforeAll(() => wine.boot())
afterAll(() => wine.dispose())

/** The Windows programs end before their ptys and folder go. */
const test = (title, body) => systemTest(title, ({ bench }) => body(bench).finally(() => wine.endTest()))

/** pymodbus at the other end of COM1. */
async function deviceOnCom1(bench) {
  const [port, device] = [await wine.plug(bench, 'COM1'), await pty(bench, 'device')]
  port.onData(device.write)
  device.onData(port.write)
  await pymodbusServer(bench, 'serial', device.path)
}

test('it is Windows that Node sees', async (bench) => {
  const run = wine.start(bench, '-p', 'process.platform')
  expect([await run.exit, run.stdout.trim()]).toEqual([0, 'win32'])
})

test('decodes a file, with spaces and accents in its name, as on Linux', async (bench) => {
  const path = bench.path('Zähler 1.modtap')
  copyFileSync('test/fixtures/modtap/version-1.modtap', path)
  const run = await wine.modtap(bench, 'decode', windowsPath(path), '--json')
  const onLinux = await bench.modtap('decode', path, '--json')
  expect(run.rows().length).toBeGreaterThan(0)
  expect([run.code, run.rows()]).toEqual([onLinux.code, onLinux.rows()])
})

test('sniffs and saves every byte, through a silence and an unplugging, and sends none', async (bench) => {
  const path = bench.path('bus.modtap')
  const port = await wine.plug(bench, 'COM1')
  const run = wine.startModtap(bench, 'sniff', 'COM1', '--json', '--save', windowsPath(path))
  const bytesOf = (each) =>
    each
      .rows()
      .map(({ raw }) => raw)
      .join('')
  await run.says('Listening on COM1')
  let sent = Array.from({ length: 200 }, (_, i) => numbered(i)).join('')
  port.write(sent)
  await until(() => bytesOf(run) === sent)

  // Long enough for the timers that follow traffic to stop.
  await sleep(4000)
  port.write(ASK)
  sent += ASK
  await until(() => bytesOf(run) === sent)

  await port.unplug()
  await run.says('COM1 was disconnected')
  const again = await wine.plug(bench, 'COM1')
  await run.says('COM1 is back')
  again.write(ANSWER)
  sent += ANSWER
  await until(() => bytesOf(run) === sent)
  expect(run.rows().at(-1).request).toBeUndefined()

  expect(await run.stop()).toBe(0)
  expect(run.stderr).toContain('Saved to')
  expect(run.stderr).not.toContain('RTS')
  expect(bytesOf(await bench.modtap('decode', path, '--json'))).toBe(sent)
  expect([port.heard.length, again.heard.length]).toEqual([0, 0])
})

test('refuses a port that it holds, and names the remedy for one that is missing', async (bench) => {
  await wine.plug(bench, 'COM1')
  const twice = await wine.modtap(bench, 'sniff', 'COM1', '--second-port', 'com1')
  expect([twice.code, twice.stderr]).toEqual([2, expect.stringContaining('Modtap already has it open')])
  const missing = await wine.modtap(bench, 'sniff', 'COM250')
  expect([missing.code, missing.stderr]).toEqual([2, expect.stringContaining('There is no port COM250')])
})

test('sends to pymodbus on a serial port', async (bench) => {
  await deviceOnCom1(bench)
  const run = await wine.modtap(bench, 'send', 'COM1', ...PATIENT, '--json', 'write holding 5 1234', 'read holding 4 2')
  expect([run.code, run.rows().at(-1)?.fields.registers]).toEqual([0, [1004, 1234]])
})

test('is a gateway from mbpoll on TCP to pymodbus on a serial port', async (bench) => {
  await deviceOnCom1(bench)
  const port = await freePort()
  const run = wine.startModtap(bench, 'proxy', '--listen', `127.0.0.1:${port}`, '--to', 'COM1', ...PATIENT)
  await run.says('Listening')
  const poll = (options, ...values) => mbpoll(bench, '-p', port, '-0', '-r', 5, ...options, '127.0.0.1', ...values)
  expect((await poll([], 42)).stdout).toContain('Written 1')
  expect(polled(await poll(['-c', 2]))).toEqual([42, 1006])
  expect(await run.stop()).toBe(0)
})

test('an export over a file that another program holds says so, and harms nothing', async (bench) => {
  const path = bench.path('rows.csv')
  writeFileSync(path, 'yesterday')
  const release = await wine.hold(bench, path)
  const refused = await wine.modtap(bench, 'convert', ASK, windowsPath(path))
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('another program has it open')])
  expect(readFileSync(path, 'utf8')).toBe('yesterday')
  expect(readdirSync(bench.folder).filter((name) => name.startsWith('rows'))).toEqual(['rows.csv'])
  await release()
  expect((await wine.modtap(bench, 'convert', ASK, windowsPath(path))).code).toBe(0)
  expect(readFileSync(path, 'utf8')).toContain('request')
})

test('the window sniffs, and keeps the settings that were locked when it started', async (bench) => {
  const settings = bench.path('home/settings.json')
  const stored = () => JSON.parse(readFileSync(settings, 'utf8')).values
  mkdirSync(bench.path('home'))
  writeFileSync(settings, JSON.stringify({ version: 1, values: { kept: 'yes' } }))
  const release = await wine.hold(bench, settings)
  const port = await wine.plug(bench, 'COM1')
  const server = wine.startModtap(bench, 'ui')
  await server.says('token=')

  const browser = await chromium.launch({
    executablePath: tool('chromium'),
    args: ['--disable-gpu', '--disable-background-networking', '--disable-component-update']
  })
  try {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } })
    const soon = expectOnPage.configure({ timeout: 60_000 })
    await page.goto(server.stdout.trim())
    await soon(page.getByText('no setting is saved')).toBeVisible()
    await release()
    await page.getByRole('banner').getByRole('button', { name: 'Sniff', exact: true }).click()
    await page.getByLabel('Port', { exact: true }).fill('COM1')
    await page.getByRole('button', { name: 'Start', exact: true }).click()
    await soon(page.getByRole('dialog')).toBeHidden()
    port.write(ASK + ANSWER)
    await soon(page.locator('.frame-row[data-kind=response]')).toContainText('245')
    await until(() => stored().sniff?.port === 'COM1')
    expect(stored().kept).toBe('yes')
  } finally {
    await browser.close()
  }
  expect(await server.stop()).toBe(0)
})

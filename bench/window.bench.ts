import { statSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { pty } from '../test/support/serial'
import { expect, frameRows, job, test } from '../test/support/window'
import { PACKET_OVERHEAD, RTU_EXCHANGES, tcpCapture } from './inputs'
import { cpuSeconds, MILLION, percentile, report, residentMib, tshark } from './measure'

test.use({ form: 'electron' })

const FILTERS = [
  'exception',
  'unit == 1 && function in {3, 4}',
  'address == 100',
  'responseMs > 5',
  'write',
  'finding == "echo"',
  'raw contains 00:ff',
  'elapsed in 10..20',
  'register == 1234',
  'changed'
]

const status = (page) => page.getByRole('contentinfo')
const pidOf = async (electron, isIt) => (await electron.evaluate(({ app }) => app.getAppMetrics())).find(isIt).pid

/** Notes, in the page, every task over 50 ms, and when rows first show and loading ends after a file is chosen. */
function watch(page) {
  return page.evaluate(() => {
    const seen = (globalThis.seen = { tasks: [] })
    new PerformanceObserver((list) => seen.tasks.push(...list.getEntries().map(({ duration }) => duration))).observe({
      type: 'longtask'
    })
    const { click } = HTMLInputElement.prototype
    HTMLInputElement.prototype.click = function () {
      this.addEventListener('change', () => (seen.chosen = performance.now()), { capture: true })
      click.call(this)
    }
    new MutationObserver(() => {
      if (!seen.chosen || !document.querySelector('.frame-row[data-kind]')) return
      seen.first ??= performance.now() - seen.chosen
      if (!document.querySelector('.activity')) seen.all ??= performance.now() - seen.chosen
    }).observe(document.body, { childList: true, subtree: true })
  })
}

const seen = (page) => page.evaluate(() => globalThis.seen)
const longest = async (page) => Math.max(0, ...(await seen(page)).tasks)
const taskText = (ms) => (ms ? `longest task ${ms} ms` : 'no task over 50 ms')

async function load(page, path) {
  await watch(page)
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), job(page, 'Open').click()])
  await chooser.setFiles(path)
  await page.waitForFunction(() => globalThis.seen.all, undefined, { polling: 250, timeout: 300_000 })
  return seen(page)
}

/** Milliseconds from Enter until the list has its new count. */
async function timeFilter(page, text) {
  await page.getByRole('combobox', { name: 'Filter' }).fill(text)
  await sleep(200)
  return page.evaluate(() => {
    const start = performance.now()
    document.activeElement.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', bubbles: true }))
    return new Promise((done) => {
      const observer = new MutationObserver(
        () => document.querySelector('[data-applied=true]') && done(performance.now() - start)
      )
      observer.observe(document.querySelector('.filter-bar'), { attributes: true })
    })
  })
}

test('a million frames', async ({ open }) => {
  const path = tcpCapture(MILLION)
  const peer = tshark()
  const { page, electron } = await open()
  await sleep(2000)
  const engine = await pidOf(electron, ({ name }) => name === 'Modtap engine')
  const idle = residentMib(engine)
  const { first, all } = await load(page, path)
  await expect(status(page)).toContainText('1,000,000 frames')
  const share = all / 1000 / peer.seconds
  report('window, 1 million frames: first rows', `${first.toFixed(0)} ms`, '500 ms', first <= 500)
  report(
    'all rows',
    `${(all / 1000).toFixed(2)} s, ${(share * 100).toFixed(0)} % of tshark's time`,
    '20 %',
    share <= 0.2
  )
  await sleep(5000)
  const wire = statSync(path).size - PACKET_OVERHEAD * MILLION
  const each = ((residentMib(engine) - idle) * 2 ** 20 - wire) / MILLION
  report("the engine's growth", `wire bytes and ${each.toFixed(0)} bytes a frame`, '64 bytes', each <= 64)

  const times = []
  for (const text of FILTERS) times.push(await timeFilter(page, text))
  const slowest = Math.max(...times)
  const spread = `median ${percentile(times, 0.5).toFixed(0)} ms, slowest ${slowest.toFixed(0)} ms (\`${FILTERS[times.indexOf(slowest)]}\`)`
  console.log(FILTERS.map((text, i) => `${text}: ${times[i].toFixed(0)}`).join('; '))
  report(`${FILTERS.length} filters, Enter to result`, spread, '100 ms', slowest <= 100)
})

test('ten million frames', async ({ open }) => {
  const path = tcpCapture(10 * MILLION)
  const { page } = await open()
  const { all } = await load(page, path)
  const filtered = await timeFilter(page, 'exception')
  await page.getByRole('button', { name: 'Clear the filter' }).click()
  await expect(status(page)).toContainText(/^10,000,000 frames/)
  const grid = page.getByRole('grid', { name: 'Frames' })
  for (let step = 1; step <= 20; step++) {
    await grid.evaluate((element, share) => (element.scrollTop = element.scrollHeight * share), step / 20)
    await sleep(50)
  }
  await expect(frameRows(page).last().locator('.cell-number')).toHaveText('10000000')
  const task = await longest(page)
  const measured = `opens in ${(all / 1000).toFixed(1)} s, filters in ${filtered.toFixed(0)} ms, scrolls to the last row; ${taskText(task)}`
  report('window, 10 million frames', measured, 'no task over 50 ms', task === 0)
})

async function sniff(page, port) {
  await job(page, 'Sniff').click()
  await page.getByLabel('Port', { exact: true }).fill(port.path)
  await page.getByRole('button', { name: 'Start', exact: true }).click()
  await expect(page.getByText('Waiting for traffic')).toBeVisible()
}

test('a silent bus', async ({ bench, open }) => {
  const seconds = 10
  const { page, electron } = await open()
  await sniff(page, await pty(bench, 'port'))
  await sleep(4000)
  const processes = await electron.evaluate(({ app }) => app.getAppMetrics())
  const used = () => processes.reduce((sum, { pid }) => sum + cpuSeconds(pid), 0)
  const before = used()
  await sleep(seconds * 1000)
  const share = (used() - before) / seconds
  report('sniffing a silent bus, all processes', `${(share * 100).toFixed(0)} % of a core`, '10 %', share <= 0.1)
})

test('a flood of live frames', async ({ bench, open }) => {
  const [rate, seconds] = [20_000, 60]
  const port = await pty(bench, 'port')
  const { page } = await open()
  await sniff(page, port)
  await watch(page)
  const session = await page.context().newCDPSession(page)
  async function heapMib() {
    await session.send('HeapProfiler.collectGarbage')
    return (await session.send('Runtime.getHeapUsage')).usedSize / 2 ** 20
  }

  let sent = 0
  const start = performance.now()
  const writer = setInterval(() => {
    const due = Math.min(seconds, (performance.now() - start) / 1000) * rate
    const batch = []
    for (; sent < due; sent += 2) batch.push(RTU_EXCHANGES[(sent / 2) % RTU_EXCHANGES.length])
    port.write(Buffer.concat(batch))
  }, 5)
  const until = (second) => sleep(start + second * 1000 - performance.now())
  await until(15)
  const early = await heapMib()
  await until(16)
  await page.evaluate(() => (globalThis.seen.tasks.length = 0))
  await until(seconds - 2)
  const task = await longest(page)
  const late = await heapMib()
  await until(seconds + 0.1)
  clearInterval(writer)
  const ended = performance.now()
  await expect(status(page)).toContainText(`${(rate * seconds).toLocaleString('en-US')} frames`)
  const behind = (performance.now() - ended) / 1000
  const measured = `all ${sent.toLocaleString('en-US')} shown ${behind.toFixed(1)} s after the last; ${taskText(task)}; page heap ${early.toFixed(1)} MiB at 15 s, ${late.toFixed(1)} MiB at 58 s`
  report(
    'live, 20,000 frames/s for a minute',
    measured,
    'none lost, responsive, flat',
    behind < 1 && task <= 100 && late < early * 1.25
  )
})

test('the delay of a live frame', async ({ bench, open }) => {
  const port = await pty(bench, 'port')
  const { page } = await open()
  await sniff(page, port)
  await page.evaluate(() => {
    const shown = (globalThis.shown = new Map())
    new MutationObserver(() => {
      const id = [...document.querySelectorAll('.frame-row[data-kind]')].at(-1)?.id
      if (!shown.has(id)) shown.set(id, Date.now())
    }).observe(document.body, { childList: true, subtree: true, attributes: true })
  })
  const delays = []
  for (let i = 1; i <= 50; i++) {
    const written = Date.now()
    port.write(RTU_EXCHANGES[i])
    await sleep(200 + i)
    delays.push((await page.evaluate((id) => globalThis.shown.get(id), `frame-${2 * i}`)) - written)
  }
  const slowest = Math.max(...delays)
  report(
    'a live frame, from its last byte to its row',
    `median ${percentile(delays, 0.5)} ms, slowest ${slowest} ms`,
    '100 ms',
    slowest <= 100
  )
})

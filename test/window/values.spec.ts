import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { mapFileText } from '@shared/maps/map-file'
import { encodeValue } from '@shared/registers/codec'
import { hexLog, read, write } from '../support/polls'
import { pty } from '../support/serial'
import { expect, expectAccessible, frameRows, job, shot, test } from '../support/window'

const valueRows = (page) => page.getByRole('grid', { name: 'Values' }).locator('[aria-selected]')
const headings = (page) => page.getByRole('grid', { name: 'Values' }).getByRole('columnheader')
const legend = (page) => page.getByRole('region', { name: 'Plot' }).getByRole('listitem')
const view = (page, name) => page.getByRole('tablist', { name: 'Views' }).getByRole('tab', { name }).click()

async function sniff(page, port) {
  await job(page, 'Sniff').click()
  await page.getByLabel('Port', { exact: true }).fill(port.path)
  await page.getByLabel('Baud rate').fill('19200')
  await page.getByRole('button', { name: 'Start', exact: true }).click()
  // The dialog stays until the port is open. What is written before that is thrown away.
  await expect(page.getByRole('dialog')).toBeHidden()
  await expect(page.getByText('Waiting for traffic')).toBeVisible()
}

/** How many pixels of the plot have a line's colour, which the grey axes lack. */
const inkOf = (page) =>
  page.locator('.plot-area canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
    return data.filter((red, i) => i % 4 === 0 && Math.abs(data[i + 2] - red) > 80).length
  })

/** The texts that the plot draws anew when its cursor moves. */
async function labelsOf(page) {
  const labels = await page.locator('.plot-area canvas').evaluateHandle((canvas) => {
    const texts = []
    canvas.getContext('2d').fillText = (text) => texts.push(text)
    return texts
  })
  await page.getByRole('application').press('Home')
  await expect.poll(() => labels.jsonValue()).not.toEqual([])
  return labels.jsonValue()
}

test('goes from sniffed registers to a named, scaled, plotted value that outlasts a restart', async ({
  bench,
  open
}) => {
  const port = await pty(bench, 'port')
  let frames = 0
  async function poll(page, watts, other = 42) {
    port.write(hexLog([read(100, [...encodeValue('float32', 'CDAB', watts), other])]).replaceAll('\n', ''))
    await expect(page.getByRole('contentinfo')).toContainText(`${(frames += 2)} frames`)
  }

  const first = await open()
  let { page } = first
  await sniff(page, port)
  for (const watts of [2301.7, 2410.3, 2288.9]) await poll(page, watts)
  await frameRows(page).nth(1).click()
  await page.getByRole('treeitem', { name: /^100 / }).click()
  const readings = page.getByRole('table', { name: 'Readings' })
  await expect(readings.locator('.reading-best')).toHaveAccessibleName('float32 CDAB: 2301.7')
  await shot(page, 'inspector')
  await expectAccessible(page)

  await readings.locator('.reading-best').click()
  await page.getByLabel('Name', { exact: true }).fill('Power')
  await page.getByLabel('Scale').fill('0.001')
  await page.getByLabel('Units', { exact: true }).fill('kW')
  await page.getByRole('button', { name: 'Add to map' }).click()
  await expect(frameRows(page).nth(1)).toContainText('Power 2.3017 kW')

  await page.keyboard.press('Control+2')
  await expect(valueRows(page)).toHaveCount(2)
  await expect(headings(page)).toContainText(['Name', 'Value', 'Trend', 'Moves', 'Age'])
  await expect(valueRows(page).first().getByRole('gridcell')).toContainText(['Power', '2.2889kW', '2.2889', '2.4103'])
  await page.getByRole('button', { name: 'Plot Power' }).click()
  await expect(legend(page)).toHaveText(/Power\s*2\.2889 kW/)
  await page.evaluate(() => {
    const { animate } = Element.prototype
    Element.prototype.animate = function (...args) {
      this.dataset.flashed = 'true'
      return animate.apply(this, args)
    }
  })
  await poll(page, 2500)
  await expect(legend(page)).toContainText('2.5 kW')
  await expect(page.locator('[data-flashed]')).toHaveText(['2.5kW'])
  await expect.poll(() => inkOf(page)).toBeGreaterThan(300)
  expect(await labelsOf(page)).toEqual(expect.arrayContaining(['2.3', '2.5']))

  const values = valueRows(page).locator('.value-now')
  await page.getByRole('button', { name: 'Value', exact: true }).click()
  await expect(page.getByText('Lines hold still')).toBeVisible()
  await poll(page, 2500, 1)
  await expect(values).toHaveText(['2.5kW', '1'])
  await page.getByRole('button', { name: 'Sort again' }).click()
  await expect(values).toHaveText(['1', '2.5kW'])
  await page.getByRole('button', { name: 'Stop', exact: true }).click()
  await first.close()

  ;({ page } = await open())
  frames = 0
  await sniff(page, port)
  for (const watts of [1000, 1750]) await poll(page, watts)
  await view(page, 'Values')
  await expect(valueRows(page).first()).toContainText('Power1.75kW')
  await expect(legend(page)).toHaveText(/Power\s*1\.75 kW/)
  await expect.poll(() => inkOf(page)).toBeGreaterThan(300)
})

test('shows the values at a frame, and leads from the table and the plot to the frames', async ({ bench, open }) => {
  const polls = Array.from({ length: 400 }, (_, i) => read(0, [1000 + i, i % 50, ...Array(60).fill(7)]))
  writeFileSync(bench.path('bus.txt'), hexLog([...polls, write(200, [5, 6])]))
  const { page, saveTo } = await open(bench.path('bus.txt'))
  await frameRows(page).nth(3).click()
  await page.getByRole('tab', { name: 'Inspector' }).click()
  await expect(page.getByRole('group', { name: 'Values in this frame' }).getByRole('button').first()).toContainText(
    '1001'
  )
  await view(page, 'Values')
  await expect(page.getByText('64 values')).toBeVisible()
  await expect(valueRows(page).first()).toContainText('1399')
  await page.getByRole('checkbox', { name: 'At frame 4' }).click()
  await expect(valueRows(page).first().locator('.value-now')).toHaveText('1001')
  await page.getByRole('button', { name: 'Frame before' }).click()
  await expect(valueRows(page).first().locator('.value-now')).toHaveText('1000')
  await page.getByRole('checkbox', { name: 'At frame 3' }).click()

  const selected = page.getByRole('complementary', { name: 'Selected value' })
  await page.getByRole('grid', { name: 'Values' }).focus()
  for (const address of ['holding 0', 'holding 1']) {
    await page.keyboard.press('ArrowDown')
    await expect(selected.getByRole('heading')).toContainText(address)
    await page.keyboard.press('Space')
  }
  await expect(legend(page)).toHaveCount(2)
  await page.keyboard.press('End')
  await expect(valueRows(page).last()).toContainText('holding201')
  await expectAccessible(page)
  await page.keyboard.press('Enter')
  await expect(page.getByRole('heading', { name: /^Frame 801/ })).toBeVisible()

  await view(page, 'Values')
  await expect.poll(() => inkOf(page)).toBeGreaterThan(300)
  const area = await page.locator('.u-over').boundingBox()
  await page.mouse.move(area.x + area.width * 0.25, area.y + 30)
  await page.mouse.down()
  await page.mouse.move(area.x + area.width * 0.5, area.y + 30, { steps: 4 })
  await page.mouse.up()
  await expect(page.getByRole('button', { name: 'Reset zoom' })).toBeVisible()
  await saveTo(bench.path('plot.csv'), () => page.getByRole('button', { name: 'Export CSV' }).click())
  const [header, ...lines] = readFileSync(bench.path('plot.csv'), 'utf8').trim().split('\n')
  expect(header).toBe('time,local time,frame,unit 1: holding 0 (40001),unit 1: holding 1 (40002)')
  expect(Math.abs(lines.length - 100)).toBeLessThan(3)
  expect(lines).toContain(',,302,1150,0')

  await page.mouse.move(area.x + area.width * 0.3, area.y + 30)
  await expect(page.locator('.plot-cursor')).toHaveText(/^Frame 2[56]\d$/)
  const n = Number((await page.locator('.plot-cursor').textContent()).slice(6))
  await expect(legend(page).first()).toContainText(String(999 + n / 2))
  await shot(page, 'plot-zoomed', { resizable: false })
  await page.mouse.down()
  await page.mouse.up()
  await expect(page.getByRole('heading', { name: `Frame ${n} response` })).toBeVisible()

  // The key comes as the plot appears, which is before its points do.
  await page.evaluate(() =>
    new MutationObserver((_, observer) => {
      const plot = document.querySelector('.plot-area')
      if (!plot) return
      observer.disconnect()
      plot.dispatchEvent(new KeyboardEvent('keydown', { key: '0', bubbles: true }))
    }).observe(document.body, { childList: true, subtree: true })
  )
  await view(page, 'Values')
  await page.mouse.move(0, 0)
  await page.getByRole('application').focus()
  await expect(page.getByRole('button', { name: 'Reset zoom' })).toBeHidden()
  await expect(async () => {
    await page.keyboard.press('End')
    await expect(page.locator('.plot-cursor')).toHaveText('Frame 800', { timeout: 500 })
  }).toPass()
  await page.getByRole('button', { name: 'Clear the plot' }).click()
  await expect(page.getByRole('region', { name: 'Plot' })).toBeHidden()

  await page.getByLabel('Find values').fill('40201')
  await expect(valueRows(page)).toHaveCount(1)
  await saveTo(bench.path('values.csv'), () => page.getByRole('button', { name: 'Export the table' }).click())
  expect(readFileSync(bench.path('values.csv'), 'utf8').split('\n')[1]).toMatch(/^,1,holding,200,,5,/)
  await valueRows(page).click()
  await selected.getByRole('button', { name: 'All its frames' }).click()
  await expect(frameRows(page)).toHaveCount(2)
})

/** The numbers within `part` that wrap, or that an element around them cuts off at its side. */
const brokenNumbers = (part) =>
  part.evaluate((root) => {
    const broken = []
    const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT)
    while (texts.nextNode()) {
      const node = texts.currentNode
      for (const { 0: number, index } of node.data.matchAll(/-?\d\S*/g)) {
        const range = new Range()
        range.setStart(node, index)
        range.setEnd(node, index + number.length)
        const [box, ...more] = range.getClientRects()
        const cell = node.parentElement.closest('button, [role=gridcell]') ?? root
        const { left, right } = cell.getBoundingClientRect()
        const edge = Math.min(right, root.getBoundingClientRect().right)
        if (box && (more.length > 0 || box.left < left - 1 || box.right > edge + 1)) broken.push(number)
      }
    }
    return broken
  })

test('lets a map lead in the inspector, keeps numbers whole, and sorts a capture with no times', async ({
  bench,
  open
}) => {
  const long = (i) => encodeValue('float64', 'ABCD', -1.2345678901234567e-100 * (1 + (i >> 3)))
  const polls = Array.from({ length: 21 }, (_, i) =>
    read(0, [...encodeValue('int32', 'ABCD', -90), 7, ...encodeValue('int16', 'ABCD', 10 - i), ...long(i)])
  )
  writeFileSync(bench.path('bus.txt'), hexLog(polls))
  const entries = [
    { name: 'Power', table: 'holding', address: 0, type: 'int32', units: 'W' },
    { name: 'Mode', table: 'holding', address: 2, type: 'uint16', guess: true }
  ]
  mkdirSync(bench.path('home/maps'), { recursive: true })
  writeFileSync(bench.path('home/maps/meter.json'), mapFileText({ name: 'Meter', entries }))
  const { page, resize } = await open(bench.path('bus.txt'))
  await frameRows(page).nth(1).click()
  await page.getByRole('tab', { name: 'Inspector' }).click()
  const inspector = page.locator('.inspector')
  await expect(inspector.getByRole('button')).toContainText([/Power\s*-90 W/, /Mode.*Guess\s*7/, /uint16.*Guess/])
  await page.getByRole('treeitem', { name: /^1 / }).click()
  await expect(inspector.getByRole('button').first()).toContainText(/^Power\s*-90 W/)
  await expect(inspector).not.toContainText(/Likeliest|Guess/)
  await expect(inspector.locator('.reading-best, .reading-likely')).toHaveCount(0)
  await expectAccessible(page)
  await page.getByRole('treeitem', { name: /^2 / }).click()
  await expect(inspector.getByRole('button').first()).toContainText(/^Mode.*Guess/)
  await page.getByRole('treeitem', { name: /^4 / }).click()
  await expect(inspector).toContainText('-1.2345678901234567e-100')
  expect(await brokenNumbers(inspector)).toEqual([])
  await inspector.getByRole('button', { name: /^int32 ABCD/ }).focus()
  for (const key of ['ArrowDown', 'ArrowRight']) await page.keyboard.press(key)
  await expect(inspector.getByRole('button', { name: /^int32 DCBA/ })).toBeFocused()
  await resize(900, 768)
  await expect.poll(async () => (await inspector.boundingBox()).width).toBeLessThan(400)
  expect(await brokenNumbers(inspector)).toEqual([])

  await page.keyboard.press('Control+2')
  await expect(valueRows(page)).toHaveCount(7)
  await expect.poll(() => brokenNumbers(page.getByRole('grid', { name: 'Values' }))).toEqual([])
  await resize(1366, 768)
  await expect(headings(page)).toHaveText(
    'Plot Unit Address Name Value Hex Signed Trend Moves Min Max Frame Notes'.split(' ')
  )
  await expect(page.getByRole('complementary', { name: 'Selected value' })).toBeHidden()
  await page.getByRole('button', { name: 'Moves' }).press('Enter')
  await expect(headings(page).filter({ hasText: 'Moves' })).toHaveAttribute('aria-sort', 'descending')
  const first = valueRows(page).first()
  await expect(first.getByRole('gridcell')).toContainText([
    'holding3',
    '65526',
    '0xFFF6',
    '-10',
    '100%',
    '42',
    'Signed?'
  ])
  await expect(first.getByRole('img').first()).toHaveAccessibleName(
    '20 changes in 21 polls, between -10 and 10 if it is signed'
  )
  await expectAccessible(page)
  // The pane that the first click opens lies under the second.
  const { x, y } = await first.locator('.value-frame').boundingBox()
  await page.mouse.click(x, y + 5)
  await expect(page.getByRole('complementary', { name: 'Selected value' })).toBeVisible()
  await page.mouse.down({ clickCount: 2 })
  await page.mouse.up({ clickCount: 2 })
  await expect(page.getByRole('heading', { name: 'Frame 42 response' })).toBeVisible()
})

import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { chooseCommand, expect, frameRows, job, test } from '../../test/support/window'

test.use({ form: 'electron' })

const TOUR = readFileSync('docs/getting-started.md', 'utf8').replace(/\s+/g, ' ')

/** Words that the tour has the reader click, type or see. They must stand in the page as they do on the screen. */
function told(words) {
  expect(TOUR).toContain(words)
  return words
}

const button = (within, name) => within.getByRole('button', { name: told(name), exact: true })
const showView = (page, name) => page.getByRole('tab', { name: told(name) }).click()

async function picture(page, name, colorScheme = 'light') {
  await page.emulateMedia({ colorScheme })
  await page.mouse.move(700, 760)
  await expect(page.locator('.toast')).toHaveCount(0)
  await page.waitForTimeout(700)
  await page.screenshot({ path: resolve(`docs/images/${name}.png`) })
}

async function watchABus(page) {
  await button(page, 'Start the demo bus').click()
  await expect(frameRows(page).first()).toBeVisible()
  await showView(page, 'Maps')
  await button(page, 'Add the demo devices’ maps').click()
  await showView(page, 'Frames')
  await expect(page.getByRole('contentinfo')).toContainText(/\d{3} frames/)
  await page.getByRole('grid', { name: 'Frames' }).hover()
  await page.mouse.wheel(0, -10_000)
  await expect(frameRows(page).first().locator('.cell-number')).toHaveText('1')
  await frameRows(page)
    .filter({ hasText: /Voltage \d/ })
    .nth(1)
    .click()
  await page
    .getByRole('treeitem', { name: told('Voltage') })
    .first()
    .click()
  await picture(page, 'frames')
}

async function sendARequest(page) {
  await job(page, told('Compose')).click()
  const drawer = page.getByRole('region', { name: 'Compose' })
  await expect(drawer.getByLabel('Target', { exact: true })).toHaveValue(told('Demo bus'))
  await expect(drawer.getByLabel('Function').locator('option:checked')).toContainText(told('Read Holding Registers'))
  for (const [label, value] of Object.entries({ Unit: '12', Address: '500', Quantity: '8' })) {
    told(`**${label}** to \`${value}\``)
    await drawer.getByLabel(label, { exact: true }).fill(value)
  }
  await button(drawer, 'Send').click()
  await expect(drawer).toContainText('215')
  await expect(button(drawer, 'Arm writes')).toBeVisible()
  await picture(page, 'compose')
  await drawer.getByRole('button', { name: 'Close Compose' }).click()
}

async function findARegister(page) {
  await showView(page, 'Values')
  await page.getByLabel('Find values').fill(told('unit 12'))
  await button(page, 'Find a register').click()
  const thermostat = page.getByRole('region', { name: 'Demo thermostat' })
  const panel = page.getByRole('complementary', { name: 'Find a register' })
  const candidates = panel.getByRole('listitem').filter({ hasText: 'unit 12' })
  await expect(thermostat).toContainText(told('Target 21.5'))
  await panel.getByLabel('The display says').fill(told('21.5'))
  await button(panel, 'Find').click()
  await expect(candidates.nth(1)).toBeVisible()
  await thermostat.getByRole('button', { name: 'Raise the target' }).click()
  await expect(thermostat).toContainText('Target 22.0')
  await panel.getByLabel('The display says').fill(told('22.0'))
  await button(panel, 'Narrow').click()
  await expect(candidates).toHaveText([new RegExp(`holding ${told('507')}`)])
  await picture(page, 'find')
  await candidates.getByText(told('Name…')).click()
  await page.keyboard.type('Target')
  await page.keyboard.press('Enter')
  await expect(page.getByRole('dialog')).toBeHidden()
  await expect(page.getByRole('grid', { name: 'Values' }).getByRole('row', { name: /Target/ })).toContainText('22.0')
}

async function pasteALog(page, electron) {
  const log = readFileSync('docs/getting-started.md', 'utf8')
    .match(/\S+ [TR]x: .*\n/g)
    .join('')
  await electron.evaluate(({ clipboard }, text) => clipboard.writeText(text), log)
  await page.getByRole('button', { name: 'Close Demo bus' }).click()
  await job(page, told('Paste')).click()
  await expect(page.getByLabel('Text to decode')).toBeFocused()
  await page.keyboard.press('Control+V')
  await expect(frameRows(page)).toHaveCount(4)
  await expect(frameRows(page).nth(1)).toContainText(told('Illegal data address'))
  await showView(page, 'Health')
  await expect(page.getByRole('main')).toContainText(told('A Modicon number is sent as the address (likely)'))
  await picture(page, 'paste')
  await page.getByRole('region', { name: 'Paste' }).getByRole('button', { name: 'Close Paste' }).click()
}

async function readAVerdict(page) {
  await chooseCommand(page, told('File'), told('Open a Sample…'))
  await page.getByRole('dialog').getByText(told('Bad wiring')).click()
  const refusals = button(page, 'No, thanks')
  await expect(refusals.first()).toBeVisible()
  await expect(async () => {
    if (await refusals.count()) await refusals.first().click()
    await expect(refusals).toHaveCount(0, { timeout: 500 })
  }).toPass()
  await showView(page, 'Health')
  await expect(page.getByRole('main')).toContainText(told('Interference or reflections damage frames (likely)'))
  await picture(page, 'health')
  await page.getByRole('main').getByRole('button', { name: 'Go to frame 6', exact: true }).first().click()
  await expect(frameRows(page).and(page.locator('[aria-selected="true"]'))).toContainText('Bad checksum')
}

test('the tour of getting-started.md', async ({ open }) => {
  const { page, electron } = await open()
  await watchABus(page)
  await sendARequest(page)
  await findARegister(page)
  await pasteALog(page, electron)
  await readAVerdict(page)
})

test('the maps and values of the demo bus', async ({ open }) => {
  const { page } = await open()
  await button(page, 'Start the demo bus').click()
  await expect(frameRows(page).first()).toBeVisible()
  await showView(page, 'Maps')
  await button(page, 'Add the demo devices’ maps').click()
  await expect(page.getByRole('contentinfo')).toContainText(/\d{3} frames/)
  await page.getByText('Demo energy meter').click()
  await picture(page, 'maps')

  await showView(page, 'Values')
  for (const name of [/^Plot Voltage/, /^Plot Current/]) await page.getByRole('button', { name }).click()
  await expect(page.getByRole('contentinfo')).toContainText(/[3-9]\d\d frames/)
  await picture(page, 'values', 'dark')
})

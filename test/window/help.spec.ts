import { writeFileSync } from 'node:fs'
import { version } from '../../package.json'
import { rtu } from '../support/decode'
import { chooseCommand, expect, expectAccessible, job, shot, test } from '../support/window'

const manualPage = (page) => page.getByRole('article')
const aimedAt = (page) => manualPage(page).locator('[aria-current]')
const title = (page) => manualPage(page).getByRole('heading', { level: 1 })

test('the manual is read and searched by keyboard, and About tells the versions', async ({ open }) => {
  const { page, electron } = await open()
  const address = page.url()
  await page.getByRole('button', { name: /Getting started/ }).click()
  await expect(title(page)).toHaveText('Getting started')
  const picture = manualPage(page).locator('img').first()
  await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0)
  await shot(page, 'manual-beside')
  const contents = page.getByRole('navigation', { name: 'Contents' })
  await page.getByRole('button', { name: 'Contents' }).click()
  await contents.getByRole('link', { name: 'Getting started' }).click()
  await expect(contents).toHaveCount(0)
  await page.keyboard.press('Escape')
  await expect(manualPage(page)).toHaveCount(0)

  await page.keyboard.press('F1')
  await expect(page.getByRole('dialog', { name: 'Manual' }).getByRole('article')).toBeFocused()
  await expect(title(page)).toHaveText('Getting started')
  const lastHeading = manualPage(page).getByRole('heading').last()
  await page.keyboard.press('End')
  await expect(manualPage(page).locator('[data-block]').last()).toBeInViewport({ ratio: 1 })
  await page.keyboard.press('Control+f')
  await page.keyboard.type('wiring a tap')
  await page.keyboard.press('ArrowDown')
  await page.keyboard.press('Enter')
  await expect(aimedAt(page)).toHaveText('Wiring a tap')
  await expect(aimedAt(page)).toBeInViewport()
  await shot(page, 'manual')
  await expectAccessible(page)
  await page.keyboard.press('Alt+ArrowLeft')
  await expect(title(page)).toHaveText('Getting started')
  await expect(lastHeading).toBeInViewport()
  await manualPage(page).getByRole('link').first().press('Enter')
  await expect(title(page)).not.toHaveText('Getting started')
  expect(page.url()).toBe(address)
  await page.keyboard.press('Escape')

  await job(page, 'Sniff').click()
  await page.getByRole('button', { name: 'How to wire the adapter' }).click()
  await expect(aimedAt(page)).toHaveText('Wiring a tap')
  await page.keyboard.press('Escape')
  await page.getByRole('button', { name: 'Cancel' }).click()

  if (electron) await electron.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById('help.about').click())
  else await chooseCommand(page, 'Help', 'About Modtap')
  await expect(page.getByRole('dialog')).toContainText(electron ? /Electron \d+/ : `Node ${process.versions.node}`)
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Copy for a bug report' }).click()
  const copied = () =>
    electron
      ? electron.evaluate(({ clipboard }) => clipboard.readText())
      : page.evaluate(() => navigator.clipboard.readText())
  await expect.poll(copied).toContain(`Modtap ${version}, MIT licence\n`)
})

test('Escape closes the top dialog from the moment that it appears, and leaves the one below', async ({ open }) => {
  const { page } = await open()
  /** Settles when the key has been pressed. */
  const escapeAt = (count) =>
    page.evaluate(
      (count) =>
        new Promise((pressed) =>
          new MutationObserver((_, observer) => {
            if (document.querySelectorAll('[role=dialog]').length !== count) return
            observer.disconnect()
            const key = new KeyboardEvent('keydown', { key: 'Escape', bubbles: true, cancelable: true })
            pressed(document.activeElement.dispatchEvent(key))
          }).observe(document.body, { childList: true, subtree: true })
        ),
      count
    )
  const dialogs = page.locator('[role=dialog]')

  await job(page, 'Sniff').click()
  await page.getByLabel('Port', { exact: true }).fill('COM7')
  await Promise.all([escapeAt(2), page.getByRole('button', { name: 'How to wire the adapter' }).click()])
  await expect(page.getByLabel('Port', { exact: true })).toHaveValue('COM7')
  await expect(dialogs).toHaveCount(1)
  await page.keyboard.press('Escape')
  await expect(dialogs).toHaveCount(0)

  await Promise.all([escapeAt(1), job(page, 'Sniff').click()])
  await expect(dialogs).toHaveCount(0)
})

test('a finding leads to its place in the manual, from a frame, Health and a paste', async ({ bench, open }) => {
  const refused = (address) => `Tx: ${rtu(1, `03 ${address} 0002`)}\nRx: ${rtu(1, '83 02')}\n`
  writeFileSync(bench.path('log.txt'), refused('0010'))
  const { page } = await open(bench.path('log.txt'))
  async function expectHelp(link, id) {
    await link.press('Enter')
    await expect(aimedAt(page).getByRole('cell').first()).toContainText(id)
    await expect(aimedAt(page)).toBeInViewport()
    await expectAccessible(page)
    await page.keyboard.press('Escape')
    await expect(link).toBeFocused()
  }
  const helpIn = (part) => part.getByRole('button', { name: /^Help on/ })

  await page.getByRole('tab', { name: 'Health' }).click()
  await expectHelp(helpIn(page.getByRole('region', { name: 'Findings' })).first(), 'exception')
  await page.getByRole('button', { name: 'Go to frame 2' }).click()
  await expectHelp(helpIn(page.getByRole('complementary', { name: 'Selected frame' })), 'exception')

  await job(page, 'Paste').click()
  await page.locator('.paste-editor .monaco-editor').click()
  await page.keyboard.insertText(refused('9C41'))
  const verdict = page.getByRole('region', { name: 'Verdict' })
  await expect(verdict).toContainText('A Modicon number is sent as the address')
  await expectHelp(helpIn(verdict), 'modicon-address')
  await verdict.getByRole('button', { name: 'See the evidence' }).click()
  await expect(page.getByRole('region', { name: 'Findings' })).toContainText('40001')
})

import { readFileSync, writeFileSync } from 'node:fs'
import { hexLog, read } from '../support/polls'
import { chooseCommand, expect, expectAccessible, frameRows, shot, test } from '../support/window'

test('one choice of notation holds in every view and after a restart, but not in exports', async ({ bench, open }) => {
  const log = bench.path('bus.txt')
  writeFileSync(log, hexLog([read(107, [555, 0]), read(107, [556, 0])]))
  const first = await open(log)
  const { page } = first
  const control = page.getByRole('contentinfo').getByRole('button', { name: /^Addresses:/ })
  await expect(control).toHaveText('Addresses: decimal · Registers: decimal')
  await expect(frameRows(page)).toContainText(['107 × 2', '107 = 555, 0'])
  await frameRows(page).nth(1).click()

  await control.click()
  await shot(page, 'notation-menu')
  await page.getByRole('menuitem', { name: 'Modicon Addresses' }).click()
  await chooseCommand(page, 'View', 'Hex Registers')
  await expect(control).toHaveText('Addresses: Modicon · Registers: hex')
  await expect(frameRows(page)).toContainText(['40108 × 2', '40108 = 0x022B, 0x0000'])
  await expect(page.getByRole('treeitem', { name: /^40108/ })).toContainText('0x022B (555)')
  await expectAccessible(page)

  await page.getByLabel('Filter', { exact: true }).fill('address == 40108')
  await expect(page.getByRole('search')).toContainText('write modicon == 40108')
  await page.keyboard.press('Escape')

  await page.getByRole('button', { name: 'Polls' }).click()
  await expect(page.getByRole('grid', { name: 'Polls' })).toContainText(/40108 × 2.*0x022C/)
  await page.keyboard.press('Control+d')
  await expect(page.getByRole('grid', { name: 'Values' })).toContainText(/40108.*0x022C/)
  const finder = page.getByRole('complementary', { name: 'Find a register' })
  await finder.getByRole('tab', { name: 'What changed?' }).click()
  await finder.getByLabel('When').fill('2')
  await finder.getByRole('button', { name: 'Compare' }).click()
  await expect(finder.getByRole('listitem')).toContainText('holding 40108 0x022B → 0x022C')

  await chooseCommand(page, 'File', 'Export…')
  await page.getByRole('dialog').getByRole('radio', { name: /^Text/ }).check()
  const exported = bench.path('rows.txt')
  await first.saveTo(exported, () =>
    page
      .getByRole('dialog')
      .getByRole('button', { name: /^Export/ })
      .click()
  )
  await expect.poll(() => readFileSync(exported, 'utf8')).toContain('107 (40108) = 555, 0')

  await first.close()
  await expect(frameRows((await open(log)).page)).toContainText(['40108 × 2'])
})

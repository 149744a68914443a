import { existsSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { rtu } from '../support/decode'
import { pty } from '../support/serial'
import { chooseCommand, electronPath, expect, frameRows, job, launch, test } from '../support/window'

test('the packaged app sniffs a pty, and opens the files that a second start hands it', async ({ bench }) => {
  test.setTimeout(600_000)
  const runtime = electronPath()
  const version = await bench.run('env', ['ELECTRON_RUN_AS_NODE=1', runtime, '-p', 'process.versions.electron'])
  const overrides = {
    electronDist: dirname(runtime),
    electronVersion: version.stdout.trim(),
    'directories.output': bench.path('dist')
  }
  const builder = await bench.run('npx', [
    ...['electron-builder', '--config', 'build/electron-builder.yml', '--linux', '--dir', '--publish', 'never'],
    ...Object.entries(overrides).map(([key, value]) => `-c.${key}=${value}`)
  ])
  expect(builder.code, builder.stdout + builder.stderr).toBe(0)
  const folder = bench.path('dist/linux-unpacked')
  const executable = join(folder, 'modtap-desktop')
  expect(existsSync(join(folder, 'resources/app.asar.unpacked/node_modules/@serialport/bindings-cpp/prebuilds'))).toBe(
    true
  )
  expect((await bench.run(process.execPath, ['build/smoke-test.mjs', executable])).stdout).toContain('The app starts')

  bench.env.MODTAP_HOME = bench.path('second-home')
  const port = await pty(bench, 'port')
  const { page, electron, errors, close } = await launch('electron', bench, [], executable)
  expect(await electron.evaluate(({ app }) => app.getAppPath())).toBe(join(folder, 'resources/app.asar'))
  await page.getByRole('button', { name: /A healthy RS-485 bus/ }).click()
  await expect(frameRows(page).first()).toBeVisible()
  await chooseCommand(page, 'Help', 'Getting Started')
  const picture = page.getByRole('article').locator('img').first()
  await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0)
  await job(page, 'Sniff').click()
  await page.getByLabel('Port', { exact: true }).fill(port.path)
  await page.getByRole('button', { name: 'Start', exact: true }).click()
  await expect(page.getByText('Waiting for traffic')).toBeVisible()
  port.write(rtu(9, '04 0010 0002'))
  await expect(frameRows(page)).toContainText(['16 × 2'])

  writeFileSync(bench.path('handed.txt'), rtu(1, '06 0001 0003'))
  const second = await bench.run(executable, [
    ...(process.getuid() === 0 ? ['--no-sandbox'] : []),
    bench.path('handed.txt')
  ])
  expect(second.code).toBe(0)
  await expect(frameRows(page)).toContainText(['1 = 3'])
  await close()
  expect(errors).toEqual([])
})

import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { Retention } from '@main/links/journal/retention'
import { freeSpace, spaceWarning } from '@main/links/journal/space'

/** File `i` holds the traffic from second 10 × `i` on. */
function files(count) {
  const folder = mkdtempSync(join(tmpdir(), 'modtap-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const retention = new Retention()
  const path = (i) => join(folder, String(i))
  function add(i) {
    writeFileSync(path(i), '')
    retention.add(path(i), 10 * i)
  }
  for (let i = 0; i < count; i++) add(i)
  const retire = (...numbers) => Promise.all(numbers.map((i) => retention.retire(path(i))))
  return { retention, path, add, retire, left: () => readdirSync(folder).map(Number) }
}

test('the file of a match is spared with the one before, and the one that has yet to begin', async () => {
  const { retention, path, add, retire, left } = files(3)
  expect(retention.spare(25, 25)).toEqual([path(2)])
  for (const i of [3, 4]) add(i)
  await retire(0, 1, 2, 3, 4)
  expect(left()).toEqual([1, 2, 3])
})

test('a match that is found late still has its files, and the others go at the end', async () => {
  const { retention, retire, left } = files(7)
  retention.awaitsTrigger = true
  await retire(0, 1, 2, 3, 4)
  retention.spare(20, 20)
  await retention.close()
  expect(left()).toEqual([1, 2, 3, 5, 6])
})

test('a journal warns of a disk that is nearly full, and from 80 % of its limit', async () => {
  expect(spaceWarning('/data/a.modtap', 499e6, 0)).toContain('Less than 500 MB is free on the disk of /data')
  expect(spaceWarning('/data/a.modtap', 500e6, 3.19e9, 4e9)).toBeUndefined()
  expect(spaceWarning('/data/a.modtap', 500e6, 3.2e9, 4e9)).toContain('near its limit of 4 GB')
  expect(await freeSpace(join(tmpdir(), 'a.modtap'))).toBeLessThan(Infinity)
})

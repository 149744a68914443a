import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { expect, vi } from 'vitest'
import { replaceFile } from '@main/files/replace-file'
import { test } from '../../../support/system'

/** As Windows refuses: how many more renames fail, and with what code opening the file does. */
const refusals = vi.hoisted(() => ({ renames: 0, open: '' }))
vi.mock('node:fs/promises', async (original) => {
  const fs = await original()
  const refuse = (code) => Promise.reject(Object.assign(new Error(code), { code }))
  return {
    ...fs,
    rename: (...args) => (refusals.renames-- > 0 ? refuse('EPERM') : fs.rename(...args)),
    open: (path, flags, mode) => (flags === 'r+' ? refuse(refusals.open) : fs.open(path, flags, mode))
  }
})

test.for([
  ['is held for a moment is replaced', { renames: 2, open: 'EBUSY' }, undefined, 'new'],
  ['Excel holds is said to be open', { renames: Infinity, open: 'EBUSY' }, 'open, such as Excel', 'old'],
  ['is read-only is said to be forbidden', { renames: Infinity, open: 'EPERM' }, 'permission is denied', 'old']
])('a file that %s', async ([, refused, reason, content], { bench }) => {
  const path = bench.path('rows.csv')
  writeFileSync(path, 'old')
  Object.assign(refusals, refused)
  const failure = await replaceFile(path, (file) => file.writeFile('new')).catch(({ message }) => message)
  expect(failure).toEqual(reason && expect.stringContaining(reason))
  expect([readdirSync(bench.folder), readFileSync(path, 'utf8')]).toEqual([['rows.csv'], content])
})

test('a file stays as it was if the writing is cancelled after its last byte', async ({ bench }) => {
  const path = bench.path('rows.csv')
  writeFileSync(path, 'old')
  refusals.renames = 0
  const abort = new AbortController()
  const write = (file) => file.writeFile('new').then(() => abort.abort(new Error('cancelled')))
  await expect(replaceFile(path, write, abort.signal)).rejects.toThrow('cancelled')
  expect([readdirSync(bench.folder), readFileSync(path, 'utf8')]).toEqual([['rows.csv'], 'old'])
})

import { existsSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { FINDING_IDS } from '@shared/capture/findings'
import { CAUSE_IDS } from '@shared/health/causes/cause-ids'
import { manual, pictures } from '../../src/renderer/help/bundled'
import { isOutside, resolveTarget } from '../../src/renderer/help/manual'
import { elementsIn, textOf } from '../../src/renderer/help/markdown'
import * as PAGE_PATHS from '../../src/renderer/help/page-paths'

const pages = [...manual.pages.values()]
/** The targets of the elements with this tag, on any page, for which `works` is false. */
const broken = (tag, works) =>
  pages.flatMap(({ path, root }) =>
    elementsIn(root, tag)
      .filter((element) => !works(path, element))
      .map(({ target }) => `${path}: ${target}`)
  )

describe('README.md and docs/', () => {
  it('have no link to a missing file or heading', () => {
    const works = (from, { target }) => {
      const { path } = resolveTarget(from, target)
      return isOutside(target) || (path.endsWith('.md') ? manual.follow(from, target) : existsSync(path))
    }
    expect(broken('a', works)).toEqual([])
  })

  it('have only pictures that the window can show, each described', () => {
    const works = (from, picture) => pictures[resolveTarget(from, picture.target).path] && textOf(picture)
    expect(broken('img', works)).toEqual([])
  })

  it('have every page of docs/ in an index', () => {
    const listed = manual.contents().flatMap(({ entries }) => entries.map(({ page }) => page))
    expect(pages.filter((page) => !listed.includes(page)).map(({ path }) => path)).toEqual(['README.md'])
  })

  it('have what the window links to', () => {
    expect(Object.values(PAGE_PATHS).filter((path) => !manual.follow('', path))).toEqual([])
  })

  it('explain each finding and each cause in one place', () => {
    const places = [...FINDING_IDS, ...CAUSE_IDS].map((id) => [id, manual.explanationsOf(id).length])
    expect(places.filter(([, count]) => count !== 1)).toEqual([])
  })
})

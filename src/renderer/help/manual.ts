import { elementsIn, isHeading, parsePage, textOf, type Page, type PageElement } from './markdown'
import { INDEX_PAGE } from './page-paths'

/** A page, and the index of a block on it. Without one, its top. */
export interface Place {
  page: Page
  block?: number
}

export interface Chapter {
  title?: string
  entries: { label: string; page: Page }[]
}

const INTERNALS_INDEX = 'docs/internals/README.md'
/** Where findings and causes are explained. */
const FINDING_PAGES = ['docs/health.md', 'docs/troubleshooting.md']

export const isOutside = (target: string): boolean => /^([a-z][a-z\d+.-]*:|\/\/)/i.test(target)

/** What a link or a picture on the page `from` names: a file, from the project's root, and an anchor in it. */
export function resolveTarget(from: string, target: string): { path: string; anchor: string } {
  const { pathname, hash } = new URL(target, `file:///${from}`)
  return { path: decodeURIComponent(pathname.slice(1)), anchor: decodeURIComponent(hash.slice(1)) }
}

/** The ids that a block explains: those in backticks in a heading, or in the first cell of a table row. */
function idsExplainedBy(element: PageElement): string[] {
  const lead = element.tag === 'tr' ? element.children[0] : isHeading(element) ? element : ''
  return elementsIn(lead, 'code').map(textOf)
}

/** The project's Markdown files as linked pages. */
export class Manual {
  readonly pages: ReadonlyMap<string, Page>

  /** `files` has the Markdown of each path. */
  constructor(files: Record<string, string>) {
    this.pages = new Map(Object.entries(files).map(([path, markdown]) => [path, parsePage(path, markdown)]))
  }

  /** Where a link on the page `from` leads, if that is a page or a heading of the manual. */
  follow(from: string, target: string): Place | undefined {
    if (isOutside(target)) return undefined
    const { path, anchor } = resolveTarget(from, target)
    const page = this.pages.get(path)
    if (!page || !anchor) return page && { page }
    const block = page.blocks.findIndex((each) => each.anchor === anchor)
    return block < 0 ? undefined : { page, block }
  }

  /** The places that explain a finding or a cause. There should be just one. */
  explanationsOf(id: string): Place[] {
    return FINDING_PAGES.flatMap((path) => this.pages.get(path) ?? []).flatMap((page) =>
      page.blocks.flatMap(({ element }, block) => (idsExplainedBy(element).includes(id) ? { page, block } : []))
    )
  }

  /** The pages in the order, and under the headings, that the two indexes give them. */
  contents(): Chapter[] {
    const chapters: Chapter[] = []
    const listed = new Set<Page>()
    for (const index of [INDEX_PAGE, INTERNALS_INDEX].flatMap((path) => this.pages.get(path) ?? [])) {
      const isFirst = index.path === INDEX_PAGE
      chapters.push({ title: isFirst ? undefined : index.title, entries: [{ label: 'Overview', page: index }] })
      listed.add(index)
      for (const { element, text } of index.blocks) {
        if (element.tag === 'h2') chapters.push({ title: text, entries: [] })
        for (const link of elementsIn(element, 'a')) {
          const page = this.follow(index.path, link.target ?? '')?.page
          if (!page || listed.has(page) || folderOf(page) !== folderOf(index)) continue
          listed.add(page)
          chapters[chapters.length - 1].entries.push({ label: textOf(link), page })
        }
      }
    }
    return chapters.filter(({ entries }) => entries.length > 0)
  }
}

const folderOf = ({ path }: Page) => path.slice(0, path.lastIndexOf('/') + 1)

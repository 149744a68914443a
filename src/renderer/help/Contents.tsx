import { plural } from '@shared/base/text'
import { manual } from './bundled'
import type { Page } from './markdown'
import { Marked } from './Marked'
import { INDEX_PAGE } from './page-paths'
import { PlaceLink } from './PlaceLink'
import { MOST_HITS, search, wordsOf } from './search'

const CHAPTERS = manual.contents()

const reveal = (item: HTMLElement | null) => item?.scrollIntoView({ block: 'nearest' })

function Sections({ page }: { page: Page }) {
  return (
    <ul>
      {page.blocks.map(
        ({ element, text }, block) =>
          element.tag === 'h2' && (
            <li key={block}>
              <PlaceLink to={{ page, block }}>{text}</PlaceLink>
            </li>
          )
      )}
    </ul>
  )
}

/** Every page, and the sections of the one that is `shown`. */
export function Contents({ shown }: { shown: Page }) {
  return CHAPTERS.map(({ title, entries }, i) => (
    <div key={i}>
      {title && <h3>{title}</h3>}
      <ul>
        {entries.map(({ label, page }) => (
          <li key={page.path} ref={page === shown ? reveal : undefined}>
            <PlaceLink to={{ page }} aria-current={page === shown ? 'page' : undefined}>
              {label}
            </PlaceLink>
            {page === shown && page.path !== INDEX_PAGE && <Sections page={page} />}
          </li>
        ))}
      </ul>
    </div>
  ))
}

export function SearchResults({ query }: { query: string }) {
  const hits = search(manual.pages.values(), query)
  const words = wordsOf(query)
  const found = hits.length === MOST_HITS ? `The best ${MOST_HITS} places` : plural(hits.length, 'place')
  return (
    <>
      <p className="hint" role="status">
        {hits.length > 0 ? found : 'Nothing found. Try fewer or other words.'}
      </p>
      <ul className="manual-hits">
        {hits.map(({ page, block, section, excerpt }) => (
          <li key={`${page.path} ${block}`}>
            <PlaceLink to={{ page, block, words }}>
              <strong>{section ? `${page.title} › ${section}` : page.title}</strong>
              <span className="hint">
                <Marked text={excerpt} words={words} />
              </span>
            </PlaceLink>
          </li>
        ))}
      </ul>
    </>
  )
}

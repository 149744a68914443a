export const INDEX_PAGE = 'docs/README.md'
export const GETTING_STARTED_PAGE = 'docs/getting-started.md'

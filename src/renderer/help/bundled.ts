import { Manual } from './manual'

// The build takes these from the project's own files, so the window and the repository cannot differ.
const MARKDOWN = import.meta.glob<string>(['../../../README.md', '../../../docs/**/*.md'], {
  eager: true,
  query: '?raw',
  import: 'default'
})
const PICTURES = import.meta.glob<string>('../../../docs/images/*.png', {
  eager: true,
  query: '?url',
  import: 'default'
})

const fromRoot = (files: Record<string, string>) =>
  Object.fromEntries(Object.entries(files).map(([path, value]) => [path.replace(/^(\.\.\/)+/, ''), value]))

export const manual = new Manual(fromRoot(MARKDOWN))
/** The address of each picture in the built window, by its path in the project. */
export const pictures: Partial<Record<string, string>> = fromRoot(PICTURES)

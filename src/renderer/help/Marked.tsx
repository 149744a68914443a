import { splitAtWords } from './search'

/** A text with the words that were searched for marked. */
export const Marked = ({ text, words }: { text: string; words: string[] }) =>
  splitAtWords(text, words).map((piece, i) => (i % 2 === 1 ? <mark key={i}>{piece}</mark> : piece))

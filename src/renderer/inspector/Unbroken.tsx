/** A reading that wraps only at its spaces, never after the minus of an exponent or within a date. Text wraps anywhere. */
export function Unbroken({ text, isText }: { text: string; isText: boolean }) {
  if (isText) return <span className="reading-text">{text}</span>
  return (
    <span>
      {text.split(/( )/).map((word, i) =>
        /\d/.test(word) ? (
          <span key={i} className="unbroken">
            {word}
          </span>
        ) : (
          word
        )
      )}
    </span>
  )
}

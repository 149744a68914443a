import { useEffect, useRef } from 'react'
import { locateInPaste } from '@shared/api/paste'
import type { TextRange } from '@shared/formats/text/reading/text-range'
import { useBytes } from '../detail/byte-selection'
import type { monaco } from '../editor/monaco'
import { useQuery } from '../engine/use-query'
import { markSelection } from './markup'
import { rangeOf } from './text'

type Editor = monaco.editor.IStandaloneCodeEditor

/** Text in view stays in view when the editor shrinks, as it does for the verdict. Returns what ends that. */
function keepInView(editor: Editor, text: TextRange): () => void {
  let before = editor.getLayoutInfo().height
  const listener = editor.onDidLayoutChange(({ height }) => {
    const range = rangeOf(text)
    const top = editor.getTopForPosition(range.startLineNumber, range.startColumn) - editor.getScrollTop()
    if (height < before && top >= 0 && top < before && !editor.hasTextFocus()) {
      editor.revealRangeInCenterIfOutsideViewport(range)
    }
    before = height
  })
  return () => listener.dispose()
}

/** Shows the selected frame, and the bytes picked in its details, in the text. */
export function useSelectionMarks(editor: Editor | undefined, n: number | undefined, revision: unknown): void {
  const range = useBytes(({ picked, pointed }) => pointed ?? picked)
  const { data, input } = useQuery(locateInPaste, n ? { n, bytes: range } : null, revision)
  const revealed = useRef<number>(undefined)
  useEffect(() => {
    markSelection(data?.frame ?? [], data?.bytes ?? [])
    if (editor && data?.frame[0] && revealed.current !== input?.n && !editor.hasTextFocus()) {
      editor.revealRangeInCenterIfOutsideViewport(rangeOf(data.frame[0]))
    }
    revealed.current = input?.n
  }, [editor, data, input])

  useEffect(() => {
    const start = data?.frame[0]
    return editor && start && keepInView(editor, start)
  }, [editor, data])
}

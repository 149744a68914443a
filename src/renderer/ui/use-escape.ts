import { useLayoutEffect, useRef, type RefObject } from 'react'

// Radix learns which dialog is on top only a render after it has appeared. Until then it would give Escape to the one
// below, or to none.

/** How to close each open dialog, from the bottom up. */
const closers: RefObject<() => void>[] = []

export function closeTopOnEscape(event: KeyboardEvent): void {
  if (event.key !== 'Escape' || event.isComposing || event.defaultPrevented) return
  event.preventDefault()
  closers.at(-1)?.current()
}

/** Escape calls `onClose` for as long as the calling dialog is the top one. */
export function useEscape(onClose: () => void): void {
  const close = useRef(onClose)
  useLayoutEffect(() => void (close.current = onClose))
  useLayoutEffect(() => {
    closers.push(close)
    document.addEventListener('keydown', closeTopOnEscape)
    return () => {
      closers.splice(closers.indexOf(close), 1)
      if (closers.length === 0) document.removeEventListener('keydown', closeTopOnEscape)
    }
  }, [])
}

import type { AnchorHTMLAttributes } from 'react'
import { visit, type Visit } from './history'

/** Turns to a place in the manual. The window's own address never changes. */
export function PlaceLink({ to, ...rest }: { to: Visit } & AnchorHTMLAttributes<HTMLAnchorElement>) {
  return (
    <a
      {...rest}
      href={`#${to.page.path}`}
      draggable={false}
      onAuxClick={(event) => event.preventDefault()}
      onClick={(event) => (event.preventDefault(), visit(to))}
    />
  )
}

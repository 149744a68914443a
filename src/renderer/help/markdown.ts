import GithubSlugger from 'github-slugger'
import MarkdownIt, { type Token } from 'markdown-it'

/** An element of a page. The window draws these itself, so no text of a page is ever taken for HTML. */
export interface PageElement {
  tag: string
  children: PageNode[]
  /** Where a link leads, or a picture's file. */
  target?: string
  /** The first number of an ordered list. */
  start?: number
  /** Its index among the page's blocks, if it is one. */
  block?: number
}
export type PageNode = PageElement | string

/** What a link or a search can lead to: a heading, a paragraph, a list item, a table row or a piece of code. */
export interface Block {
  element: PageElement
  text: string
  /** Of a heading, as GitHub makes it. */
  anchor?: string
}

export interface Page {
  /** From the project's root, as in "docs/health.md". */
  path: string
  title: string
  root: PageElement
  blocks: Block[]
}

const parser = new MarkdownIt({ html: false })
const LEAF_TAGS: Partial<Record<string, string>> = { code_inline: 'code', fence: 'pre', code_block: 'pre' }

export const isHeading = ({ tag }: PageElement): boolean => /^h[1-6]$/.test(tag)

export function textOf(node: PageNode): string {
  if (typeof node === 'string') return node
  return node.children.map(textOf).join(node.tag === 'tr' ? ' · ' : '')
}

/** The elements with this tag at any depth, in reading order. */
export function elementsIn(node: PageNode, tag: string): PageElement[] {
  if (typeof node === 'string') return []
  return [...(node.tag === tag ? [node] : []), ...node.children.flatMap((child) => elementsIn(child, tag))]
}

function elementOf(token: Token, children: PageNode[]): PageElement {
  const target = token.attrGet('href') ?? token.attrGet('src')
  const start = token.attrGet('start')
  return {
    tag: LEAF_TAGS[token.type] ?? token.tag,
    children,
    ...(target !== null && { target: String(target) }),
    ...(start !== null && { start: Number(start) })
  }
}

function nodesOf(tokens: Token[]): PageNode[] {
  const open: PageNode[][] = [[]]
  for (const token of tokens) {
    const siblings = open[open.length - 1]
    if (token.nesting === -1) open.pop()
    else if (token.nesting === 1) {
      const children: PageNode[] = []
      siblings.push(elementOf(token, children))
      open.push(children)
    } else if (token.type === 'inline') siblings.push(...nodesOf(token.children ?? []))
    else if (token.type === 'softbreak') siblings.push(' ')
    else siblings.push(token.tag ? elementOf(token, token.content ? [token.content] : []) : token.content)
  }
  return open[0]
}

export function parsePage(path: string, markdown: string): Page {
  const root = { tag: 'div', children: nodesOf(parser.parse(markdown, {})) }
  const slugger = new GithubSlugger()
  const blocks: Block[] = []
  function collect(element: PageNode): void {
    if (typeof element === 'string' || element.tag === 'thead') return
    if (!isHeading(element) && !['p', 'pre', 'tr'].includes(element.tag)) return element.children.forEach(collect)
    const text = textOf(element)
    element.block = blocks.push({ element, text, anchor: isHeading(element) ? slugger.slug(text) : undefined }) - 1
  }
  collect(root)
  return { path, title: blocks.find(({ element }) => element.tag === 'h1')?.text ?? path, root, blocks }
}

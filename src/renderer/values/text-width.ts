const FONTS = { plain: ['13px', '--sans'], bold: ['600 13px', '--sans'], mono: ['12px', '--mono'] } as const
type Font = keyof typeof FONTS

/** A canvas knows nothing of tabular figures, which are a little wider in some fonts. */
const TABULAR_ALLOWANCE = 1.04

const rulers = new Map<Font, CanvasRenderingContext2D>()

/** How many pixels a text takes in a cell of the table. Numbers of one length take the same. */
export function textWidth(text: string, font: Font = 'plain'): number {
  let ruler = rulers.get(font)
  if (!ruler) {
    const [size, family] = FONTS[font]
    rulers.set(font, (ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D))
    ruler.font = `${size} ${getComputedStyle(document.body).getPropertyValue(family)}`
  }
  return Math.ceil(ruler.measureText(text.replace(/\d/g, '0')).width * TABULAR_ALLOWANCE)
}

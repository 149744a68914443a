import type { TrendRow } from '@shared/api/values'
import { plural } from '@shared/base/text'
import { heightOf, SIDE, sparklinePath } from './sparkline-path'

function trendText({ count, changes, min, max, units, trend }: TrendRow): string {
  if (count === 1) return 'Seen once'
  if (changes === 0) return `The same at all ${plural(count, 'poll')}`
  const [low, high] = trend?.signed ?? [min, max]
  const range = `between ${low} and ${high}${units && ` ${units}`}${trend?.signed ? ' if it is signed' : ''}`
  return `${plural(changes, 'change')} in ${plural(count, 'poll')}${min ? `, ${range}` : ''}`
}

export function Sparkline({ row }: { row: TrendRow }) {
  const { trend, count, changes } = row
  if (!trend) return null
  return (
    <svg
      className="sparkline"
      data-moves={changes > 0}
      data-once={count === 1}
      role="img"
      viewBox={`0 0 ${SIDE} ${SIDE}`}
      preserveAspectRatio="none"
    >
      <title>{trendText(row)}</title>
      {trend.zero !== undefined && <line x2={SIDE} y1={heightOf(trend.zero)} y2={heightOf(trend.zero)} />}
      <path d={sparklinePath(trend)} />
    </svg>
  )
}

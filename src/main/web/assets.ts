import { readdirSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { extname, join } from 'node:path'

const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.ttf': 'font/ttf'
}

/** Monaco sets styles inline; nothing else is relaxed. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'"
].join('; ')

export const SECURITY_HEADERS = {
  'Content-Security-Policy': POLICY,
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin'
}

const ROOT = join(__dirname, '../renderer')

/** A built file of the user interface. Names are looked up in a listing, so no request can reach outside it. */
export async function readAsset(pathname: string) {
  const listed = ['/index.html', ...readdirSync(join(ROOT, 'assets')).map((name) => `/assets/${name}`)]
  const path = listed.find((name) => name === (pathname === '/' ? '/index.html' : pathname))
  const type = path && TYPES[extname(path)]
  if (!path || !type) return undefined
  return { body: await readFile(join(ROOT, path)), headers: { ...SECURITY_HEADERS, 'Content-Type': type } }
}

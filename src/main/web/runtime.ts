import { release, type } from 'node:os'

/** What this program runs on, a line for each part. */
export function describeRuntime(): string[] {
  const { electron, chrome, node } = process.versions
  return [
    electron ? `Electron ${electron}, Chromium ${chrome}, Node ${node}` : `Node ${node}`,
    `${type()} ${release()}, ${process.arch}`
  ]
}

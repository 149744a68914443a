import { resolve } from 'node:path'
import { freePort } from './ports'
import { python } from './processes'

/** Starts peers/sparse.py, and returns its target. */
export async function sparseDevice(bench) {
  const port = await freePort()
  await bench.start(python(), [resolve('test/support/peers/sparse.py'), port]).says('ready')
  return `tcp://127.0.0.1:${port}`
}

/** What a diagnosis can name besides the findings on frames. Each has its place in the manual. */
export const CAUSE_IDS = [
  ...['line-bias', 'inverted-polarity', 'line-settings', 'last-byte-cut', 'first-byte-lost', 'line-noise'],
  ...['frame-timing', 'bus-saturated', 'dead-unit', 'flaky-unit', 'outage', 'short-timeout', 'backlog'],
  ...['connection-refused', 'connection-dropped', 'second-master', 'duplicate-address', 'modicon-address'],
  ...['framing-mismatch', 'not-modbus', 'one-direction', 'unread-lines', 'reported-timeout', 'unit-scan'],
  ...['foreign-protocol', 'slow-response', 'connection-per-request', 'proxy-refused']
] as const

export type CauseId = (typeof CAUSE_IDS)[number]

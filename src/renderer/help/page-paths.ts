// The places in the manual that the window links to. A test follows each.
export const INDEX_PAGE = 'docs/README.md'
export const GETTING_STARTED_PAGE = 'docs/getting-started.md'
export const WIRING_HELP = 'docs/sniffing.md#wiring-a-tap'
export const CONVERTER_HELP = 'docs/sniffing.md#through-a-converter'
export const NETWORK_CARD_HELP = 'docs/sniffing.md#on-a-network-card'
export const PASTE_HELP = 'docs/paste.md#what-you-can-paste'

// Wireshark's exported PDUs (link type 252): big-endian tags of a code, a length and a value, then the PDU.
// Values are padded to four bytes, and the length counts the padding.

export const Tag = {
  End: 0,
  Dissector: 12,
  Ipv4Source: 20,
  Ipv4Destination: 21,
  Ipv6Source: 22,
  Ipv6Destination: 23,
  PortType: 24,
  SourcePort: 25,
  DestinationPort: 26,
  /** 0 for sent, 1 for received. */
  Direction: 35,
  // Modtap's own, far from Wireshark's numbers; docs/internals/logs-and-exports.md describes them.
  Origin: 0x4d01,
  WireBytes: 0x4d02,
  Time: 0x4d03
} as const

export const PortType = { Tcp: 2, Udp: 3 } as const

/** Begins a packet comment that only repeats what Modtap found, and that it therefore does not read back. */
export const FINDINGS_COMMENT = 'Modtap: '

import { messageOf } from '@shared/base/user-error'
import { showEndpoint, type Endpoint } from '@shared/links/endpoint'
import { errorCode } from '../../files/file-error'

const RESET = /^ECONNRESET$|^EPIPE$/

export const isReset = (error: unknown): boolean => RESET.test(errorCode(error))

/**
 * The system may give a client the very port that it dials, if that is a closed one on this machine. The client would
 * then hear its own requests as answers, so it fails with this, as it would from any other port.
 */
export const selfConnectionError = (): Error => Object.assign(new Error(), { code: 'ECONNREFUSED' })

const REASONS: [code: RegExp, says: string][] = [
  [/^ECONNREFUSED$/, 'refused the connection. Check the port, and that the device has a connection free.'],
  [/^ETIMEDOUT$/, 'cannot be reached: the connection timed out. Check the address, the cable and any firewall.'],
  [/^E(HOST|NET)(UNREACH|DOWN)$|^EADDRNOTAVAIL$/, "cannot be reached. Check the address and this machine's subnet."],
  [/^ENOTFOUND$|^EAI_/, 'is not a known name. Check the spelling, or give its IP address.'],
  [RESET, 'reset the connection. It may have restarted, or have no connection free.'],
  [/ALTNAME_INVALID/, 'has a certificate for another name. Connect by that name, or give it as the server name.'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, "has a certificate that is not valid today. Check this machine's clock."],
  [
    /SELF_SIGNED|^UNABLE_TO_(GET|VERIFY)|^CERT_/,
    'has a certificate that is not trusted. Give the certificate of the authority that signed it as the CA.'
  ],
  [
    /ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/,
    'refused the TLS handshake. It probably wants a client certificate that it trusts.'
  ],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'does not speak TLS. Check the port, or use tcp://.']
]

/** Puts a failure of a connection into words for the user. */
export function networkFailure(endpoint: Endpoint, error: unknown): string {
  const code = errorCode(error)
  const says = REASONS.find(([pattern]) => pattern.test(code))?.[1] ?? `failed: ${messageOf(error).trim() || code}`
  return `${showEndpoint(endpoint)} ${says}`
}

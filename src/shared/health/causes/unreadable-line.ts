import { plural } from '../../base/text'
import { Direction, type Channel } from '../../capture/chunk'
import { identifyGarbage, type Garbage } from '../line/garbage'
import { isLog, type LinkRecord } from '../records/link-record'
import { together } from '../records/occurrences'
import { DAMAGE, DAMAGE_FILTER, growing, sum, type Cause, type CauseRule, type Condition } from './cause'
import { hasExchanges, hasGarbledAnswers, hasRequests, onSerialLine, unreadableDirections } from './conditions'
import { BELOW_VERY_LIKELY, HINT, percent, POSSIBLE } from './finding-words'
import { hasForeignMessages } from './foreign'

/** Fewer unreadable bytes say nothing. */
export const MIN_UNREADABLE_BYTES = 3
/** From this share of near misses, or of rows in the shape of a frame, on, the bytes were mostly read right. */
export const MOSTLY_RIGHT_SHARE = 0.5
const COLON = 0x3a
const HEX_LINE = /^(?:[^\dA-F][\dA-F]{6,}\r\n)+$/

const SWAP_ADVICE =
  'Swap the two data wires at this adapter. Makers disagree about which is A and which is B, so the labels prove ' +
  'nothing, and swapping does no harm.'
const SETTINGS_ADVICE =
  'Set the same baud rate, parity and stop bits on every device. Detect in the Sniff dialog, or "modtap sniff --baud ' +
  'auto", finds what the bus uses.'
const FOREIGN_ADVICE =
  'Check the address and port, and that Modbus is switched on in the device: many speak another protocol by default.'

/** The search is slow, and its answer changes only when the sample grows. A live capture is tallied again and again. */
const identified = new WeakMap<Channel, { runs: number; garbage: Garbage }>()

function garbageOf(link: LinkRecord): Garbage {
  const { sample } = link.damage
  let known = identified.get(link.channel)
  if (known?.runs !== sample.length) {
    known = { runs: sample.length, garbage: identifyGarbage(sample.map(({ bytes }) => bytes)) }
    identified.set(link.channel, known)
  }
  return known.garbage
}

/** Without directions, a few good requests may stand beside answers that are all unreadable. */
export const isUnreadable: Condition = (link) =>
  sum(unreadableDirections(link).map((i) => link.damage.badBytes[i])) >= MIN_UNREADABLE_BYTES ||
  (sum(link.damage.badBytes) >= MIN_UNREADABLE_BYTES && link.answers.count === 0 && hasGarbledAnswers(link))

const hasNearMisses: Condition = ({ damage: { oneBit, lastByte, firstByte, examined } }) =>
  oneBit.count + lastByte.count + firstByte.count > examined * MOSTLY_RIGHT_SHARE

/** Modbus ASCII is text too: when it is damaged, or begins with another sign than the colon, as some makers' answers do. */
const isDamagedAscii: Condition = ({ damage }) =>
  damage.sample.every(
    ({ noise, bytes }) => (!noise && bytes[0] === COLON) || HEX_LINE.test(String.fromCharCode(...bytes))
  )

/** Bytes of few values, as a wrong rate gives them, often fit a checksum by chance. */
const hasOwnChecksums: Condition = (link) => garbageOf(link).kind === 'unknown' && hasForeignMessages(link)

const isForeign: Condition = (link) => garbageOf(link).kind === 'foreign' || hasOwnChecksums(link)

/** What a program logs as sent has not been on the line yet. */
const sendsGarbage: Condition = (link) => isLog(link) && link.damage.badBytes[Direction.Out] > 0

function causeOf(
  link: LinkRecord,
  id: Cause['id'],
  title: string,
  confidence: number,
  advice: string,
  more = ''
): Cause {
  const { damage } = link
  const lost = sum(damage.badBytes)
  const facts = `${plural(lost, 'byte')} (${percent(lost / (lost + sum(damage.goodBytes)))}) could not be read.`
  return {
    ...{
      id,
      title,
      confidence,
      advice,
      message: `${facts} ${garbageOf(link).evidence}.${more}`,
      filter: DAMAGE_FILTER
    },
    ...together([damage.garbled, damage.glitches]),
    explains: [...DAMAGE, 'no-response']
  }
}

const notModbus = (link: LinkRecord, confidence: number, more?: string) =>
  causeOf(link, 'not-modbus', 'The other side does not speak Modbus', confidence, FOREIGN_ADVICE, more)

export const otherProtocol: CauseRule = {
  needs: [isUnreadable],
  against: [hasNearMisses, hasExchanges],
  find(link) {
    if (garbageOf(link).kind === 'foreign') return isDamagedAscii(link) ? [] : [notModbus(link, 0.95)]
    if (hasOwnChecksums(link)) return [notModbus(link, 0.8, ' They carry a checksum of their own.')]
    if (!link.damage.sample.every(({ noise }) => noise)) return []
    // A network delivers bytes as they were sent, though a converter may have read them wrongly.
    return [notModbus(link, !onSerialLine(link) || sendsGarbage(link) ? POSSIBLE : 0.2)]
  }
}

/** Why nothing can be read on a serial line: swapped wires, or wrong settings. */
export const unreadableLine: CauseRule = {
  needs: [onSerialLine, isUnreadable],
  against: [hasNearMisses, isForeign],
  find(link) {
    const garbage = garbageOf(link)
    const swapped = (confidence: number, more?: string) =>
      causeOf(link, 'inverted-polarity', 'A and B are swapped', confidence, SWAP_ADVICE, more)
    const settings = (confidence: number, more: string) =>
      causeOf(link, 'line-settings', 'The baud rate or character format is wrong', confidence, SETTINGS_ADVICE, more)
    // That is a proof, whatever direction the log gave the bytes.
    if (garbage.kind === 'inverted') return [swapped(garbage.sure ? 0.98 : 0.85)]
    if (sendsGarbage(link)) return []
    switch (garbage.kind) {
      case 'seven-bit':
        return [settings(0.95, ' The bus has 7 data bits and parity, and is being read with 8.')]
      case 'too-fast':
        return [settings(isLog(link) ? 0.7 : 0.9, ' The bus is slower than the rate at which it is being read.')]
      case 'held-low':
        return [
          swapped(POSSIBLE, ' A line that idles low reads so: its wires are swapped, or it has no bias.'),
          settings(HINT, ' So does a bus that is many times slower than the rate at which it is being read.')
        ]
      case 'foreign':
      case 'unknown':
        return unknownGarbage(link, swapped(0.25))
    }
  }
}

/** The bytes show no pattern, so the cause names all that would do this. */
function unknownGarbage(link: LinkRecord, swapped: Cause): Cause[] {
  const { sample, garbled, badBytes, wellBegun } = link.damage
  // A wrong rate does not leave the unit and function intact, nor the shape of a frame.
  if (isLog(link) && wellBegun > 0) return []
  const shaped = sample.filter(({ noise }) => !noise).length > sample.length * MOSTLY_RIGHT_SHARE
  // One line of a log may be the tail of a good frame, and lines with no request may be anything.
  // An answer that fits its request, however damaged, came at the right rate.
  const most =
    isLog(link) && (sample.length === 1 || !hasRequests(link) || shaped || hasExchanges(link))
      ? POSSIBLE
      : BELOW_VERY_LIKELY
  const confidence = shaped
    ? growing(garbled.count, 0.3, 0.7)
    : growing(sum(badBytes) / MIN_UNREADABLE_BYTES, HINT, BELOW_VERY_LIKELY)
  const cause = causeOf(
    link,
    'line-settings',
    'The baud rate, the parity or the wiring is wrong',
    Math.min(most, confidence),
    `${SETTINGS_ADVICE} If they are right, swap A and B, and connect the common wire.`
  )
  return shaped ? [cause] : [cause, swapped]
}

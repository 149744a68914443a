import { describe, expect, test } from 'vitest'
import { toHex } from '@shared/base/hex'
import { ascii, decodeFile, mbap, rtu } from '../../../../support/decode'
import { decimal, readChunks, spelled, unpadded } from '../../../../support/text'

const Q = '01030000000ac5cd'
const LONG = rtu(1, `0328${toHex(Buffer.from('Meter 12:30:45 ab cd 00 11 \\x41 "1" 0123'))}`)
const stream = (text) => readChunks(text).chunks.join('|')

describe('one frame in any spelling', () => {
  test.each([
    '01 03 00 00 00 0A C5 CD',
    '01030000000ac5cd',
    '0x01030000000AC5CD',
    '0103 0000 000A C5CD',
    '01 03 0000 000A C5CD',
    '[01] [03] [0000] [000A] [C5CD]',
    '01 | 03 | 00 00 | 00 0A | C5 CD',
    '01 03 00 00 00 0A [C5 CD]',
    '01 03 00 00 00 0A (C5 CD)',
    '01 03 00 00 - 00 0A C5 CD',
    '1 03 00 00 00 0A C5 CD',
    '1 3 0 0 0 A C5 CD',
    ...['-', ':', '.', ',', ', ', ';', '\t', '_', '/', '\u00a0', '，'].map((separator) => spelled(Q, separator)),
    ...['0x', '0X', '\\x', '$', '%', '#', '&H', '16#', 'x', '0×'].map((mark) => spelled(Q, ' ', (pair) => mark + pair)),
    ...['0x', '\\x', '$', '%'].map((mark) => spelled(Q, '', (pair) => mark + pair)),
    spelled(Q, ' ', (pair) => `${pair}h`),
    spelled(Q, '', (pair) => `{${pair}}`),
    spelled(Q, ' ', (pair) => `(${pair})`),
    spelled(Q, '', (pair) => `&lt;${pair}&gt;`),
    spelled(Q, '\n'),
    spelled(Q, '\n', decimal),
    spelled(Q, '\n', unpadded),
    spelled(Q, '\n', (pair) => `Byte: ${decimal(pair)} (0x${pair})`),
    '1 3 0 0 0 10 197 205',
    '[1, 3, 0, 0, 0, 10, 197, 205]',
    '[1, 3, 0, 0, 0, 10, -59, -51]',
    '001 003 000 000 000 010 197 205',
    '1 3 0 0 0 A FFFFFFC5 FFFFFFCD',
    'Uint8Array(8) [\n  1,  3,   0,   0,\n  0, 10, 197, 205\n]',
    '{"type":"Buffer","data":[1,3,0,0,0,10,197,205]}',
    '<Buffer 01 03 00 00 00 0a c5 cd>',
    "Buffer.from('01030000000ac5cd', 'hex')",
    "b'01030000000ac5cd'",
    "['0x1', '0x3', '0x0', '0x0', '0x0', '0xa', '0xc5', '0xcd']",
    String.raw`b'\x01\x03\x00\x00\x00\n\xc5\xcd'`,
    String.raw`bytearray(b'\x01\x03\x00\x00\x00\n\xc5\xcd')`,
    String.raw`{"raw": "b'\\x01\\x03\\x00\\x00\\x00\\x0a\\xc5\\xcd'"}`,
    String.raw`'\x01\x03\x00\x00\x00\nÅÍ'`,
    String.raw`"\u0001\u0003\u0000\u0000\u0000\nÅÍ"`,
    String.raw`"\1\3\0\0\0\n\305\315"`,
    'uint8_t frame[8] = {0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, 0xC5, 0xCD};',
    'new byte[] {0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, (byte) 0xC5, (byte) 0xCD};',
    'byte a[] = {\n 0x01, // unit 1\n 0x03, // function 3\n 0x00, 0x00, // from 0\n 0x00, 0x0A, // 10 of them\n 0xC5, 0xCD\n};',
    '```\n01 03 00 00 **00 0A** C5 CD\n```',
    '\x1b[0;32m01 03 00 00 00 0A C5 CD\x1b[0m',
    'It should be 01 03 00 00 00 0A C5 CD, 8 bytes at 9600 baud, on 2024-03-05.'
  ])('%j', (text) => {
    expect(readChunks(text)).toMatchObject({ chunks: [Q], warnings: [] })
  })
})

describe('numbers beside a frame are no bytes', () => {
  test.each([
    '7 F',
    '123 F',
    '000012 F',
    '0010  F',
    '12: F',
    '12) F',
    '#12 F',
    '[12] F',
    '08 | F',
    '12\tF',
    'len=13 F',
    'F (8)',
    'F 8',
    'F [8]',
    'F 12 ms',
    '192.168.1.10:502 F',
    '2024-03-05 F',
    '1709632800123 F',
    '[modbus:114]: F',
    'COM3 9600 8 N 1 F'
  ])('%j', (line) => {
    expect(stream(line.replace('F', spelled(Q)))).toBe(Q)
    expect(stream(line.replace('F', '01 03 00 00 00 0A C5 CE'))).toBe('01030000000ac5ce')
  })

  test('line numbers of two digits are told from a first byte by their counting', () => {
    expect(stream([9, 10, 11].map((n) => `${n} ${spelled(Q)}`).join('\n'))).toBe([Q, Q, Q].join('|'))
  })

  test('bytes between colons are no time of day', () => {
    expect(stream('00:06:00:00:19:d5:42:14\n<<< 10:03:02')).toBe('0006000019d54214|< 100302')
  })

  test('a stray byte before a frame is kept', () => {
    expect(stream(`00 ${spelled(Q)}\n10 ${spelled(Q)}`)).toBe(`00${Q}|10${Q}`)
  })
})

describe('hex or decimal', () => {
  test('a fragment takes the radix of the good frames around it', () => {
    expect(stream('1 3 0 0 0 10 197 205\n1 3 20 10 11')).toBe(`${Q}|0103140a0b`)
    expect(stream('1 3 0 0 0 A C5 CD\n1 3 20 10 11')).toBe(`${Q}|0103201011`)
  })

  test('the last of some aligned numbers is not the text of the one before', () => {
    expect(stream('  1   3   0   0   0  10 197 205\n  1   3   4   0  30   0')).toBe(`${Q}|010304001e00`)
  })

  test('an array in source code may mix them', () => {
    expect(stream('uint8_t frame[] = {1, 3, 0, 0x10, 0, 10};')).toBe('01030010000a')
  })

  test('with no checksum to go by, padded digits are hex and plain ones decimal', () => {
    expect(stream('01 03 00 10 00 10')).toBe('010300100010')
    expect(stream('[1, 3, 0, 10, 0, 10]')).toBe('0103000a000a')
  })
})

describe('hex dumps', () => {
  const gutter = (hex) =>
    Buffer.from(hex, 'hex')
      .toString('latin1')
      .replace(/[^ -~]/g, '.')
  const dump = (hex, line) => hex.match(/.{1,32}/g).map((part, i) => line(part, i * 16, gutter(part)))
  const at = (offset, width, radix = 16) => offset.toString(radix).padStart(width, '0')
  const columns = (part) => spelled(part).padEnd(47)
  const words = (part) => part.replace(/.{4}(?!$)/g, '$& ').padEnd(39)

  test.each([
    ['hexdump -C', (part, n, text) => `${at(n, 8)}  ${columns(part).replace(/^.{24}/, '$& ')}  |${text}|`],
    ['xxd', (part, n, text) => `${at(n, 8)}: ${words(part)}  ${text}`],
    ['xxd -p', (part) => part],
    ['od -t x1', (part, n) => `${at(n, 7, 8)} ${spelled(part)}`],
    ['od -A x -t x1z', (part, n, text) => `${at(n, 6)} ${columns(part)}  >${text}<`],
    ['Wireshark', (part, n, text) => `${at(n, 4)}   ${columns(part)}   ${text}`],
    ['DOS debug', (part, n, text) => `${at(n, 4)}  ${columns(part).replace(/^(.{23}) (?=\w)/, '$1-')}   ${text}`],
    ['eModbus', (part, n, text) => `  | ${at(n, 4)}: ${columns(part)}  |${text.padEnd(16)}|`],
    ['ESP-IDF', (part, n, text) => `I (1234) uart: 0x${at(0x3ffb4280 + n, 8)}   ${columns(part)}  |${text}|`],
    ['no offsets', (part, _, text) => `    ${columns(part)}   ${text}`],
    ['no offsets or gutter', (part) => spelled(part)]
  ])('%s is one chunk, whatever its gutter shows', (_, line) => {
    expect(readChunks(dump(LONG, line).join('\n'))).toMatchObject({ chunks: [LONG], warnings: [] })
  })

  test('a dump whose offsets start again is a new chunk', () => {
    const lines = dump(LONG, (part, n) => `${at(n, 4)}: ${spelled(part)}`)
    expect(stream([...lines, ...lines].join('\n'))).toBe(`${LONG}|${LONG}`)
  })

  test('the words of plain hexdump are little-endian, and its padding is no byte', () => {
    expect(stream('0000000 0301 0002 7805 0047\n0000007\n')).toBe('01030200057847')
  })

  test('the words of plain od are octal, and so are its offsets', () => {
    expect(stream('0000000 001401 000002 074005 000107\n0000007\n')).toBe('01030200057847')
    const zeros = ' 000000'.repeat(8)
    expect(stream(`0000000${zeros}\n*\n0000060 063643\n0000062`)).toBe(`${'00'.repeat(48)}a367`)
  })

  test('a star stands for the lines that were left out', () => {
    const zeros = spelled('00'.repeat(16))
    expect(stream(`00000000  ${zeros}  |................|\n*\n00000030  a3 67   |.g|\n00000032`)).toBe(
      `${'00'.repeat(48)}a367`
    )
    expect(stream(`0000000 ${zeros}\n*\n0000060 a3 67\n0000062`)).toBe(`${'00'.repeat(48)}a367`)
  })

  test('a dump of a whole packet gives its payload', () => {
    const packet = `4500003400004000400600007f0000017f000001c00001f600000001000000015018020000000000${mbap(1, 1, '0300000002')}`
    const lines = dump(packet, (part, n, text) => `\t0x${at(n, 4)}:  ${words(part)}  ${text}`)
    expect(stream(lines.join('\n'))).toBe(`> ${mbap(1, 1, '0300000002')}`)
  })
})

describe('Modbus ASCII', () => {
  const frame = ascii(1, '0300000001')

  test.each([
    ':010300000001FB',
    ':010300000001FB\n',
    'Frame :010300000001FB<CR><LF>',
    'Frame:010300000001FB',
    String.raw`b':010300000001FB\r\n'`,
    String.raw`':010300000001FB\r\n' (${spelled(frame)})`
  ])('%j is the frame with its line end', (text) => expect(stream(text)).toBe(frame))

  test('a colon that ends a label does not make RTU into ASCII', () => {
    expect(stream(`Frame:${Q}\nFrame:01030000000ac5ce`)).toBe(`${Q}|01030000000ac5ce`)
  })

  test('a recording of the wire keeps its exact bytes, with a lost start, noise and a cut end', () => {
    const wire = `0001FB\r\n${':010300000001FB\r\n'.repeat(4)}~:0103020005F5\r\n:0103`
    const { rows, format } = decodeFile(wire)
    expect(format).toBe('raw bytes')
    expect(rows.map(({ raw }) => raw).join('')).toBe(toHex(Buffer.from(wire)))
  })
})

describe('what is not there', () => {
  test.each([
    'The meter at address 17 did not answer, and a bad cable added 2 more faults.',
    '2024-03-05 10:11:12 INFO connected to 192.168.1.10:502 in 12 ms\n2024-03-05 10:11:13 INFO 230 1 15',
    'Local MAC: DC:DA:0C:C5:6E:98',
    'name,address,count\nvoltage,30001,2\ncurrent,30007,2',
    ' \n'
  ])('%j has no bytes', (text) => expect(() => readChunks(text)).toThrow(/No bytes were found/))

  test('an odd number of digits is named by its line', () => {
    expect(() => readChunks('01030000000ac5c')).toThrow(/Line 1 looks like data/)
    expect(readChunks(`${Q}\n01030000000ac5c`).warnings).toEqual([expect.stringMatching(/^Line 2 looks like data/)])
  })

  test('a mistyped byte gets a warning', () => {
    expect(readChunks(`${spelled(Q)}\n01 03 0O 00 00 0A C5 CD`).warnings).toEqual([expect.stringMatching(/^Line 2/)])
  })
})

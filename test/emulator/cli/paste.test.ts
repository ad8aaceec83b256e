import { expect, test } from 'vitest';
import { PasteReader } from '../../../emulator/cli/paste/paste-reader.ts';
import { bytes } from '../../support/bytes.ts';

function bytesIn(text: string) {
  const reader = new PasteReader();
  return Buffer.concat([...text.split('\n').map((line) => reader.read(line)), reader.end()]);
}

const rows = (header: string, row: (byte: string, index: number) => string) =>
  [header, ...['20', '00', '01', '03'].map(row)].join('\n');

test.each([
  ['a label', 'TX: 20 00 01 03'],
  ['a time', '12:20:33 20 00 01 03'],
  ['a date, a level and an arrow', '2030-01-02 12:20:33.125 [DEBUG] -> 20000103'],
  ['seconds', '[  1.250] tx 20 00 01 03'],
  ['colons', '20:00:01:03'],
  ['single digits', '20 0 1 3'],
  ['a line that begins with zeros', '20\n000103'],
  ['Wireshark', '0000   20 00 01 03                                        ...'],
  ['xxd', '00000000: 2000 0103                                 ...'],
  ['hexdump -C', '00000000  20 00 01 03                                       | ...|\n00000004'],
  ['hexdump', '0000000 0020 0301\n0000004'],
  ['od', '0000000 20 00 01 03\n0000004'],
  ['an analyser', 'Time [s],Value\n0.001,0x20\n0.002,0x00\n0.003,0x01\n0.004,0x03'],
  [
    'another analyser',
    'name,start_time,"data"\n"Serial",0.1,0x20\n"Serial",0.2,0x00\n"Serial",0.3,0x01\n"Serial",0.4,0x03',
  ],
  ['C', 'uint8_t frame[] = { 0x20, 0x00, 0x01, 0x03 };'],
  ['Python bytes', String.raw`bytearray(b' \x00\x01\x03')`],
  ['a Python list', '[32, 0, 1, 3]'],
  ['a list in hex', '[20, 00, 01, 03]'],
  ['a Node buffer', '<Buffer 20 00 01 03>'],
  ['a Node array', 'Uint8Array(4) [\n  32, 0,\n  1, 3\n]'],
  ['a buffer in JSON', '{"type":"Buffer","data":[32,0,1,3]}'],

  ['seconds since 1970', '1700000000 20 00 01 03'],
  ['minutes and seconds', '12:20.5 20 00 01 03'],
  ['ticks', '[1234] 20 00 01 03'],
  ["Python's logging", '2030-01-02 12:20:33,125 - bgapi - DEBUG - TX: 20 00 01 03'],
  ['syslog', 'Jan 12 12:20:33 pi host[12]: 20 00 01 03'],
  ["Zephyr's log", '[00:00:01.234,567] <inf> uart: 20 00 01 03'],
  ['a label with a length', 'tx len=4: 20 00 01 03'],
  ['an arrow and brackets', '=>[ 20 00 01 03 ]'],
  ['Markdown', '```text\n20 00 01 03\n```'],
  ['comments', '# a capture\n20 00 /* class */ 01 03 // get address'],
  ['a numbered line', '#12 tx: 20 00 01 03'],
  ['colons and spaces', '20: 00: 01: 03'],
  ['a header set off from its payload', '200001  03'],
  ["an assembler's hex", '20h $00 01H 03h'],
  ['short offsets', '00: 20 00\n02: 01 03'],
  ['a late offset', '1000   20 00 01 03'],
  ['xxd -i', 'unsigned char f[] = {\n  0x20, 0x00, 0x01, 0x03\n};\nunsigned int f_len = 4;'],
  ['hexdump -x', '0000000    0020    0301    \n0000004'],
  ['strace', String.raw`write(3, " \0\1\3", 4) = 4`],
  ['sigrok', rows('', (byte) => `100-200 uart-1: ${byte}`)],
  ['CSV in decimal', rows('Time [s],Value', (byte) => `0.1,${parseInt(byte, 16)}`)],
  ['CSV with decimal commas', rows('Time [s];Value', (byte) => `0,1;0x${byte}`)],
  ['CSV with characters', rows('Time [s],Value', (byte) => `0.1,',' (0x${byte})`)],
  ['CSV with no header', rows('', (byte, index) => `${index}e-3,0x${byte},,`)],
  ['a Python tuple', '(32, 0, 1, 3)'],
  ['a Python array', "array('B', [32, 0, 1, 3])"],
  ['hexlify', "b'20000103'"],
  ['fromhex', 'bytes.fromhex("20000103")'],
  ['Buffer.from', "Buffer.from('20000103', 'hex')"],
  ['an ArrayBuffer', 'ArrayBuffer { [Uint8Contents]: <20 00 01 03>, byteLength: 4 }'],
  ['indented JSON', JSON.stringify(bytes('20 00 01 03'), undefined, 2)],
])('decode finds the bytes in %s', (_, text) => {
  expect(bytesIn(text)).toEqual(bytes('20 00 01 03'));
});

test.each([
  ['the zero that fills up a word is no byte', '0000000 0120 000c 0007\n0000005', '20 01 0c 00 07'],
  ['a zero that ends the data is one', '0000000 0020 0001\n0000004', '20 00 01 00'],
  ['also with no last offset', '0000000 0020 0001', '20 00 01 00'],
  [
    'text that looks like hex is no bytes',
    '0000   61 62 3a 20 63 64                  ab: cd',
    '61 62 3a 20 63 64',
  ],
  ['later lists are decimal like the first', '[32, 0]\n[20, 10]', '20 00 14 0a'],
  ['junk ahead of hex is not decimal', '32 20 00', '32 20 00'],
  ['two frames with a gap between', '20000100  20 02', '20 00 01 00 20 02'],
])('%s', (_, text, hex) => {
  expect(bytesIn(text)).toEqual(bytes(hex));
});

test.each([
  ['0000000 0020\n*', 'make it with -v'],
  ['<Buffer 20 00 ... 12 more bytes>', 'Node has left out the rest'],
  ['20 00 01 03 status: 00', '"status" is not hex'],
])('%j is refused', (text, words) => {
  expect(() => bytesIn(text)).toThrow(words);
});

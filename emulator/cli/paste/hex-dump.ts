import { InputError, type Place } from '../../../gatt-db/input/input-error.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { isFrameStart } from '../../../stack/bgapi/frame.ts';
import { hexBytes } from './hex-words.ts';

const OFFSET = /^(?:0x)?([\da-f]{1,8})(:?)(\s+|$)/i;
/** hexdump and od write offsets of seven digits, which are no whole bytes, and by default 16-bit words. */
const WORD_DUMP = /^[\da-f]{7}(?:\s+[\da-f]{4})*$/i;

/** The bytes of a line, without its text. Two spaces part its halves, and wider or later gaps set off the text. */
function byteWords(line: string): string[] {
  const [first = '', second = ''] = line
    .replace(/\s[|>].*$/, '')
    .replace(/ {3}.*$/, '')
    .split('  ');
  const hasHalves = /^(\w\w ){7}\w\w$/.test(first) && /^\w\w( \w\w)* ?$/.test(second);
  return (hasHalves ? `${first} ${second}` : first).split(' ').filter(Boolean);
}

/** Reads the lines of xxd, hexdump, od and Wireshark, which begin with an offset. */
export class HexDump {
  #hasBegun = false;
  /** A last zero may only fill up a 16-bit word. The next offset tells. */
  #held = NO_BYTES;

  /** Undefined for a line that is no part of a dump. */
  read(line: string, place: Place | undefined): Buffer | undefined {
    if (line === '*' && this.#hasBegun)
      throw new InputError('the dump leaves out repeated lines; make it with -v', place);
    if (WORD_DUMP.test(line)) return this.#readWords(line, place);

    const [head, digits = '', colon, gap = ''] = OFFSET.exec(line) ?? [];
    if (head === undefined) return undefined;
    const words = byteWords(line.slice(head.length));
    // No frame starts with the digit 0, and every offset below 4096 does.
    const isPadded = /^0.{3}/.test(digits);
    const isFrame = isFrameStart(parseInt(digits.slice(0, 2), 16));
    const startsWithByte = words[0]?.length === 2;
    const isOffset =
      digits.length === 7 ||
      (colon === ':' && gap !== '' && !words[0]?.endsWith(':')) ||
      (isPadded && (gap.length > 1 || this.#hasBegun || (/^0+$/.test(digits) && startsWithByte))) ||
      (/^.{2,}0$/.test(digits) && gap.length > 1 && startsWithByte && (this.#hasBegun || !isFrame));
    if (!isOffset) return undefined;
    this.#hasBegun = true;
    return hexBytes(words, place);
  }

  /** What is still held back. */
  flush(): Buffer {
    const held = this.#held;
    this.#held = NO_BYTES;
    return held;
  }

  #readWords(line: string, place: Place | undefined): Buffer {
    const [offset = '', ...words] = line.split(/\s+/);
    const earlier = this.flush();
    const bytes = hexBytes(words, place).swap16();
    const end = bytes.at(-1) === 0 ? -1 : bytes.length;
    this.#hasBegun = true;
    this.#held = bytes.subarray(end);
    // An offset is odd or even alike in hex and in od's octal.
    return Buffer.concat([parseInt(offset, 16) % 2 === 0 ? earlier : NO_BYTES, bytes.subarray(0, end)]);
  }
}

/** Finds the bytes in what people paste: logs, hex dumps, an analyser's CSV, and what C, Python and Node print. */
import { InputError, type Place } from '../../../gatt-db/input/input-error.ts';
import { isFrameStart } from '../../../stack/bgapi/frame.ts';
import { HexDump } from './hex-dump.ts';
import { hexBytes } from './hex-words.ts';
import { withoutLogPrefix } from './log-prefix.ts';

/** Python's `b'…'`, and the string of a read or a write as strace prints it. */
const STRING_LITERALS = /(?:\bb|\b(?:read|write|sendto|recvfrom)\(\d+, )(['"])((?:\\.|(?!\1)[^\\])*)\1/g;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', v: '\v', f: '\f' };
/** What a language puts around the bytes, and comments. */
const SYNTAX = new RegExp(
  [
    /(?:^|\s)(?:#(?!\d)|\/\/).*|\/\*[^*]*\*\//,
    /^unsigned int \w+_len = \d+;|^```\w*/,
    /"type":\s*"Buffer"|"data":|byteLength: \d+|\[Uint8(?:Array|Contents)\]:?|['"]hex['"]/,
    /<Buffer|\b(?:new )?(?:Uint8Array|ArrayBuffer|Buffer)(?:\(\d+\)|\.from)?/,
    /\bbyte(?:s|array)\b(?:\.fromhex)?|\barray\('B'/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const SEPARATORS = /[\s,:;[\]{}()<>'"-]+|\\x/;
const BYTE_COLUMN = /^(?:value|data|byte|decoded protocol result)s?\b[^:=\d]*$/i;
/** A row of a CSV file that has no header: a time, and a byte. */
const TIMED_BYTE = /^-?\d[\d.,e+-]{0,30}[,;\t] ?(0x\w\w)[,;\t]*$|^-?\d+\.\d+[,;\t] ?(\w+)[,;\t]*$/i;

function literalBytes(literal: string): Buffer {
  // What binascii.hexlify gives.
  if (/^(?:[\da-f]{2}){4,}$/i.test(literal) && isFrameStart(parseInt(literal.slice(0, 2), 16)))
    return Buffer.from(literal, 'hex');
  const text = literal.replace(
    /\\(?:x(..)|([0-7]{1,3})|(.))/g,
    (_, hex?: string, octal?: string, letter?: string) =>
      letter === undefined
        ? String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8))
        : (ESCAPES[letter] ?? letter),
  );
  return Buffer.from(text, 'latin1');
}

function cellsOf(line: string, delimiter: string): string[] {
  return line.split(delimiter).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
}

export class PasteReader {
  readonly #dump = new HexDump();
  /** Where a CSV file with a header has its bytes. */
  #table: { readonly delimiter: string; readonly column: number } | undefined;
  /** Undefined until the first word. */
  #isDecimal: boolean | undefined;

  /** The bytes that one line adds. */
  read(text: string, place?: Place): Buffer {
    const line = text.replace(/^\ufeff/, '').trim();
    const dumped = this.#dump.read(line, place) ?? this.#dump.read(withoutLogPrefix(line), place);
    return dumped ?? Buffer.concat([this.#dump.flush(), this.#readOther(line, place)]);
  }

  /** The bytes that were held back for a line that never came. */
  end(): Buffer {
    return this.#dump.flush();
  }

  #readOther(line: string, place: Place | undefined): Buffer {
    const literals = [...line.matchAll(STRING_LITERALS)];
    if (literals.length > 0)
      return Buffer.concat(literals.map(([, , literal = '']) => literalBytes(literal)));
    if (/\.\.\. \d+ more (?:byte|item)/.test(line))
      throw new InputError("Node has left out the rest; print the buffer with toString('hex')", place);

    const bytes = this.#cellOf(line) ?? withoutLogPrefix(line.replace(SYNTAX, ' ').trim());
    const words = bytes.split(SEPARATORS).filter(Boolean);
    // 32 and 160 start a frame only in decimal, which has no leading zeros. Later lines keep to that.
    const canBeDecimal = words.every((word) => /^(?:0|[1-9]\d{0,2})$/.test(word) && Number(word) <= 0xff);
    const mayTell = this.#isDecimal === undefined || (!this.#isDecimal && /^[[({]/.test(bytes));
    if (mayTell && words.length > 0) this.#isDecimal = canBeDecimal && isFrameStart(Number(words[0]));
    return this.#isDecimal && canBeDecimal ? Buffer.from(words.map(Number)) : hexBytes(words, place);
  }

  /** The cell with the bytes, if this is a line of a CSV file. */
  #cellOf(line: string): string | undefined {
    if (this.#table) {
      // An analyser may give a byte both ways, as in `',' (0x2C)`.
      return /\((0x\w\w)\)/.exec(line)?.[1] ?? cellsOf(line, this.#table.delimiter)[this.#table.column] ?? '';
    }
    const delimiter = ['\t', ';', ','].find((each) => line.includes(each));
    const column = delimiter ? cellsOf(line, delimiter).findIndex((cell) => BYTE_COLUMN.test(cell)) : -1;
    if (delimiter && column >= 0) {
      this.#table = { delimiter, column };
      return '';
    }
    const [, marked, plain] = TIMED_BYTE.exec(line) ?? [];
    return marked ?? plain;
  }
}

/** Finds the bytes in what people paste: logs, hex dumps, an analyser's CSV, and what C, Python and Node print. */
import { InputError, quoted, type Place } from '../../gatt-db/input/input-error.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import { isFrameStart } from '../../stack/bgapi/frame.ts';

const TIME = String.raw`\d{1,2}:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
/** What a log puts ahead of the bytes. Three pairs of digits with colons are a time only if other bytes follow. */
const PREFIXES = [
  new RegExp(String.raw`^\[?\d{4}-\d\d-\d\d(?:[T ]${TIME})?\]?:?`),
  new RegExp(String.raw`^(?:\[${TIME}\]|${TIME}:?(?=\s+\S))`),
  /^[[(]?\s*\d+\.\d+\s?[mµu]?s?[\])]?[:,]?(?=\s)/,
  // A label has a letter that is no hex digit.
  /^(?!0x)(?=[a-f\d]*[g-z_])[a-z][\w ]*(?:\(\w[\w ]*\)|\[\d*\])?\s*[:=]/i,
  /^\[?(?:tx|rx|cmd|rsp|evt|trace|debug|info)\b\]?/i,
  /^(?:[<>]+|<-+|-+>|[→←⇠])(?=\s)/,
];
/** No frame starts with the digit 0, and every offset below 4096 does. */
const OFFSET = /^(?:0x)?(0[\da-f]{3,7}|[\da-f]{4,8}(?=:\s))(:?)(\s+|$)/i;
const PYTHON_BYTES = /\bb(['"])((?:\\.|(?!\1).)*)\1/g;
const PYTHON_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
const WRAPPERS =
  /<Buffer|>$|\b(?:Uint8Array|Buffer)(?:\(\d+\)|\.from)?|\[Uint8Array\]|"type":\s*"Buffer",\s*"data":|\bbyte(?:s|array)\b/g;
const SEPARATORS = /[\s,:;[\]{}()'"-]+|\\x/;

function pythonBytes(literal: string): Buffer {
  const text = literal.replace(/\\(?:x(..)|(.))/g, (_, code?: string, letter?: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (PYTHON_ESCAPES[letter ?? ''] ?? letter ?? ''),
  );
  return Buffer.from(text, 'latin1');
}

function withoutPrefixes(line: string): string {
  const prefix = PREFIXES.find((pattern) => pattern.test(line));
  return prefix ? withoutPrefixes(line.replace(prefix, '').trim()) : line;
}

function refuse(word: string, place: Place | undefined): never {
  throw new InputError(`${quoted(word)} is not hex; write whole bytes, such as 20 00 01 00`, place);
}

function hexBytes(words: readonly string[], place: Place | undefined): Buffer {
  const digits = words.map((word) => word.replace(/^0x/i, '').replace(/^.$/, '0$&'));
  const wrong = digits.findIndex((each) => !/^([\da-f]{2})+$/i.test(each));
  return wrong < 0 ? Buffer.from(digits.join(''), 'hex') : refuse(words[wrong] ?? '', place);
}

export class DumpReader {
  /** Where a CSV file with a header has its bytes. */
  #column: number | undefined;
  /** A list that Python or Node printed is decimal, and may go on over several lines. */
  #list: 'none' | 'opened' | 'decimal' | 'hex' = 'none';
  #inDump = false;

  /** The bytes that one line holds. */
  read(text: string, place?: Place): Buffer {
    const line = text.replace(/^\ufeff/, '').trim();
    const literals = [...line.matchAll(PYTHON_BYTES)];
    if (literals.length > 0) return Buffer.concat(literals.map(([, , literal = '']) => pythonBytes(literal)));
    return (
      this.#readCsv(line, place) ??
      this.#readDump(withoutPrefixes(line), place) ??
      this.#readWords(withoutPrefixes(line), place)
    );
  }

  #readCsv(line: string, place: Place | undefined): Buffer | undefined {
    const cells = line.split(/[,;\t]/).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
    const column = cells.findIndex((cell) => /^(value|data|byte)s?\b[^:]*$/i.test(cell));
    if (this.#column === undefined && cells.length > 1 && column >= 0) {
      this.#column = column;
      return NO_BYTES;
    }
    const isTimedByte = cells.length === 2 && /^-?\d+\.\d+$/.test(cells[0] ?? '');
    const at = this.#column ?? (isTimedByte ? 1 : undefined);
    if (at === undefined) return undefined;
    const cell = cells[at] ?? '';
    return cell === '' ? NO_BYTES : hexBytes(cell.split(' '), place);
  }

  #readDump(line: string, place: Place | undefined): Buffer | undefined {
    if (line === '*' && this.#inDump)
      throw new InputError('the dump leaves out repeated lines; make it with -v', place);
    const [head, digits = '', colon, gap = ''] = OFFSET.exec(line) ?? [];
    if (head === undefined) return undefined;
    // Two spaces part the halves of a line, and wider or later gaps set off its text.
    const [first = '', second = ''] = line
      .slice(head.length)
      .replace(/\s+[|>].*$/, '')
      .replace(/ {3}.*$/, '')
      .split('  ');
    const words = (
      /^(\w\w ){7}\w\w$/.test(first) && /^\w\w( \w\w)*$/.test(second) ? `${first} ${second}` : first
    )
      .split(' ')
      .filter(Boolean);
    // hexdump and od write seven digits, which are no whole bytes. Others set the offset off, or begin at 0.
    const isOffset =
      digits.length === 7 ||
      colon === ':' ||
      gap.length > 1 ||
      this.#inDump ||
      (/^0+$/.test(digits) && words[0]?.length === 2);
    if (!isOffset) return undefined;

    const swapsWords = digits.length === 7 && words.every(({ length }) => length === 4);
    this.#inDump = true;
    return hexBytes(swapsWords ? words.map((word) => word.slice(2) + word.slice(0, 2)) : words, place);
  }

  #readWords(line: string, place: Place | undefined): Buffer {
    const words = line.replace(WRAPPERS, ' ').split(SEPARATORS).filter(Boolean);
    const [first] = words;
    if (this.#list === 'none' && line.includes('[')) this.#list = 'opened';
    if (this.#list === 'opened' && first !== undefined)
      this.#list = /^[1-9]\d*$/.test(first) && isFrameStart(Number(first)) ? 'decimal' : 'hex';
    const isDecimal = this.#list === 'decimal';
    if (line.lastIndexOf(']') > line.lastIndexOf('[')) this.#list = 'none';
    if (!isDecimal) return hexBytes(words, place);
    return Buffer.from(
      words.map((word) => (/^\d+$/.test(word) && Number(word) <= 0xff ? Number(word) : refuse(word, place))),
    );
  }
}

/** Finds the XML in a file, and says what to give instead where there is none. */
import { InputError } from '../input/input-error.ts';
import { readTextFile } from '../input/text-file.ts';

const MAX_FILE_BYTES = 2 * 1024 * 1024;

/** A Simplicity Studio 4 project (.isc) holds the database as a block of text, from this line to a closing brace. */
const ISC_BLOCK = /^[ \t]*\{setupId:[ \t]*bleGattConfigurator\b/im;

/** Other files of a firmware project, by their names or their text. */
const OTHER_FILES: readonly { name: RegExp; text: RegExp; problem: string }[] = [
  {
    name: /\.[ch]$/i,
    text: /^[ \t]*#[ \t]*(include|define|ifndef)\b/m,
    problem:
      'generated C is not read; give the gatt.xml, the .isc or the config/btconf folder that it was made from',
  },
  {
    name: /\.isc$/i,
    text: /^#ISD\b/,
    problem: 'this Simplicity Studio project has no bleGattConfigurator block, so it holds no GATT database',
  },
  {
    name: /\.slcp$/i,
    text: /^project_name:/m,
    problem: 'a Simplicity Studio project file holds no GATT database; give its folder, or config/btconf',
  },
];

export interface Source {
  readonly markup: string;
  /** How many lines of the file come before it. */
  readonly linesSkipped: number;
}

export function readSource(file: string): Source {
  const text = readTextFile(file, MAX_FILE_BYTES);
  const [start, end] = iscBlockIn(text) ?? [0, text.length];
  // XML allows nothing ahead of its declaration, but text pasted into an editor often starts a line down.
  const markup = text.slice(start, end).trimStart();
  const linesSkipped = lineBreaksIn(text.slice(0, end - markup.length));
  if (markup.startsWith('<')) return { markup, linesSkipped };

  const refuse = (problem: string, line: number): InputError =>
    new InputError(`${problem}; a GATT database begins with <gatt>`, { file, line });
  if (text.trim() === '') throw refuse('the file is empty', 1);
  if (start > 0) throw refuse('this block is not XML', linesSkipped + 1);
  const other = OTHER_FILES.find((each) => each.name.test(file) || each.text.test(markup));
  throw other ? new InputError(other.problem, { file }) : refuse('this is not XML', 1);
}

export function lineBreaksIn(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

function iscBlockIn(text: string): [start: number, end: number] | undefined {
  const opening = text.trimStart().startsWith('<') ? null : ISC_BLOCK.exec(text);
  if (!opening) return undefined;
  const start = opening.index + opening[0].length;
  // A value can hold a brace too.
  const afterValues = start + Math.max(0, text.slice(start).search(/<\/gatt\s*>/i));
  const brace = text.indexOf('}', afterValues);
  return [start, brace < 0 ? text.length : brace];
}

import { printable } from '../../gatt-db/input/input-error.ts';

/** A word as a shell needs it written. */
export function shellWord(word: string): string {
  if (/^([\w@%+=:,./-]|\{[\w-]+(\.\w+)?\})+$/.test(word)) return word;
  if (word.split('\n').every((line) => printable(line) === line)) return `'${word.replaceAll("'", "'\\''")}'`;
  // The one form of quoting that can spell out a control character, rather than send it to the terminal.
  const spelled = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '\\x$&');
  return `$'${word.replace(/[^ -~]+|['\\]/g, spelled)}'`;
}

/** Where in a user's file something stands. */
export interface Place {
  readonly file: string;
  readonly line?: number | undefined;
}

/** Bad input from the user. It reads `file:line: what is wrong, and what would be right`. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(problem: string, place?: Place) {
    const line = place?.line === undefined ? '' : `:${place.line}`;
    super(place ? `${place.file}${line}: ${problem}` : problem);
  }
}

const MAX_QUOTED_CHARACTERS = 60;

/** A user's text, safe for a terminal: control characters and invisible ones are spelled out. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (each) => `\\u{${each.codePointAt(0)?.toString(16) ?? ''}}`,
  );
}

/** A user's text as a message cites it: printable, in quotes, and cut short if it is long. */
export function quoted(text: string): string {
  const isLong = text.length > MAX_QUOTED_CHARACTERS;
  return `"${printable(isLong ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}...` : text)}"`;
}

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

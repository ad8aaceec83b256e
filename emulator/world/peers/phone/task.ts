/** Steps read as straight code by being generators: each yields, in words, what it is waiting for. */

export type Task<Result = void> = Generator<string, Result, undefined>;

/** A step cannot be done. The message says why. */
export class StepFailure extends Error {}

/** Lets virtual time pass. */
export type Sleep = (ms: number, awaited: string) => Task;

/** Waits until `check` gives something. It is asked again whenever something has happened. */
export function* until<Result>(awaited: string, check: () => Result | false | undefined): Task<Result> {
  for (;;) {
    const result = check();
    if (result !== undefined && result !== false) return result;
    yield awaited;
  }
}

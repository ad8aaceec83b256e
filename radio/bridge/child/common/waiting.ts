/** The child's ways to wait, all on the wall clock. */

/** Calls back after that long, unless the returned function is called first. */
export function wait(timeoutMs: number, onTimeout: () => void): () => void {
  const timer = setTimeout(onTimeout, timeoutMs);
  return () => clearTimeout(timer);
}

export function withTimeout<T>(work: Promise<T>, timeoutMs: number, error: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    work.then(resolve, reject).finally(wait(timeoutMs, () => reject(error())));
  });
}

/** Runs steps one after the other, in the order given. */
export class Sequence {
  #last: Promise<unknown> = Promise.resolve();

  add<T>(step: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(step);
    this.#last = result.catch(() => undefined);
    return result;
  }
}

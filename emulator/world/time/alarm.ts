/** Beyond this, `setTimeout` fires at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** Returns the way to cancel. */
export function wallClockWait(timeoutMs: number, onTimeout: () => void): () => void {
  const timeout = setTimeout(onTimeout, Math.min(timeoutMs, MAX_TIMEOUT_MS));
  return () => clearTimeout(timeout);
}

/** A wall-clock wake-up. It may ring early, which spares resetting a system timer after every command. */
export class Alarm {
  readonly #ring: () => void;
  #dueMs = Infinity;
  #timeout: NodeJS.Timeout | undefined;
  #immediate: NodeJS.Immediate | undefined;

  constructor(action: () => void) {
    this.#ring = () => {
      this.#dueMs = Infinity;
      action();
    };
  }

  /** `dueMs` is on the scale of `performance.now()`. */
  ringBy(dueMs: number): void {
    if (dueMs >= this.#dueMs) return;
    this.cancel();
    this.#dueMs = dueMs;
    const delayMs = dueMs - performance.now();
    // Being slightly late is no cause to spin: the next millisecond tick takes all that is due in one go.
    if (delayMs < -1) this.#immediate = setImmediate(this.#ring);
    else this.#timeout = setTimeout(this.#ring, Math.min(Math.max(1, Math.ceil(delayMs)), MAX_TIMEOUT_MS));
  }

  cancel(): void {
    clearTimeout(this.#timeout);
    clearImmediate(this.#immediate);
    this.#dueMs = Infinity;
  }
}

import { clamp } from '../../base/clamp.ts';
import type { Random } from '../../base/random.ts';
import { MAX_BACKOFF } from '../../radio.ts';

/** Keeps the scan requests of several scanners from colliding for ever (Core Vol 6, Part B, 4.4.3.2). */
export class Backoff {
  readonly #random: Random;
  readonly #maxUpperLimit: number;
  #upperLimit = 1;
  #count = 1;
  /** Consecutive successes, or below zero consecutive failures. */
  #run = 0;
  #unanswered = false;

  constructor(random: Random, maxUpperLimit = MAX_BACKOFF) {
    this.#random = random;
    this.#maxUpperLimit = maxUpperLimit;
  }

  /** Whether to send a request this time. One that `answered` does not follow counts as a failure. */
  permits(): boolean {
    if (this.#unanswered) this.#record(-1);
    this.#unanswered = --this.#count === 0;
    return this.#unanswered;
  }

  answered(): void {
    if (this.#unanswered) this.#record(1);
  }

  #record(outcome: 1 | -1): void {
    this.#unanswered = false;
    if (this.#run === outcome) {
      const limit = outcome > 0 ? this.#upperLimit / 2 : this.#upperLimit * 2;
      this.#upperLimit = clamp(limit, 1, this.#maxUpperLimit);
      this.#run = 0;
    } else {
      this.#run = outcome;
    }
    this.#count = 1 + this.#random.below(this.#upperLimit);
  }
}

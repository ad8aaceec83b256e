/** The wait after a failed pairing, which slows down guessing (Core Vol 3, Part H, 2.3.6). Each connection has its own. */
import { MS, SECOND, type Scheduler } from '../../radio/base/clock.ts';
import { Failure } from './failure.ts';

const FIRST_WAIT_US = SECOND;
const LONGEST_WAIT_US = 64 * SECOND;

export class BackOff {
  readonly #clock: Scheduler;
  #lengthUs = 0;
  #endUs = 0;

  constructor(clock: Scheduler) {
    this.#clock = clock;
  }

  requireElapsed(): void {
    const leftMs = Math.ceil((this.#endUs - this.#clock.nowUs) / MS);
    if (leftMs <= 0) return;
    throw new Failure(
      'repeated_attempts',
      `the last pairing on this connection failed, and ${leftMs} ms remain of the ${this.#lengthUs / SECOND} s wait after it`,
    );
  }

  failed(): void {
    this.#lengthUs = Math.min(2 * this.#lengthUs || FIRST_WAIT_US, LONGEST_WAIT_US);
    this.#endUs = this.#clock.nowUs + this.#lengthUs;
  }

  succeeded(): void {
    this.#lengthUs = 0;
  }
}

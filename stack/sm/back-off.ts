/** The wait after a failed pairing, which slows down guessing (Core Vol 3, Part H, 2.3.6). */
import type { Address } from '../../radio/address.ts';
import { MS, SECOND, type Scheduler } from '../../radio/base/clock.ts';
import { Failure } from './failure.ts';

const FIRST_WAIT_US = SECOND;
const LONGEST_WAIT_US = 64 * SECOND;
/** Beyond this many, the peer that failed longest ago is forgotten. */
const MAX_PEERS = 64;

export class BackOff {
  readonly #clock: Scheduler;
  /** By address, in the order of the latest failures. */
  readonly #waits = new Map<string, { readonly lengthUs: number; readonly endUs: number }>();

  constructor(clock: Scheduler) {
    this.#clock = clock;
  }

  requireElapsed({ value }: Address): void {
    const wait = this.#waits.get(value);
    if (!wait || wait.endUs <= this.#clock.nowUs) return;
    const leftMs = Math.ceil((wait.endUs - this.#clock.nowUs) / MS);
    throw new Failure(
      'repeated_attempts',
      `the last pairing with ${value} failed, and ${leftMs} ms remain of the ${wait.lengthUs / SECOND} s wait after it`,
    );
  }

  failed({ value }: Address): void {
    const last = this.#waits.get(value);
    const lengthUs = last ? Math.min(2 * last.lengthUs, LONGEST_WAIT_US) : FIRST_WAIT_US;
    this.#waits.delete(value);
    this.#waits.set(value, { lengthUs, endUs: this.#clock.nowUs + lengthUs });
    const [oldest] = this.#waits.keys();
    if (oldest && this.#waits.size > MAX_PEERS) this.#waits.delete(oldest);
  }

  succeeded({ value }: Address): void {
    this.#waits.delete(value);
  }
}

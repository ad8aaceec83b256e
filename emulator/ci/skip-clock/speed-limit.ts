import type { Pacer } from '../../world/time/pacer.ts';

/** The wall time that a host is given to answer, before the skip clock jumps and before it can be blamed. */
export const ANSWER_ALLOWANCE_MS = 500;

/** Keeps the skip clock to a speed for as long as a condition holds. */
export class SpeedLimit {
  readonly #pacer: Pacer;
  readonly #speed: number;
  readonly #applies: () => boolean;
  #release: (() => void) | undefined;

  constructor(pacer: Pacer, speed: number, applies: () => boolean) {
    this.#pacer = pacer;
    this.#speed = speed;
    this.#applies = applies;
  }

  /** Looks at the condition again. The pace can change only between instants, so within one use `reviewSoon`. */
  review(): void {
    if (this.#pacer.mode === 'skip' && this.#applies()) {
      this.#release ??= this.#pacer.limitSpeed(this.#speed);
    } else {
      const release = this.#release;
      this.#release = undefined;
      release?.();
    }
  }

  reviewSoon(): void {
    if (this.#pacer.mode === 'skip') this.#pacer.deliver(() => this.review());
  }
}

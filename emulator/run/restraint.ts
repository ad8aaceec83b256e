import type { Pacer } from '../time/pacer.ts';

/** Keeps the skip clock to a speed for as long as a condition holds. */
export class Restraint {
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
      this.#release ??= this.#pacer.restrain(this.#speed);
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

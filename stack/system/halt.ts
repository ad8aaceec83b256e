/** Halts the link layer and the soft timers, and points out a halt that lasts too long. */
import { SECOND, type Timer } from '../../radio/base/clock.ts';
import type { Context } from '../core/context.ts';
import type { SoftTimers } from './soft-timers.ts';

/** The manual allows a halt of "a few seconds". */
const LONG_HALT_US = 5 * SECOND;

export class SystemHalt {
  readonly #context: Context;
  readonly #softTimers: SoftTimers;
  readonly #haltTooLong: Timer;
  #halted = false;

  constructor(context: Context, softTimers: SoftTimers) {
    this.#context = context;
    this.#softTimers = softTimers;
    this.#haltTooLong = context.clock.timer(() =>
      context.mistake(
        'long-halt',
        `the system has been halted for ${LONG_HALT_US / SECOND} s; a halt should last a few seconds at most`,
      ),
    );
  }

  set(halted: boolean): void {
    if (halted === this.#halted) return;
    this.#context.radio.configure({ halted });
    this.#halted = halted;
    this.#softTimers.halt(halted);
    if (halted) this.#haltTooLong.after(LONG_HALT_US);
    else this.#haltTooLong.cancel();
  }
}

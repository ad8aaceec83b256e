/**
 * The host's software timers. They count in ticks of the 32768 Hz crystal, so that a repeating one never
 * drifts. A lazy timer waits out its slack unless another timer wakes the chip first.
 */
import { SECOND, type Timer } from '../../radio/base/clock.ts';
import type { Context } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';

const TICKS_PER_SECOND = 32768;
export const TICK_US = SECOND / TICKS_PER_SECOND;
const MIN_TICKS = 328;

interface SoftTimer {
  readonly handle: number;
  readonly periodUs: number;
  readonly slackUs: number;
  readonly repeats: boolean;
  /** Not rounded to whole microseconds. */
  dueUs: number;
}

export class SoftTimers {
  readonly #context: Context;
  readonly #timers = new Map<number, SoftTimer>();
  readonly #wakeUp: Timer;
  #halted = false;

  constructor(context: Context) {
    this.#context = context;
    this.#wakeUp = context.clock.timer(() => this.#fireDue());
  }

  get running(): Readonly<SoftTimer>[] {
    return [...this.#timers.values()];
  }

  /** Replaces any timer with the same handle. */
  start(handle: number, ticks: number, slackTicks: number, repeats: boolean): void {
    const { clock, limits } = this.#context;
    if (!this.#timers.has(handle) && this.#timers.size >= limits.softTimers) {
      throw new Refusal(
        'out-of-memory',
        `all ${limits.softTimers} soft timers are running (handles ${[...this.#timers.keys()].join(', ')})`,
      );
    }
    const periodUs = Math.max(ticks, MIN_TICKS) * TICK_US;
    const dueUs = clock.nowUs + periodUs;
    this.#timers.set(handle, { handle, periodUs, slackUs: slackTicks * TICK_US, repeats, dueUs });
    this.#sleep();
  }

  stop(handle: number): void {
    this.#timers.delete(handle);
    this.#sleep();
  }

  /** A timer that comes due during a halt fires once when it ends. */
  halt(halted: boolean): void {
    this.#halted = halted;
    this.#sleep();
  }

  #sleep(): void {
    const wakeUs = Math.min(...this.running.map(({ dueUs, slackUs }) => dueUs + slackUs));
    if (this.#halted || wakeUs === Infinity) this.#wakeUp.cancel();
    else this.#wakeUp.at(Math.ceil(wakeUs));
  }

  #fireDue(): void {
    const { nowUs } = this.#context.clock;
    const due = [...this.#timers.values()].filter(({ dueUs }) => dueUs <= nowUs);
    for (const timer of due.sort((a, b) => a.dueUs - b.dueUs)) {
      if (timer.repeats)
        timer.dueUs += (Math.floor((nowUs - timer.dueUs) / timer.periodUs) + 1) * timer.periodUs;
      else this.#timers.delete(timer.handle);
      this.#context.report('softTimerExpired', { handle: timer.handle });
    }
    this.#sleep();
  }
}

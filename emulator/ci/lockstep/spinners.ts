/**
 * When to wake the threads that the library has parked for spinning. They may wait for anything, even a flag in
 * memory, so they all run again after whatever happens: one at a time, in a fixed order, until none does any I/O.
 */
import { MS, SECOND } from '../../../radio/base/clock.ts';
import type { SpinLimits, Wait } from './shared-page.ts';

/** The first budget is large, so that computing which takes locks or reads the clock is not taken for spinning. */
export const SPIN_LIMITS: SpinLimits = { firstBudget: 1 << 22, ioBudget: 1 << 14, shortWaitUs: MS };
/** Enough to look at the clock and act on it. */
const STEP_BUDGET = 1 << 11;
/** Given once before the run is declared stuck, in case the thread was computing after all. */
const LAST_BUDGET = 1 << 25;
/** News passes from one thread to the next in each round, at worst. */
const MAX_QUIET_ROUNDS = 3;

/** For a thread that watches the clock, time moves in steps that grow with the quiet. They meet the round numbers. */
const STEPS = [
  { untilUs: 20 * MS, stepUs: MS },
  { untilUs: 200 * MS, stepUs: 10 * MS },
  { untilUs: 2 * SECOND, stepUs: 20 * MS },
  { untilUs: 5 * SECOND, stepUs: 50 * MS },
] as const;
const LONGEST_STEP_US = 100 * MS;
/** Those that do not watch the clock can only get news from those that do. At the longest steps they look this often. */
const BYSTANDER_STEP_US = SECOND;

function stepAfter(quietUs: number): number {
  return STEPS.find(({ untilUs }) => quietUs < untilUs)?.stepUs ?? LONGEST_STEP_US;
}

export class Spinners {
  /** What the next one to be woken may spend. */
  budget = SPIN_LIMITS.ioBudget;
  /** The time of the last transfer. */
  quietSinceUs = 0;
  #parked: readonly Wait[] = [];
  #watchers = 0;
  #wakesLeft = 0;
  #turn = 0;
  #watchersOnly = false;
  #lastChanceGiven = false;

  /** `waits` are in the order to wake them in. */
  update(waits: readonly Wait[], nowUs: number): void {
    const before = [this.#parked.length, this.#watchers];
    this.#parked = waits.filter(({ isParked }) => isParked);
    this.#watchers = this.#parked.filter(({ needsSteps }) => needsSteps).length;
    if (this.#parked.length !== before[0] || this.#watchers !== before[1]) this.noteTransfer(nowUs);
  }

  /** Bytes have moved, or the threads have changed what they do. */
  noteTransfer(nowUs: number): void {
    this.quietSinceUs = nowUs;
    this.noteActivity();
  }

  /** Some other thread has run. */
  noteActivity(): void {
    this.#lastChanceGiven = false;
    this.#plan(Math.min(Math.max(1, this.#parked.length - 1), MAX_QUIET_ROUNDS), SPIN_LIMITS.ioBudget);
  }

  noteStep(nowUs: number): void {
    // Output at the same instant has planned more.
    if (this.#wakesLeft > 0) return;
    const quietUs = nowUs - this.quietSinceUs;
    this.#plan(1, STEP_BUDGET);
    this.#watchersOnly = stepAfter(quietUs) === LONGEST_STEP_US && quietUs % BYSTANDER_STEP_US !== 0;
  }

  /** False if there is nobody to give it to, or they have had it. */
  giveLastChance(): boolean {
    if (this.#lastChanceGiven || this.#parked.length === 0) return false;
    this.#lastChanceGiven = true;
    this.#plan(1, LAST_BUDGET);
    return true;
  }

  /** The thread to wake now, if any. */
  next(nowUs: number): Wait | undefined {
    while (this.#wakesLeft > 0) {
      this.#wakesLeft--;
      this.#turn = (this.#turn + 1) % this.#parked.length;
      const wait = this.#parked[this.#turn];
      if (wait && wait.deadlineUs <= nowUs && (wait.needsSteps || !this.#watchersOnly)) return wait;
    }
    return undefined;
  }

  /** When those that watch the clock are to see it next. */
  nextStepUs(nowUs: number): number {
    if (this.#watchers === 0) return Infinity;
    const quietUs = nowUs - this.quietSinceUs;
    const stepUs = stepAfter(quietUs);
    return nowUs + stepUs - (quietUs % stepUs);
  }

  #plan(rounds: number, budget: number): void {
    this.#wakesLeft = rounds * this.#parked.length;
    this.#watchersOnly = false;
    this.budget = budget;
  }
}

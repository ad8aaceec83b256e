/**
 * When to wake the threads that the library has parked for spinning. They may wait for anything, even a flag in
 * memory, so they all run again after whatever happens: one at a time, in a fixed order, until none does any I/O.
 */
import { MS, SECOND } from '../../../radio/base/clock.ts';
import type { SpinLimits, Wait } from './shared-page.ts';

/** When a thread is taken to spin. Budgets are in the library's costs: 1 a lock, 16 a clock reading, 256 a poll. */
export const SPIN_LIMITS: SpinLimits = {
  /** Large, so that computing which takes locks or reads the clock is not taken for spinning. */
  firstBudget: 1 << 22,
  /** After I/O, for a thread that has spun before. */
  ioBudget: 1 << 14,
  /** A loop of waits up to this long spins too. */
  shortWaitUs: MS - 1,
  /** The same for waits on descriptors, in a thread that reads no clock. The vendor's sl_bt hosts wait for 5 ms. */
  shortPollUs: 10 * MS,
  /** What Linux adds to a sleep. Programs that count their sleeps rely on it. */
  leastWaitUs: 50,
  /** So many short waits in a row are exact. Later ones are right on average, which saves a wake-up for each. */
  exactWaits: 4,
  /** Beyond so many, they may take longer still, if the loop's other calls use up its budget. */
  countedWaits: 100_000,
  /** That a thread has read the clock, or slept, is remembered until it has been parked this often. */
  rememberedParks: 16,
};
/** Enough to look at the clock and act on it. */
const STEP_BUDGET = 1 << 11;
/** Given once before the run is declared stuck, in case the thread was computing after all. */
const LAST_BUDGET = 1 << 25;
/** News passes from one thread to the next in each round, at worst. */
const MAX_QUIET_ROUNDS = 3;

/** For a thread that reads the clock or counts short waits, time moves in steps that grow with the quiet. They meet the round numbers. */
const STEPS = [
  { untilUs: 20 * MS, stepUs: MS },
  { untilUs: 200 * MS, stepUs: 10 * MS },
  { untilUs: 2 * SECOND, stepUs: 20 * MS },
  { untilUs: 5 * SECOND, stepUs: 50 * MS },
] as const;
const LONGEST_STEP_US = 100 * MS;
/** After a long quiet, only threads that read the clock see every step. The others look this often. */
const LONG_QUIET = { fromUs: 10 * SECOND, stepUs: SECOND };

function stepAfter(quietUs: number, readsClock: boolean): number {
  if (!readsClock && quietUs >= LONG_QUIET.fromUs) return LONG_QUIET.stepUs;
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
  #clockReadersOnly = false;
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
    this.#clockReadersOnly = quietUs % stepAfter(quietUs, false) !== 0;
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
      if (wait && wait.deadlineUs <= nowUs && (wait.keepsTime || !this.#clockReadersOnly)) return wait;
    }
    return undefined;
  }

  /** When those that need steps are to see the time next. */
  nextStepUs(nowUs: number): number {
    if (this.#watchers === 0) return Infinity;
    const quietUs = nowUs - this.quietSinceUs;
    const stepUs = stepAfter(
      quietUs,
      this.#parked.some(({ keepsTime }) => keepsTime),
    );
    return nowUs + stepUs - (quietUs % stepUs);
  }

  #plan(rounds: number, budget: number): void {
    this.#wakesLeft = rounds * this.#parked.length;
    this.#clockReadersOnly = false;
    this.budget = budget;
  }
}

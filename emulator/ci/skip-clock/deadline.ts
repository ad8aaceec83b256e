/**
 * A time limit in virtual time.
 *
 * The skip clock cannot tell a host that waits from one that is still working out its answer, so there the limit
 * is lenient in three ways. A silence that the host itself ends is charged at its length on the wall clock, and the
 * first second of those is free. The last second before the limit is not skipped. And at the limit, the clock
 * stops for as long as the host has free time left.
 */
import { MS, type Timer } from '../../../radio/base/clock.ts';
import type { Observation } from '../../world/core/observations.ts';
import { SKIP_ALLOWANCES } from '../../world/time/skip-allowances.ts';
import type { World } from '../../world/world.ts';
import { hostSpoke, isExchange } from './exchange.ts';

export class Deadline {
  readonly #world: World;
  readonly #onPassed: () => void;
  readonly #timer: Timer;
  readonly #unsubscribe: (() => void) | undefined;
  /** The first instant that is too late. */
  #dueUs: number;
  #freeMs: number = SKIP_ALLOWANCES.deadlineMs;
  #silentSince: { readonly timeUs: number; readonly wallMs: number };
  #releaseClock: (() => void) | undefined;
  #overtime: NodeJS.Timeout | undefined;
  #cancelled = false;

  /** Must be made within an instant of the world. */
  constructor(world: World, withinUs: number, onPassed: () => void) {
    const { clock, pacer, observations } = world;
    this.#world = world;
    this.#onPassed = onPassed;
    this.#dueUs = clock.nowUs + withinUs + 1;
    this.#silentSince = { timeUs: clock.nowUs, wallMs: performance.now() };
    if (pacer.mode === 'skip') {
      this.#timer = clock.timer(() => this.#replan());
      this.#unsubscribe = observations.subscribe((observation) => this.#noteExchange(observation));
      this.#replan();
    } else {
      this.#timer = clock.timer(onPassed);
      this.#timer.at(this.#dueUs);
    }
  }

  cancel(): void {
    this.#cancelled = true;
    this.#timer.cancel();
    this.#unsubscribe?.();
    this.#replan();
  }

  get #silentMs(): number {
    return performance.now() - this.#silentSince.wallMs;
  }

  #noteExchange(observation: Observation): void {
    if (!isExchange(this.#world, observation)) return;
    const { timeUs } = observation;
    // The clock waits at 0 for a host's first word, so starting up uses none of the free time.
    if (hostSpoke(observation) && timeUs > 0) {
      const chargedMs = Math.max(0, this.#silentMs - this.#freeMs);
      this.#freeMs = Math.max(0, this.#freeMs - this.#silentMs);
      this.#dueUs += Math.max(0, Math.round(timeUs - this.#silentSince.timeUs - chargedMs * MS));
      this.#replan();
    }
    this.#silentSince = { timeUs, wallMs: performance.now() };
  }

  /** The pace can change only between instants. */
  #replan(): void {
    this.#world.pacer.deliver(() => this.#world.pacer.enter(() => this.#plan()));
  }

  #plan(): void {
    const { clock, pacer } = this.#world;
    clearTimeout(this.#overtime);
    this.#releaseClock?.();
    this.#releaseClock = undefined;
    if (this.#cancelled) return;

    const lastStretchUs = this.#dueUs - SKIP_ALLOWANCES.deadlineMs * MS;
    if (clock.nowUs < lastStretchUs) {
      this.#timer.at(lastStretchUs);
    } else if (clock.nowUs < this.#dueUs) {
      this.#releaseClock = pacer.limitSpeed(1);
      this.#timer.at(this.#dueUs);
    } else {
      this.#releaseClock = pacer.limitSpeed(0);
      this.#overtime = setTimeout(
        () => pacer.enter(this.#onPassed),
        Math.max(0, this.#freeMs - this.#silentMs),
      );
    }
  }
}

/**
 * The only thing that moves a world's clock, and the border between virtual time and the outside. Inputs enter
 * and outputs leave only between instants, when no timer is due, so the same inputs always give the same run.
 */
import type { Clock } from '../../../radio/base/clock.ts';
import { Alarm } from './alarm.ts';
import { realPace, skipPace, type Pace } from './pace.ts';
import { SKIP_ALLOWANCES } from './skip-allowances.ts';

/** The lockstep clock needs a driver that watches the host programs. Without one it is the real clock. */
export type ClockMode = 'real' | 'manual' | 'skip' | 'lockstep';

/** The longest that the simulation keeps the event loop to itself. */
const SLICE_MS = 5;
const INSTANTS_PER_WALL_CHECK = 32;
/** A real clock that is further behind than this gives the time up, rather than rush through it later. */
const MAX_LAG_MS = 250;

export class Pacer {
  readonly mode: ClockMode;
  readonly #clock: Clock;
  readonly #hostIsMidFrame: () => boolean;
  readonly #alarm = new Alarm(() => this.#wake());
  #speed: number;
  #paused = false;
  #running = false;
  /** The skip clock has nobody to wait for, and so stands still, until a host has shown itself. */
  #hostSeen = false;
  #firstWordWait: NodeJS.Timeout | undefined;
  /** Set once a driver moves the clock. */
  #beforeOutput: (() => void) | undefined;
  #pace = realPace(0);
  /** Where the two clocks were last lined up. */
  #anchorUs = 0;
  #anchorMs = 0;
  #entered = false;
  #deliveries: (() => void)[] = [];
  #demands = 0;
  #demandsMet = 0;
  readonly #speedLimits = new Set<{ readonly speed: number }>();

  constructor(clock: Clock, mode: ClockMode, speed: number, hostIsMidFrame: () => boolean) {
    this.#clock = clock;
    this.mode = mode;
    this.#speed = speed;
    this.#hostIsMidFrame = hostIsMidFrame;
  }

  get speed(): number {
    return this.#speed;
  }

  get paused(): boolean {
    return this.#paused;
  }

  start(): void {
    this.#changePace(() => (this.#running = true));
  }

  stop(): void {
    this.#changePace(() => (this.#running = false));
    this.#alarm.cancel();
    clearTimeout(this.#firstWordWait);
  }

  /** Changes how the clock runs by itself. `speed` is for the real clock. */
  adjust({ speed = this.#speed, paused = this.#paused }: { speed?: number; paused?: boolean }): void {
    this.#changePace(() => {
      this.#speed = speed;
      this.#paused = paused;
    });
  }

  /** Runs something from outside at the present virtual time, with all that it causes at that instant. */
  enter<Result>(work: () => Result): Result {
    if (this.#entered) return work();
    this.#entered = true;
    try {
      this.#catchUp('elapsedUs');
      const result = work();
      this.#clock.runUntil(this.#clock.nowUs);
      return result;
    } finally {
      this.#entered = false;
      this.#flush();
      this.#sleep();
    }
  }

  /** Runs an effect on the outside once the current instant is over. */
  deliver(effect: () => void): void {
    this.#deliveries.push(effect);
  }

  /** The skip clock waits a while for its first word, and then takes it for a host that only listens. */
  hostArrived(isStillThere = (): boolean => true): void {
    if (this.mode !== 'skip' || this.#hostSeen) return;
    clearTimeout(this.#firstWordWait);
    this.#firstWordWait = setTimeout(() => {
      if (!this.#hostSeen && isStillThere()) this.hostActed();
    }, SKIP_ALLOWANCES.firstWordMs);
  }

  /** From now on time moves only by `step` and `advance`. `beforeOutput` comes ahead of any effect on the outside. */
  drive(beforeOutput: () => void): void {
    this.#changePace(() => (this.#beforeOutput = beforeOutput));
  }

  /**
   * Moves the clock towards `endUs`, an instant at a time. It stops short at the first output, or when `goOn`, which
   * is asked after each instant, says no.
   */
  step(endUs: number, goOn: () => boolean): void {
    const clock = this.#clock;
    this.enter(() => {
      while (clock.nextUs <= endUs && clock.nextUs < Infinity) {
        clock.runUntil(clock.nextUs);
        if (!goOn() || this.#deliveries.length > 0) return;
      }
      if (endUs < Infinity) clock.runUntil(endUs);
    });
  }

  /** Makes the skip clock wait for the next silence. */
  hostActed(): void {
    if (this.mode === 'skip') this.#changePace(() => (this.#hostSeen = true));
  }

  /** Keeps the skip clock from jumping until the returned function is called: it follows the wall clock at `speed`. */
  limitSpeed(speed: number): () => void {
    const speedLimit = { speed };
    this.#changePace(() => this.#speedLimits.add(speedLimit));
    return () => this.#changePace(() => this.#speedLimits.delete(speedLimit));
  }

  /** Moves the clock forward at once, whatever its mode. */
  advance(durationUs: number): void {
    const endUs = this.enter(() => this.#clock.nowUs + Math.round(durationUs));
    while (this.#clock.nowUs < endUs) {
      if (this.#run(endUs, Infinity, true)) this.#clock.runUntil(endUs);
      this.#anchor();
      this.#flush();
    }
    this.#sleep();
  }

  /**
   * Lets time run as fast as it can, without blocking, for `durationUs`; then calls `onEnd`. The returned
   * function ends it early, at that very instant.
   */
  hurry(durationUs: number, onEnd: () => void): () => void {
    let over = false;
    const end = (): boolean => {
      if (over) return false;
      over = true;
      timer.cancel();
      this.#demands--;
      this.#demandsMet++;
      return true;
    };
    const timer = this.#clock.timer(() => this.deliver(() => end() && onEnd()));
    this.enter(() => {
      this.#demands++;
      timer.after(durationUs);
    });
    return end;
  }

  #changePace(change: () => void): void {
    this.enter(() => {
      change();
      this.#pace = this.#running && !this.#paused ? this.#freePace() : realPace(0);
      this.#anchor();
    });
  }

  get #followsWallClock(): boolean {
    return this.mode === 'real' || (this.mode === 'lockstep' && !this.#beforeOutput);
  }

  #freePace(): Pace {
    if (this.#followsWallClock) return realPace(this.#speed);
    if (this.mode !== 'skip' || !this.#hostSeen) return realPace(0);
    if (this.#speedLimits.size === 0) return skipPace(this.#hostIsMidFrame);
    return realPace(Math.min(...[...this.#speedLimits].map(({ speed }) => speed)));
  }

  #anchor(): void {
    this.#anchorUs = this.#clock.nowUs;
    this.#anchorMs = performance.now();
  }

  /** Fires the timers due by `endUs`, an instant at a time. False if it stopped early, for time or for output. */
  #run(endUs: number, deadlineMs: number, stopAtOutput: boolean): boolean {
    const clock = this.#clock;
    for (let instants = 1; clock.nextUs <= endUs; instants++) {
      clock.runUntil(clock.nextUs);
      if (stopAtOutput && this.#deliveries.length > 0) return false;
      if (instants % INSTANTS_PER_WALL_CHECK === 0 && performance.now() > deadlineMs) return false;
    }
    return true;
  }

  #catchUp(horizon: 'elapsedUs' | 'reachUs'): void {
    if (this.mode === 'manual' || this.#beforeOutput) return;
    const nowMs = performance.now();
    const wallMs = nowMs - this.#anchorMs;
    if (this.#run(this.#anchorUs + this.#pace[horizon](wallMs), nowMs + SLICE_MS, this.mode === 'skip')) {
      this.#clock.runUntil(this.#anchorUs + this.#pace.elapsedUs(wallMs));
    } else if (this.#followsWallClock && nowMs - this.#nextDueMs > MAX_LAG_MS) {
      this.#anchor();
    }
  }

  /** Stops as soon as one demand is met, so that whoever waited goes on from that instant. */
  #meetDemands(): void {
    const deadlineMs = performance.now() + SLICE_MS;
    const met = this.#demandsMet;
    while (this.#demandsMet === met && performance.now() < deadlineMs) {
      this.#run(Number.MAX_SAFE_INTEGER, deadlineMs, true);
      this.#anchor();
      this.#flush();
    }
  }

  #flush(): void {
    if (this.#deliveries.length === 0) return;
    const deliveries = this.#deliveries;
    this.#deliveries = [];
    if (this.mode === 'skip') this.#anchor();
    this.#beforeOutput?.();
    for (const deliver of deliveries) deliver();
  }

  get #nextDueMs(): number {
    return this.#anchorMs + this.#pace.waitMs(this.#clock.nextUs - this.#anchorUs);
  }

  #sleep(): void {
    if (this.#running && !this.#beforeOutput)
      this.#alarm.ringBy(this.#demands > 0 ? -Infinity : this.#nextDueMs);
  }

  #wake(): void {
    if (this.#demands > 0) this.#meetDemands();
    else this.#catchUp('reachUs');
    this.#flush();
    this.#sleep();
  }
}

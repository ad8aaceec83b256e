/**
 * An app's main loop, for one boot. Events wait until the stack has finished what it was doing, go to the app's
 * listeners, and then on to the host. An app that throws is stopped until the next reset; the stack runs on.
 */
import { MS, type Scheduler, type Scope, type Timer } from '../../../radio/base/clock.ts';
import type { AnyParams, Event } from '../../../stack/bgapi/messages.ts';
import type { AppEvent } from './app.ts';

/** An app that keeps causing its own events gets this many rounds at one instant, and then one each millisecond. */
const FREE_ROUNDS = 64;
const MAX_WAITING_EVENTS = 10_000;
const MAX_CALLS_PER_TURN = 10_000;

export type Listener = (params: AnyParams, event: AppEvent) => void;

interface LoopOwner {
  run<Result>(work: () => Result): Result;
  toHost(event: Event): void;
  consumed(event: Event): void;
  failed(error: unknown): void;
}

export class EventLoop {
  /** The app's own timers. */
  readonly timers: Scope;
  readonly #boot: Scope;
  readonly #owner: LoopOwner;
  readonly #nextRound: Timer;
  readonly #listeners = new Map<string, readonly Listener[]>();
  #waiting: Event[] = [];
  #state: 'running' | 'failed' | 'ended' = 'running';
  #lastRoundUs = -1;
  #roundsInARow = 0;
  #callsThisTurn = 0;

  constructor(clock: Scheduler, owner: LoopOwner) {
    this.#owner = owner;
    this.#boot = clock.scope();
    this.timers = this.#boot.scope();
    this.#nextRound = this.#boot.timer(() => this.#round());
  }

  get running(): boolean {
    return this.#state === 'running';
  }

  listen(name: string, listener: Listener): () => void {
    const others = (): Listener[] => (this.#listeners.get(name) ?? []).filter((other) => other !== listener);
    this.#listeners.set(name, [...others(), listener]);
    return () => this.#listeners.set(name, others());
  }

  receive(event: Event): void {
    if (this.#waiting.push(event) > MAX_WAITING_EVENTS) {
      this.fail(new Error(`it causes events faster than it handles them; ${MAX_WAITING_EVENTS} are waiting`));
    }
    if (this.#nextRound.armed) return;
    this.#roundsInARow = this.#boot.nowUs === this.#lastRoundUs ? this.#roundsInARow + 1 : 0;
    this.#nextRound.after(this.#roundsInARow < FREE_ROUNDS ? 0 : MS);
  }

  /** The events that follow are the host's doing, however many come at one instant. */
  hostActed(): void {
    this.#roundsInARow = 0;
  }

  /** Runs a piece of the app. */
  turn<Result>(work: () => Result): Result | undefined {
    if (!this.running) return undefined;
    this.#callsThisTurn = 0;
    try {
      return this.#owner.run(work);
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  /** Breaks a loop that waits for a command to succeed or for time to pass, which would never end. */
  countCall(): void {
    if (++this.#callsThisTurn <= MAX_CALLS_PER_TURN) return;
    throw new Error(
      `it called the chip ${MAX_CALLS_PER_TURN} times without returning, and no time passes until it does; wait with chip.after`,
    );
  }

  fail(error: unknown): void {
    if (!this.running) return;
    this.#state = 'failed';
    this.timers.close();
    this.#owner.failed(error);
  }

  /** The chip has reset, or lost power. */
  end(): void {
    this.#state = 'ended';
    this.#boot.close();
  }

  #round(): void {
    const events = this.#waiting;
    this.#waiting = [];
    this.#lastRoundUs = this.#boot.nowUs;
    for (const event of events) {
      const consumed = this.#offer(event);
      if (this.#state === 'ended') return;
      if (consumed) this.#owner.consumed(event);
      else this.#owner.toHost(event);
    }
  }

  /** Returns whether a listener has consumed the event. */
  #offer({ name, params, why }: Event): boolean {
    const listeners = this.#listeners.get(name);
    if (!listeners) return false;
    let consumed = false;
    const event = { why, consume: () => void (consumed = true) };
    for (const listener of listeners) this.turn(() => listener(copyOf(params), event));
    return consumed;
  }
}

/** An app may change the bytes that it is given, which the stack and other radios may still hold. */
export function copyOf(params: AnyParams): AnyParams {
  const copy = { ...params };
  for (const name in copy) {
    const value = copy[name];
    if (typeof value === 'object') copy[name] = Buffer.from(value);
  }
  return copy;
}

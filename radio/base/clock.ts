/**
 * Virtual time: a discrete-event queue in whole microseconds. Timers that are due at the same instant fire
 * in the order they were set, which makes every run repeatable.
 */

export const MS = 1000;
export const SECOND = 1_000_000;

/** A reusable alarm. Setting one that is already set moves it. */
export interface Timer {
  readonly armed: boolean;
  at(timeUs: number): void;
  after(delayUs: number): void;
  cancel(): void;
}

/** What simulated parts see of time: they can wait for it, but not move it. */
export interface Scheduler {
  readonly nowUs: number;
  /** Makes a timer that is not yet set. */
  timer(action: () => void): Timer;
  /** Makes a timer and sets it. */
  after(delayUs: number, action: () => void): Timer;
  scope(): Scope;
}

/** The timers of something with a lifetime, such as a boot or a connection. */
export interface Scope extends Scheduler {
  /** Cancels every timer of this scope and of those inside it, for good. */
  close(): void;
}

const NOT_QUEUED = -1;

class QueuedTimer implements Timer {
  dueUs = 0;
  order = 0;
  heapIndex = NOT_QUEUED;
  /** Its place among its scope's armed timers. */
  scopeIndex = 0;
  readonly #queue: TimerQueue;
  readonly #scope: TimerScope | undefined;
  readonly #action: () => void;

  constructor(queue: TimerQueue, scope: TimerScope | undefined, action: () => void) {
    this.#queue = queue;
    this.#scope = scope;
    this.#action = action;
  }

  get armed(): boolean {
    return this.heapIndex !== NOT_QUEUED;
  }

  at(timeUs: number): void {
    if (this.#scope?.closed) return;
    if (!this.armed) this.#scope?.hold(this);
    this.#queue.set(this, timeUs);
  }

  after(delayUs: number): void {
    this.at(this.#queue.nowUs + delayUs);
  }

  cancel(): void {
    if (!this.armed) return;
    this.#scope?.release(this);
    this.#queue.remove(this);
  }

  fire(): void {
    this.cancel();
    this.#action();
  }
}

function precedes(a: QueuedTimer, b: QueuedTimer): boolean {
  return a.dueUs < b.dueUs || (a.dueUs === b.dueUs && a.order < b.order);
}

/** A binary heap whose entries know their place, so that a cancelled timer leaves at once. */
class TimerQueue {
  nowUs = 0;
  readonly heap: QueuedTimer[] = [];
  #nextOrder = 0;

  set(timer: QueuedTimer, timeUs: number): void {
    timer.dueUs = Math.max(this.nowUs, Math.round(timeUs));
    timer.order = this.#nextOrder++;
    this.#settle(timer, timer.armed ? timer.heapIndex : this.heap.length);
  }

  remove(timer: QueuedTimer): void {
    const last = this.heap.pop();
    if (last && last !== timer) this.#settle(last, timer.heapIndex);
    timer.heapIndex = NOT_QUEUED;
  }

  /** Moves the hole at `index` up or down until `timer` fits in it. */
  #settle(timer: QueuedTimer, index: number): void {
    const { heap } = this;
    while (index > 0) {
      const parent = heap[(index - 1) >> 1];
      if (!parent || !precedes(timer, parent)) break;
      index = this.#place(parent, index);
    }
    for (let left = 2 * index + 1; left < heap.length; left = 2 * index + 1) {
      let child = heap[left];
      const right = left + 1 < heap.length ? heap[left + 1] : undefined;
      if (child && right && precedes(right, child)) child = right;
      if (!child || !precedes(child, timer)) break;
      index = this.#place(child, index);
    }
    this.#place(timer, index);
  }

  /** Returns the place that `timer` left. */
  #place(timer: QueuedTimer, index: number): number {
    const vacated = timer.heapIndex;
    this.heap[index] = timer;
    timer.heapIndex = index;
    return vacated;
  }
}

class TimerScope implements Scope {
  closed: boolean;
  /** A set would cost more than the queue itself, as timers come and go with every packet. */
  readonly #armed: QueuedTimer[] = [];
  readonly #inner = new Set<TimerScope>();
  readonly #queue: TimerQueue;
  readonly #parent: TimerScope | undefined;

  constructor(queue: TimerQueue, parent?: TimerScope) {
    this.#queue = queue;
    this.#parent = parent;
    this.closed = parent?.closed ?? false;
    if (parent) parent.#inner.add(this);
  }

  get nowUs(): number {
    return this.#queue.nowUs;
  }

  timer(action: () => void): Timer {
    return new QueuedTimer(this.#queue, this, action);
  }

  after(delayUs: number, action: () => void): Timer {
    const timer = this.timer(action);
    timer.after(delayUs);
    return timer;
  }

  scope(): Scope {
    return new TimerScope(this.#queue, this);
  }

  close(): void {
    this.closed = true;
    if (this.#parent) this.#parent.#inner.delete(this);
    for (const scope of this.#inner) scope.close();
    while (this.#armed.length > 0) this.#armed.at(-1)?.cancel();
  }

  hold(timer: QueuedTimer): void {
    timer.scopeIndex = this.#armed.push(timer) - 1;
  }

  release(timer: QueuedTimer): void {
    const last = this.#armed.pop();
    if (last && last !== timer) this.#armed[(last.scopeIndex = timer.scopeIndex)] = last;
  }
}

/** The one clock of a world. Only its owner moves it. */
export class Clock implements Scheduler {
  readonly #queue = new TimerQueue();

  get nowUs(): number {
    return this.#queue.nowUs;
  }

  /** When the next timer is due; Infinity if none is set. */
  get nextUs(): number {
    return this.#queue.heap[0]?.dueUs ?? Infinity;
  }

  get pendingTimers(): number {
    return this.#queue.heap.length;
  }

  timer(action: () => void): Timer {
    return new QueuedTimer(this.#queue, undefined, action);
  }

  after(delayUs: number, action: () => void): Timer {
    const timer = this.timer(action);
    timer.after(delayUs);
    return timer;
  }

  scope(): Scope {
    return new TimerScope(this.#queue);
  }

  /** Fires every timer that is due by `timeUs`, and stops there. */
  runUntil(timeUs: number): void {
    const queue = this.#queue;
    for (let next = queue.heap[0]; next && next.dueUs <= timeUs; next = queue.heap[0]) {
      queue.nowUs = next.dueUs;
      next.fire();
    }
    queue.nowUs = Math.max(queue.nowUs, timeUs);
  }
}

/** Waits until the hosts can do no more at the present time, and the ports have taken in all that they did. */
import { writeFileSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Libc } from '../../io/ports/libc.ts';
import type { Session } from '../../io/session.ts';
import type { Program } from '../programs/program.ts';
import type { Gate } from './gate.ts';
import type { HostThreads } from './threads.ts';

/**
 * Most hosts are idle again within microseconds, which Node's timers cannot wait for. So the first pauses block this
 * thread. Each pause is a share of the time waited so far, which keeps both the delay and the cost small.
 */
const PAUSE = { share: 0.25, leastMs: 0.025, blockingUntilMs: 2, mostMs: 10 };
/** A request to the control API takes several turns of the event loop, and passes no gate. */
const CONTROL_TURNS = 4;
const POLLOUT = 4;
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** Linux would add 50 µs to each pause, which is more than most of them. */
function reduceTimerSlack(): void {
  try {
    writeFileSync('/proc/self/timerslack_ns', '1000');
  } catch {
    // It only runs more slowly.
  }
}

export class IdleDetector {
  /** Whose ports to serve. */
  session: Session | undefined;
  readonly #threads: HostThreads;
  readonly #gates: readonly Gate[];
  readonly #programs: readonly Program[];
  readonly #libc: Libc;
  /** A `struct pollfd` for each of our standard output and error. */
  readonly #streams = Buffer.from(Int32Array.of(1, POLLOUT, 2, POLLOUT).buffer);
  #sawActivity = false;

  constructor(threads: HostThreads, gates: readonly Gate[], programs: readonly Program[], libc: Libc) {
    this.#threads = threads;
    this.#gates = gates;
    this.#programs = programs;
    this.#libc = libc;
    reduceTimerSlack();
  }

  /** False if `keepWaiting`, which is asked now and then with the time waited, has said no. */
  async wait(keepWaiting: (waitedMs: number) => boolean): Promise<boolean> {
    const startMs = performance.now();
    while (this.#threads.busyThread() || !(await this.#look())) {
      const waitedMs = performance.now() - startMs;
      const pauseMs = Math.min(PAUSE.mostMs, Math.max(PAUSE.leastMs, waitedMs * PAUSE.share));
      if (waitedMs < PAUSE.blockingUntilMs) Atomics.wait(neverNotified, 0, 0, pauseMs);
      else if (keepWaiting(waitedMs)) await setTimeout(pauseMs);
      else return false;
    }
    return true;
  }

  /** Whether any thread has run since the last call. */
  takeActivity(): boolean {
    const saw = this.#sawActivity;
    this.#sawActivity = false;
    return saw;
  }

  async #look(): Promise<boolean> {
    const threads = this.#threads;
    if (threads.haveRun()) this.#sawActivity = true;
    if (threads.discover()) return false;
    await this.#servePorts();
    if (this.#awaitsOutside() || !threads.allSleep()) return false;
    if (threads.haveRun()) {
      this.#sawActivity = true;
      return false;
    }
    threads.confirmDiscovery();
    return this.#programs.every(({ pid, exit }) => exit ?? threads.hasProcess(pid));
  }

  /** Turns the event loop until a turn brings nothing. */
  async #servePorts(): Promise<void> {
    const portEvents = (): number => this.#gates.reduce((sum, gate) => sum + gate.portEvents, 0);
    this.session?.settle();
    for (let turns = this.session?.control === undefined ? 1 : CONTROL_TURNS; turns > 0; turns--) {
      const before = portEvents();
      await setImmediate();
      if (portEvents() !== before) turns++;
    }
  }

  /** A host that prints may be asleep only because whoever reads our output is slow. */
  #awaitsOutside(): boolean {
    return this.#gates.some((gate) => gate.expectsHost) || this.#libc.poll(this.#streams, 2, 0) < 2;
  }
}

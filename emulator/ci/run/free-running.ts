/** A run on a clock that moves by itself, or by the control API: all but lockstep. */
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '../../io/session.ts';
import type { World } from '../../world/world.ts';
import type { Program } from '../programs/program.ts';
import type { Hang, TimeKeeper } from '../programs/time-keeper.ts';
import { SkipClockLimits } from '../skip-clock/limits.ts';
import type { Verdict } from '../verdict/verdict.ts';

const REVIEW_MS = 20;
/** Bounded, since a port may be held by some other process, or unable to tell that its host has left. */
const MAX_PORT_POLLS = 100;
const MAX_STEPS = 2000;
const STEP_MS = 1;

export class FreeRunning implements TimeKeeper {
  readonly variables = {};
  readonly gate = undefined;
  readonly #world: World;
  readonly #verdict: Verdict;
  #programs: readonly Program[] = [];
  #skipLimits: SkipClockLimits | undefined;

  constructor(world: World, verdict: Verdict) {
    this.#world = world;
    this.#verdict = verdict;
  }

  begin({ world }: Session, programs: readonly Program[]): void {
    this.#programs = programs;
    if (world.pacer.mode === 'skip') this.#skipLimits = new SkipClockLimits(world, this.#verdict, programs);
  }

  runUntil(isOver: () => boolean, timeout: AbortSignal): Promise<Hang | undefined> {
    return new Promise((resolve) => {
      let hasEnded = false;
      const review = (): void => {
        if (hasEnded) return;
        this.#skipLimits?.review();
        const over = isOver();
        hasEnded = over || timeout.aborted;
        if (!hasEnded) return;
        clearInterval(reviews);
        resolve(over ? undefined : 'timeout');
      };
      const reviews = setInterval(review, REVIEW_MS);
      for (const news of [this.#verdict.decided, ...this.#programs.map(({ exited }) => exited)])
        void news.then(review);
    });
  }

  /** Stops the clock, and brings the last bytes through the ports and along the wire. */
  async drain(isDone: () => boolean): Promise<void> {
    const { pacer, devices } = this.#world;
    const vacated = devices.filter(
      ({ name }) => !this.#programs.some(({ device, exit }) => device === name && !exit),
    );
    pacer.adjust({ paused: true });
    let polls = 0;
    do {
      // A whole turn of the event loop, in which a port can also notice a host that came and went unseen.
      await sleep(1);
      await setImmediate();
      await setImmediate();
      this.#advanceUntil(() => devices.every(({ uart }) => !uart.receiver.carrying));
    } while (++polls < MAX_PORT_POLLS && vacated.some(({ line }) => line.attached));
    this.#advanceUntil(isDone);
  }

  async stopPrograms(): Promise<void> {
    for (const program of this.#programs) program.terminate();
    await Promise.all(this.#programs.map((program) => program.ended()));
  }

  close(): void {
    this.#skipLimits?.close();
  }

  #advanceUntil(isDone: () => boolean): void {
    for (let steps = 0; steps < MAX_STEPS && !isDone(); steps++) this.#world.advance(STEP_MS);
  }
}

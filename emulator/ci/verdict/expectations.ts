/** A world's `expect` list. Its steps are met in the order written; the other entries watch from the start. */
import type { Check, Unfinished } from '../../world/core/verdict-report.ts';
import type { World } from '../../world/world.ts';
import { Expectation, type ObservedMessage } from './expectation.ts';

export class Expectations {
  readonly #all: readonly Expectation[];
  readonly #onChange: () => void;

  /** `onChange` is called when an entry has been met or broken. */
  constructor(world: World, onChange: () => void) {
    this.#onChange = onChange;
    this.#all = (world.spec.expect ?? []).map(
      (spec, index) => new Expectation(spec, index, world, () => this.#moveOn()),
    );
  }

  get hasGoals(): boolean {
    return this.#all.some(({ isGoal }) => isGoal);
  }

  get met(): boolean {
    return this.#all.every(({ isGoal, state }) => !isGoal || state === 'met');
  }

  get broken(): boolean {
    return this.#all.some(({ state }) => state === 'broken');
  }

  begin(): void {
    for (const expectation of this.#all) if (!expectation.isStep) expectation.watch();
    this.#watchNextStep();
  }

  see(message: ObservedMessage): void {
    // Last first, so that one message cannot meet a step and also the step that this sets watching.
    for (let index = this.#all.length - 1; index >= 0; index--) this.#all[index]?.see(message);
  }

  stop(): void {
    for (const expectation of this.#all) expectation.stop();
  }

  checks(unfinished: Unfinished): Check[] {
    return this.#all.map((expectation) => expectation.check(unfinished));
  }

  #moveOn(): void {
    this.#watchNextStep();
    this.#onChange();
  }

  #watchNextStep(): void {
    const next = this.#all.find(({ isStep, state }) => isStep && state !== 'met');
    if (next?.state === 'waiting') next.watch();
  }
}

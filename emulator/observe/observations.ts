/** The one stream of what happens in a world. Logs, traces, expectations and the dashboard all read it. */
import type { Scheduler } from '../../radio/clock.ts';
import type { Message } from '../../stack/bgapi/messages.ts';
import type { ChipState } from '../../stack/chip.ts';
import type { MistakeRule } from '../../stack/context.ts';
import type { Input } from '../world/input.ts';

export type Happening =
  /** One that is `by` an app stays on the chip: a command of its own, the response, or an event that it consumed. */
  | (Message & { readonly by?: 'app' })
  | Input
  /** Something that no message shows, such as a peer's request being turned down. */
  | { readonly kind: 'note'; readonly why: string }
  /** A script has thrown, or a phone's step has failed. */
  | { readonly kind: 'failure'; readonly why: string }
  | { readonly kind: 'mistake'; readonly rule: MistakeRule; readonly why: string }
  | { readonly kind: 'state'; readonly state: ChipState }
  | { readonly kind: 'fault'; readonly id: number; readonly do: string; readonly phase: 'acts' | 'ends' };

export type Observation = { readonly timeUs: number; readonly node: string } & Happening;

export class Observations {
  readonly #clock: Scheduler;
  #listeners: readonly ((observation: Observation) => void)[] = [];

  constructor(clock: Scheduler) {
    this.#clock = clock;
  }

  /** Returns the way to unsubscribe. A listener must not change the world. */
  subscribe(listener: (observation: Observation) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  publish(node: string, happening: Happening): void {
    if (this.#listeners.length === 0) return;
    const observation = { timeUs: this.#clock.nowUs, node, ...happening };
    for (const listener of this.#listeners) listener(observation);
  }
}

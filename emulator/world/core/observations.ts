/** The one stream of what happens in a world. Logs, traces, expectations and the dashboard all read it. */
import type { Scheduler } from '../../../radio/base/clock.ts';
import type { Message } from '../../../stack/bgapi/messages.ts';
import type { ChipState } from '../../../stack/chip.ts';
import type { MistakeRule } from '../../../stack/core/context.ts';
import type { Input } from './input.ts';

export type Occurrence =
  /** One that is `by` an app stays on the chip: a command of its own, the response, or an event that it consumed. */
  | (Message & { readonly by?: 'app' })
  | Input
  /** Something that no message shows, such as a peer's request being turned down. */
  | { readonly kind: 'note'; readonly why: string }
  /** A script has thrown, or a phone's step has failed. */
  | { readonly kind: 'failure'; readonly why: string }
  | { readonly kind: 'mistake'; readonly rule: MistakeRule; readonly why: string }
  | { readonly kind: 'state'; readonly state: ChipState }
  | {
      readonly kind: 'fault';
      readonly id: number;
      readonly do: string;
      readonly phase: 'acts' | 'ends';
      readonly why?: string;
    };

export type Observation = { readonly timeUs: number; readonly node: string } & Occurrence;

interface Subscriber {
  readonly listener: (observation: Observation) => void;
  readonly wants: ((occurrence: Occurrence) => boolean) | undefined;
}

export class Observations {
  readonly #clock: Scheduler;
  #subscribers: readonly Subscriber[] = [];

  constructor(clock: Scheduler) {
    this.#clock = clock;
  }

  /** Returns the way to unsubscribe. A listener must not change the world. What nobody `wants` is never made. */
  subscribe(listener: Subscriber['listener'], wants?: Subscriber['wants']): () => void {
    const subscriber = { listener, wants };
    this.#subscribers = [...this.#subscribers, subscriber];
    return () => {
      this.#subscribers = this.#subscribers.filter((other) => other !== subscriber);
    };
  }

  publish(node: string, occurrence: Occurrence): void {
    let observation: Observation | undefined;
    for (const { listener, wants } of this.#subscribers) {
      if (wants?.(occurrence) !== false)
        listener((observation ??= { timeUs: this.#clock.nowUs, node, ...occurrence }));
    }
  }
}

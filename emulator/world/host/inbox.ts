/** The events that a host has received and not yet taken, and those waiting for one. */
import type { Tables } from '../../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import type { AnyParams, Event } from '../../../stack/bgapi/messages.ts';

/** Past this the older half is forgotten, so that a host that takes no events does not grow. */
const MAX_QUEUED_EVENTS = 100_000;
const SHOWN_EVENTS = 5;

export type Matcher = (event: Event) => boolean;
type Listener = (params: AnyParams) => void;

export class Inbox {
  #queue: Event[] = [];
  readonly #waiters = new Map<Matcher, Listener>();
  readonly #listeners = new Map<string, readonly Listener[]>();

  add(event: Event): void {
    const listeners = this.#listeners.get(event.name) ?? [];
    for (const listener of listeners) listener(event.params);
    for (const [matches, resolve] of this.#waiters) {
      if (!matches(event)) continue;
      this.#waiters.delete(matches);
      resolve(event.params);
      return;
    }
    if (listeners.length > 0) return;
    if (this.#queue.push(event) > MAX_QUEUED_EVENTS) this.#queue.splice(0, MAX_QUEUED_EVENTS / 2);
  }

  takeFirst(matches: Matcher): AnyParams | undefined {
    const index = this.#queue.findIndex(matches);
    return index < 0 ? undefined : this.#queue.splice(index, 1)[0]?.params;
  }

  takeAll(matches: Matcher): AnyParams[] {
    const taken: AnyParams[] = [];
    this.#queue = this.#queue.filter((event) => {
      const wanted = matches(event);
      if (wanted) taken.push(event.params);
      return !wanted;
    });
    return taken;
  }

  /** Calls `resolve` with the next match. Returns the way to give up. */
  wait(matches: Matcher, resolve: Listener): () => void {
    this.#waiters.set(matches, resolve);
    return () => this.#waiters.delete(matches);
  }

  listen(name: string, listener: Listener): () => void {
    const others = (): Listener[] => (this.#listeners.get(name) ?? []).filter((other) => other !== listener);
    this.#listeners.set(name, [...others(), listener]);
    return () => this.#listeners.set(name, others());
  }

  /** The latest events that nobody took, for an error message. */
  describe(dialect: Tables): string {
    const lines = this.#queue.slice(-SHOWN_EVENTS).map((event) => `\n  ${formatMessage(dialect, event)}`);
    return lines.length > 0 ? `; the latest events not taken:${lines.join('')}` : '';
  }
}

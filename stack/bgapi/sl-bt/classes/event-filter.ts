/** The events that the host has asked not to be sent, each known by its header with the length left at 0. */
import { hex } from '../../../../radio/base/bytes.ts';
import { EVENT_TYPE } from '../../frame.ts';
import type { MessageTable } from '../../message-table.ts';
import { refuseWith } from '../messages/results.ts';

const CAPACITY = 8;

export class EventFilter {
  readonly #messages: MessageTable;
  readonly #headers = new Set<number>();

  constructor(messages: MessageTable) {
    this.#messages = messages;
  }

  hides(event: string): boolean {
    return (
      this.#headers.size > 0 &&
      this.#headers.has(EVENT_TYPE * 2 ** 24 + this.#messages.idOf({ kind: 'event', name: event }))
    );
  }

  /** `header` is its four bytes, the first one highest. */
  hide(header: number): void {
    if (this.#headers.size === CAPACITY) refuseWith('full', `the filter holds ${CAPACITY} events already`);
    if (this.#headers.has(header))
      refuseWith('already_exists', `the header ${hex(header, 8)} is in the filter already`);
    this.#headers.add(header);
  }

  show(header: number): void {
    if (this.#headers.size === 0) refuseWith('empty', 'the filter holds no event');
    if (!this.#headers.delete(header))
      refuseWith('not_found', `the header ${hex(header, 8)} is not in the filter`);
  }

  clear(): void {
    this.#headers.clear();
  }
}

/** The child's line to its parent. */
import type { AdapterEvents, Request, Call, LinkEvents, LinkOrigin, ProcessEvents } from '../../messages.ts';

export interface RunningBackend {
  request(request: Request): void;
  /** Leaves the adapter idle: it would otherwise go on advertising, and keep its links. */
  close(): Promise<void> | void;
}

/** With a callback, a send to a parent that has gone is no error. */
function send(event: Call<ProcessEvents>, then: () => void = () => undefined): void {
  process.send?.(event, undefined, undefined, then);
}

export function tell(...event: Call<ProcessEvents>): void {
  send(event);
}

export function emit(...event: Call<AdapterEvents>): void {
  send(['fromAdapter', event]);
}

export function fail(problem: string): void {
  send(['failed', problem], () => process.exit(1));
}

/** The parent's end of one link. */
export interface ParentLink {
  readonly id: number;
  readonly open: boolean;
  /** Does nothing after `closed`. */
  emit(...event: Call<LinkEvents>): void;
}

let lastLinkId = 0;

export function announceLink(origin: Omit<LinkOrigin, 'id'>): ParentLink {
  const id = ++lastLinkId;
  emit('opened', { id, ...origin });
  const link = {
    id,
    open: true,
    emit: (...event: Call<LinkEvents>) => {
      if (link.open) emit('onLink', id, event);
      if (event[0] === 'closed') link.open = false;
    },
  };
  return link;
}

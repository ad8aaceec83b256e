import type { ProcessEvents, Request } from '../../../radio/bridge/messages.ts';

/** One stretch of contact with an adapter: a child process, or a connection to a controller. */
export interface Driver {
  /** A request that finds it dead is lost with it. */
  request(request: Request): void;
  /** Leaves the adapter idle, and lets go of it. */
  stop(): Promise<void>;
}

export interface DriverListener extends Omit<ProcessEvents, 'failed'> {
  /** The last call, unless `stop` came first. */
  ended(why: string): void;
}

/** The typed host client, as users see it. */
import type {
  CommandName,
  CommandParams,
  EventName,
  EventParams,
  ResponseParams,
} from '../../stack/bgapi/messages.ts';
import { describeResult } from '../../stack/bgapi/results.ts';

/** A command's parameters, which can be left out if it has none. */
export type CommandArguments<Name extends CommandName> = keyof CommandParams<Name> extends never
  ? [params?: Record<string, never>]
  : [params: CommandParams<Name, Uint8Array>];

/** The fields that an event must have, or a test of it. */
export type EventFilter<Name extends EventName> =
  Partial<EventParams<Name, Uint8Array>> | ((params: EventParams<Name>) => boolean);

export interface WaitOptions {
  /** In virtual time for an in-process host, unless its world is on the real clock. */
  readonly timeoutMs?: number;
}

export interface Host {
  /** Sends a command, after any that are under way. Rejects with a `CommandError` if its result is not 0. */
  call<Name extends CommandName>(
    name: Name,
    ...params: CommandArguments<Name>
  ): Promise<ResponseParams<Name>>;
  /** Like `call`, but gives the response whatever its result. */
  attempt<Name extends CommandName>(
    name: Name,
    ...params: CommandArguments<Name>
  ): Promise<ResponseParams<Name>>;
  /** Takes the oldest matching event, waiting for one if need be. Other events stay queued. */
  waitFor<Name extends EventName>(
    name: Name,
    filter?: EventFilter<Name>,
    options?: WaitOptions,
  ): Promise<EventParams<Name>>;
  /** Takes every matching event that has come so far. */
  take<Name extends EventName>(name: Name, filter?: EventFilter<Name>): EventParams<Name>[];
  /** Hands each such event to `listener` instead of the queue, until the returned function is called. */
  on<Name extends EventName>(name: Name, listener: (params: EventParams<Name>) => void): () => void;
  /** Resets the device, forgets the queued events and waits for the boot event. */
  reset(): Promise<EventParams<'system_boot'>>;
  close(): void;
}

/** A command's result was not 0. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
  readonly command: CommandName;
  readonly result: number;

  /** Only an in-process device can tell `why`. */
  constructor(command: CommandName, result: number, why?: string) {
    super(`${command} failed with ${describeResult(result)}${why === undefined ? '' : `: ${why}`}`);
    this.command = command;
    this.result = result;
  }
}

/** The typed host client, as users see it. */
import type {
  Api,
  CommandIn,
  CommandValues,
  EventIn,
  EventValues,
  ResponseValues,
} from '../../../stack/bgapi/declaration.ts';
import type { Version } from '../../../stack/bgapi/dialect.ts';
import type { ResultTable } from '../../../stack/bgapi/result-table.ts';
import type { SlBtApi } from '../../../stack/bgapi/sl-bt/messages/index.ts';
import type { CommandName, V2Api } from '../../../stack/bgapi/v2/messages/index.ts';
import { resultTable } from '../../../stack/bgapi/v2/messages/results.ts';

/** A command's parameters, which can be left out if it has none. */
export type CommandArguments<A extends Api, Name extends CommandIn<A>> = keyof CommandValues<
  A,
  Name
> extends never
  ? [params?: Record<string, never>]
  : [params: CommandValues<A, Name, Uint8Array>];

type ResultFields<Params> = {
  [Field in keyof Params]: Params[Field] extends 'errorcode' ? Field : never;
}[keyof Params];

/** The fields that an event must have, or a test of it. A result may be given by its name. */
export type EventFilter<A extends Api, Name extends EventIn<A>> =
  | {
      readonly [Field in keyof EventValues<A, Name>]?:
        | EventValues<A, Name, Uint8Array>[Field & keyof EventValues<A, Name, Uint8Array>]
        | (Field extends ResultFields<A['events'][Name]['params']> ? string : never);
    }
  | ((params: EventValues<A, Name>) => boolean);

export interface WaitOptions {
  /** In virtual time for an in-process host, unless its world is on the real clock. */
  readonly timeoutMs?: number;
}

export interface Host<A extends Api = V2Api> {
  /** The version that it speaks, such as `2.13` or `9.0`. */
  readonly api: string;
  /** Sends a command, after any that are under way. Rejects with a `CommandError` if its result is not 0. */
  call<Name extends CommandIn<A>>(
    name: Name,
    ...params: CommandArguments<A, Name>
  ): Promise<ResponseValues<A, Name>>;
  /** Like `call`, but gives the response whatever its result. */
  attempt<Name extends CommandIn<A>>(
    name: Name,
    ...params: CommandArguments<A, Name>
  ): Promise<ResponseValues<A, Name>>;
  /** Takes the oldest matching event, waiting for one if need be. Other events stay queued. */
  waitFor<Name extends EventIn<A>>(
    name: Name,
    filter?: EventFilter<A, Name>,
    options?: WaitOptions,
  ): Promise<EventValues<A, Name>>;
  /** Takes every matching event that has come so far. */
  take<Name extends EventIn<A>>(name: Name, filter?: EventFilter<A, Name>): EventValues<A, Name>[];
  /** Hands each such event to `listener` instead of the queue, until the returned function is called. */
  on<Name extends EventIn<A>>(name: Name, listener: (params: EventValues<A, Name>) => void): () => void;
  /** Resets the device, forgets the queued events and waits for the boot event. */
  reset(): Promise<Version>;
  close(): void;
}

export type SlBtHost = Host<SlBtApi>;

/** A command's result was not 0. */
export class CommandError<Name extends string = CommandName> extends Error {
  override readonly name = 'CommandError';
  readonly command: Name;
  readonly result: number;

  /** Only an in-process device can tell `why`. */
  constructor(command: Name, result: number, why?: string, results: ResultTable = resultTable) {
    super(`${command} failed with ${results.describe(result)}${why === undefined ? '' : `: ${why}`}`);
    this.command = command;
    this.result = result;
  }
}

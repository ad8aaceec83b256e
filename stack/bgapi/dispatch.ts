/** The two ways through a dialect: a command to its handler, and a fact to its events. */
import type { Reporter } from '../core/context.ts';
import { causeOf, Refusal } from '../core/refusal.ts';
import type { Cause } from '../facts/cause.ts';
import type { FactName, Facts } from '../facts/index.ts';
import type { Api, CommandIn, CommandValues, EventIn, EventValues, ResponseValues } from './declaration.ts';
import type { Boot, Tables } from './dialect.ts';
import type { AnyParams, Command, Response } from './messages.ts';
import { SUCCESS } from './result-table.ts';
import { isAtLeast } from './versions.ts';

/** What a handler returns on success: the response without its result, or nothing if that is all there is. */
type Outcome<Returned> =
  Exclude<keyof Returned, 'result'> extends never ? ReturnType<() => void> : Omit<Returned, 'result'>;

/** Each checks its command's parameters, converts their units and calls the stack. To fail, it throws a `Refusal`. */
export type HandlerTable<A extends Api, Names extends CommandIn<A>, Target> = {
  readonly [Name in Names]: (
    target: Target,
    params: CommandValues<A, Name>,
  ) => Outcome<ResponseValues<A, Name>>;
};

/** A handler whose command is known only at run time. */
export type AnyHandler<Target> = (target: Target, params: never) => unknown;

type EmitArguments<A extends Api, Names extends EventIn<A>> = {
  [Name in Names]: [name: Name, params: EventValues<A, Name>, why?: string | undefined];
}[Names];

/** The way to the host. */
export interface Emitter<A extends Api, Names extends EventIn<A> = EventIn<A>> {
  /** An event that carries a non-zero result must say `why`. One that the release lacks is not sent. */
  readonly emit: (...event: EmitArguments<A, Names>) => void;
  /** The dialect's code for a cause; with none, success. */
  readonly result: (cause: Cause | undefined) => number;
  /** Whether the release is this one or a later one, such as `6.0`. */
  readonly since: (release: string) => boolean;
}

export function emitterFor<A extends Api>(
  { release, messages, results }: Tables,
  send: Boot['emit'],
): Emitter<A> {
  return {
    emit(...[name, params, why]) {
      const event = messages.event(name, params, why);
      if (event) send(event);
    },
    result: (cause) => results.of(cause),
    since: (least) => isAtLeast(release, least),
  };
}

/** Each turns a fact into events. A fact that has none is left out. */
export type EventTable<Output> = {
  readonly [Name in FactName]?: (output: Output, fact: Facts[Name], why: string | undefined) => void;
};

const SUCCEEDED = { result: SUCCESS };

/** Runs a command's handler, and turns what it returns or throws into the response. With no handler, it is not emulated. */
export function dispatch<Target>(
  { messages, results }: Tables,
  handler: AnyHandler<Target> | undefined,
  target: Target,
  { name, params }: Command,
): Response | undefined {
  try {
    if (!handler)
      throw new Refusal('not-implemented', `${name} is a command of ${messages.title} that is not emulated`);
    // The parameters were read by the same declaration that types the handler.
    const outcome = handler(target, params as never) as AnyParams | undefined;
    if (!messages.getsResponse(name)) return undefined;
    if (!outcome) return { kind: 'response', name, params: SUCCEEDED };
    // Quicker than a spread, where objects of every shape pass.
    const fields = messages.canFail(name) ? Object.assign({ result: SUCCESS }, outcome) : outcome;
    return { kind: 'response', name, params: fields };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return messages.refusal(name, results.of(causeOf(error)), error.message);
  }
}

export function reportingTo<Output>(output: Output, events: EventTable<Output>): Reporter['report'] {
  return (name, fact, why) => events[name]?.(output, fact, why);
}

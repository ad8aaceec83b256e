/** The two ways through a dialect: a command to its handler, and a fact to its events. */
import type { Reporter } from '../core/context.ts';
import { causeOf } from '../core/refusal.ts';
import type { FactName, Facts } from '../facts/index.ts';
import type { Api, CommandIn, CommandValues, ResponseValues } from './declaration.ts';
import type { Tables } from './dialect.ts';
import type { AnyParams, Command, Response } from './messages.ts';
import { SUCCESS } from './result-table.ts';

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

/** Each turns a fact into events. A fact that has none is left out. */
export type EventTable<Output> = {
  readonly [Name in FactName]?: (output: Output, fact: Facts[Name], why: string | undefined) => void;
};

const SUCCEEDED = { result: SUCCESS };

/** Runs a command's handler, and turns what it returns or throws into the response. */
export function dispatch<Target>(
  { messages, results }: Tables,
  handler: AnyHandler<Target>,
  target: Target,
  { name, params }: Command,
): Response | undefined {
  try {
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

import { FlashError } from '../../ps-store/store.ts';
import { Unsupported } from '../../radio/radio.ts';
import type { Cause } from '../facts/cause.ts';

/**
 * Thrown where a command is turned down, before it has changed anything. The host gets the cause's code; the
 * log and the trace get the reason too, so write it for the host's author, with the values at fault.
 */
export class Refusal extends Error {
  override readonly cause: Cause;

  constructor(cause: Cause, why: string) {
    // Back-pressure makes refusals routine, and nobody reads their stack.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(why);
    Error.stackTraceLimit = stackTraceLimit;
    this.cause = cause;
  }
}

/** The cause of an error by which the stack, the store or the radio says no. Any other is a defect, and is thrown on. */
export function causeOf(error: Error): Cause {
  if (error instanceof Refusal) return error.cause;
  if (error instanceof Unsupported) return 'not-supported';
  if (error instanceof FlashError) return error.kind === 'full' ? 'store-full' : 'flash-failed';
  throw error;
}

/** Refuses a parameter outside `min` to `max`, both included. */
export function requireRange(name: string, value: number, min: number, max: number): void {
  if (value < min || value > max) {
    throw new Refusal('invalid-parameter', `${name} is ${value}, but must be from ${min} to ${max}`);
  }
}

/** Returns what `choices` holds for a parameter, and refuses any other value. */
export function requireChoice<T>(name: string, value: number, choices: Readonly<Record<number, T>>): T {
  const choice = choices[value];
  if (choice === undefined) {
    throw new Refusal(
      'invalid-parameter',
      `${name} is ${value}, but must be one of ${Object.keys(choices).join(', ')}`,
    );
  }
  return choice;
}

/** Reads a parameter that is 0 or 1. */
export function requireFlag(name: string, value: number): boolean {
  return requireChoice(name, value, { 0: false, 1: true });
}

/** Refuses a pair of parameters, given by name, whose minimum is above its maximum. */
export function requireOrder<Name extends string>(
  params: Readonly<Record<Name, number>>,
  min: Name,
  max: Name,
): void {
  if (params[min] > params[max]) {
    throw new Refusal(
      'invalid-parameter',
      `${min} is ${params[min]}, but must not be above ${max}, which is ${params[max]}`,
    );
  }
}

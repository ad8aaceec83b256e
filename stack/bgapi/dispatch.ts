/** Runs a command's handler, and turns what it returns or throws into the response. */
import { FlashError } from '../../ps-store/store.ts';
import { Unsupported } from '../../radio/radio.ts';
import { Refusal } from '../refusal.ts';
import { commands } from './commands.ts';
import type { Handler } from './handler.ts';
import {
  refusedResponse,
  type AnyParams,
  type Command,
  type CommandName,
  type Response,
} from './messages.ts';
import { results } from './results.ts';

const SUCCESS = { result: results.success };

export function dispatch<Name extends CommandName, Target>(
  handlers: { readonly [Each in Name]: Handler<Each, Target> },
  target: Target,
  { name, params }: Command & { readonly name: Name },
): Response | undefined {
  // The codec read the parameters by the same declaration that types the handler.
  const handler = handlers[name] as unknown as (target: Target, params: AnyParams) => AnyParams | undefined;
  const { returns } = commands[name];
  try {
    const outcome = handler(target, params);
    if (!returns) return undefined;
    if (!outcome) return { kind: 'response', name, params: SUCCESS };
    // Quicker than a spread, where objects of every shape pass.
    const fields = 'result' in returns ? Object.assign({ result: results.success }, outcome) : outcome;
    return { kind: 'response', name, params: fields };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return refusedResponse(name, resultOf(error), error.message);
  }
}

/** The result that stands for an error. Any other error is a defect, and is thrown on. */
export function resultOf(error: Error): number {
  if (error instanceof Refusal) return error.result;
  if (error instanceof Unsupported) return results.not_supported;
  if (error instanceof FlashError) return error.kind === 'full' ? results.ps_store_full : results.hardware;
  throw error;
}

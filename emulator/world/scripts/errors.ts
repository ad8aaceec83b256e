import { inspect } from 'node:util';
import { suggestion } from '../../../gatt-db/input/suggestion.ts';

/** Anything that a script may throw or log. */
export function inWords(value: unknown): string {
  if (value instanceof Error) return value.message;
  return typeof value === 'string' ? value : inspect(value, { breakLength: Infinity });
}

/** Scripts are not type-checked as they load, so a wrong name shows only when it is used. */
export function unknown(what: string, name: unknown, known: readonly string[]): never {
  throw new TypeError(`there is no ${what} ${inspect(name)}${suggestion(String(name), known)}`);
}

/** Refuses a wrong callback where it is given, as there is no line to blame once it is due. */
export function callable<Callback>(callback: Callback): Callback {
  if (typeof callback === 'function') return callback;
  throw new TypeError(`a function is needed here, not ${inspect(callback)}`);
}

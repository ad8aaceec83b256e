/**
 * Keeps a user's script from taking the emulator down with it. An endless loop, a call of `process.exit`, a rejected
 * promise and an exception in a stray callback each become a failure of that script. This is no sandbox.
 */
import { promiseHooks } from 'node:v8';
import { createContext, Script } from 'node:vm';

/** On the wall clock, since no virtual time passes while a script runs. */
const TURN_LIMIT_MS = 3000;
/** What stack traces call the compiled code of a script. */
export const SCRIPT_FILENAME = 'firmware-script';

type FailLater = (error: unknown) => void;

interface Runner {
  readonly script: Script;
  readonly context: { work?: () => unknown };
}

/** The name of the script that an error's stack trace passes through. */
function scriptIn(error: unknown): string | undefined {
  return error instanceof Error
    ? new RegExp(`${SCRIPT_FILENAME}-\\d+`).exec(error.stack ?? '')?.[0]
    : undefined;
}

export class ScriptGuard {
  /** Only code that is run this way can be interrupted. */
  static #runner: Runner | undefined;
  static readonly #promises = new WeakMap<object, FailLater>();
  /** How each script that has run fails, by the name that stack traces give it. */
  static readonly #scripts = new Map<string, WeakRef<ScriptGuard>>();
  static #count = 0;

  readonly filename = `${SCRIPT_FILENAME}-${++ScriptGuard.#count}`;
  #failLater: FailLater = () => undefined;

  constructor() {
    for (const [name, guard] of ScriptGuard.#scripts) if (!guard.deref()) ScriptGuard.#scripts.delete(name);
    ScriptGuard.#scripts.set(this.filename, new WeakRef(this));
  }

  run<Result>(work: () => Result, failLater: FailLater): Result {
    const { script, context } = (ScriptGuard.#runner ??= ScriptGuard.#install());
    const stopHook = promiseHooks.onInit((promise) =>
      ScriptGuard.#promises.set(promise, failLater),
    ) as () => void;
    this.#failLater = failLater;
    context.work = work;
    try {
      return script.runInContext(context, { timeout: TURN_LIMIT_MS, displayErrors: false }) as Result;
    } catch (error) {
      if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new Error(
        `it ran for ${TURN_LIMIT_MS} ms without returning, and no time passes until it does; wait with chip.after`,
        { cause: error },
      );
    } finally {
      context.work = undefined;
      stopHook();
    }
  }

  static #install(): Runner {
    ScriptGuard.#claim('unhandledRejection', (_, promise) => ScriptGuard.#promises.get(promise as object));
    ScriptGuard.#claim('uncaughtException', (error) => {
      const guard = ScriptGuard.#scripts.get(scriptIn(error) ?? '')?.deref();
      return guard && guard.#failLater;
    });
    for (const name of ['exit', 'reallyExit', 'abort']) ScriptGuard.#refuseToScripts(name);
    return { script: new Script('work()'), context: createContext({}) };
  }

  /** Replaces a function of `process` that ends it, for good, since a stray callback runs outside any turn. */
  static #refuseToScripts(name: string): void {
    const end = Reflect.get(process, name) as (...args: unknown[]) => never;
    Reflect.set(process, name, (...args: unknown[]): never => {
      const refusal = new Error('it tried to end the process, which is the emulator; a chip can only reset');
      if (ScriptGuard.#runner?.context.work || scriptIn(refusal)) throw refusal;
      return end.apply(process, args);
    });
  }

  /** Takes the errors that `ownerOf` can place. Any other ends the process as it would have. */
  static #claim(
    event: 'unhandledRejection' | 'uncaughtException',
    ownerOf: (error: unknown, source: unknown) => FailLater | undefined,
  ): void {
    const listener = (error: unknown, source: unknown): void => {
      const fail = ownerOf(error, source);
      if (fail) {
        fail(error);
      } else if (process.listenerCount(event) === 1) {
        process.off(event, listener);
        process.nextTick(() => {
          throw error;
        });
      }
    };
    process.on(event, listener);
  }
}

/** A user's firmware script. Its modules are evaluated afresh for each boot, as a reset clears the RAM. */
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { compileFunction } from 'node:vm';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { results as slBtResults } from '../../../stack/bgapi/sl-bt/messages/results.ts';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { CommandError } from '../host/host.ts';
import type { App, AppImage } from './app.ts';
import { besideScript, compile, OWN_PACKAGE, type Compiled, type Origin } from './compile.ts';
import { inWords } from './errors.ts';
import { GLOBAL_NAMES, globalValues, BLOCKED_GLOBALS } from './globals.ts';
import { SCRIPT_FILENAME, ScriptGuard } from './guard.ts';

const FRAME = new RegExp(`${SCRIPT_FILENAME}-\\d+:(\\d+):(\\d+)`, 'g');
/** What a script gets from this package, whether or not its project has installed it. */
const OWN_EXPORTS = { results, slBtResults, CommandError };

/** Throws an InputError unless the file compiles, loads and exports an app. */
export function loadScript(file: string): AppImage {
  const compiled = compile(file);
  const guard = new ScriptGuard();
  const evaluate = evaluator(compiled, file, guard.filename);
  try {
    // Whatever fails later fails again at each boot, where it is reported.
    guard.run(
      () => evaluate(() => undefined),
      () => undefined,
    );
  } catch (error) {
    throw new InputError(inWords(error), besideScript(file, placeOf(error, compiled)));
  }
  return {
    app: (chip) => evaluate((text) => chip.log(text))(chip),
    guard: (work, failLater) => guard.run(work, failLater),
    locate(error) {
      const place = placeOf(error, compiled);
      return place ? `${place.file}:${place.line}` : basename(file);
    },
  };
}

function evaluator({ code }: Compiled, file: string, filename: string): (log: (text: string) => void) => App {
  const requireBuiltIn = createRequire(file);
  const require = (name: string): unknown => {
    if (name === OWN_PACKAGE) return OWN_EXPORTS;
    return /^(node:)?timers(\/promises)?$/.test(name) ? BLOCKED_GLOBALS : requireBuiltIn(name);
  };
  const parameters = ['module', 'exports', 'require', ...GLOBAL_NAMES];
  const run = compileFunction(code, parameters, { filename }) as (...values: unknown[]) => void;
  return (log) => {
    const module: { exports: { default?: unknown } } = { exports: {} };
    run(module, module.exports, require, ...globalValues(log));
    const app = module.exports.default;
    if (typeof app === 'function') return app as App;
    throw new TypeError('it must export a function as its default, as in: export default (chip) => { … }');
  };
}

/** The innermost line of the user's that the stack trace names. */
function placeOf(error: unknown, compiled: Compiled): Origin | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  return [...stack.matchAll(FRAME)]
    .map(([, line, column]) => compiled.origin(Number(line), Number(column)))
    .find((place) => place !== undefined);
}

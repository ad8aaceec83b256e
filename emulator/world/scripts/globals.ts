/** What a script sees in place of the globals that would make two runs differ. This guides; it is no sandbox. */
import { Console } from 'node:console';
import { Writable } from 'node:stream';

const NO_WAITING = 'commands return at once, and chip.on and chip.after do the waiting';

const ADVICE = {
  setTimeout: 'use chip.after',
  setImmediate: 'use chip.after',
  queueMicrotask: 'use chip.after',
  setInterval: 'use chip.every',
  Date: 'use chip.uptimeMs',
  performance: 'use chip.uptimeMs',
  fetch: 'ask the host, with chip.sendToHost',
  Promise: `nor are async and await: ${NO_WAITING}`,
};

/** Throws when it is used. `instanceof` may still ask about it, as libraries do. */
function unavailable(name: string, advice: string): object {
  const refuse = (): never => {
    throw new Error(`${name} is not available on the chip; ${advice}`);
  };
  // Only a plain function can stand behind a proxy that `new` is used on.
  return new Proxy(Object, {
    apply: refuse,
    construct: refuse,
    get: (_target, key) => (key === Symbol.hasInstance ? () => false : refuse()),
  });
}

export const BLOCKED_GLOBALS = {
  ...Object.fromEntries(Object.entries(ADVICE).map(([name, advice]) => [name, unavailable(name, advice)])),

  Math: Object.create(Math, { random: { value: unavailable('Math.random', 'use chip.random') } }) as unknown,
};

export const GLOBAL_NAMES = ['console', ...Object.keys(BLOCKED_GLOBALS)];

/** In the order of their names. Standard output belongs to the command, so `console` writes to `log`. */
export function globalValues(log: (text: string) => void): unknown[] {
  const stdout = new Writable({
    write(text: Buffer, _encoding, done) {
      log(text.toString().trimEnd());
      done();
    },
  });
  return [new Console({ stdout, ignoreErrors: false }), ...Object.values(BLOCKED_GLOBALS)];
}

/** What a script sees in place of the globals that would make two runs differ. This guides; it is no sandbox. */

function unavailable(name: string, advice: string): object {
  const refuse = (): never => {
    throw new Error(`${name} is not available on the chip; ${advice}`);
  };
  // Only a plain function can stand behind a proxy that `new` is used on.
  return new Proxy(Object, { apply: refuse, construct: refuse, get: refuse });
}

const ADVICE = {
  setTimeout: 'use chip.after',
  setImmediate: 'use chip.after',
  queueMicrotask: 'use chip.after',
  setInterval: 'use chip.every',
  Date: 'use chip.uptimeMs',
  performance: 'use chip.uptimeMs',
  Promise: 'commands return at once, and chip.on and chip.after do the waiting',
};

export const SCRIPT_GLOBALS: Readonly<Record<string, unknown>> = {
  ...Object.fromEntries(Object.entries(ADVICE).map(([name, advice]) => [name, unavailable(name, advice)])),
  Math: Object.create(Math, { random: { value: unavailable('Math.random', 'use chip.random') } }) as unknown,
};

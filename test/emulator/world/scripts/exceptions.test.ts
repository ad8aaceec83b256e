import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { scratchFile } from '../../../support/cli.ts';
import { running, withApp } from './support.ts';

describe('an exception in a script', () => {
  test.each([
    [`throw new Error('boom');`, 'boom'],
    [`chip.after(5, () => { throw new Error('later'); });`, 'later'],
    [`chip.on('system_boot', (boot: any) => boot.no.such);`, 'Cannot read properties of undefined'],
    [`chip.call('le_connection_close', { connection: 1 });`, 'le_connection_close failed with invalid_conn'],
    [`chip.call('system_helo');`, `there is no command 'system_helo'; did you mean`],
    [`chip.call('flash_ps_load', { key: -1 });`, 'key'],
    [`chip.on('system_booted', () => {});`, `there is no event 'system_booted'`],
    [`chip.on('system_boot');`, 'a function is needed here, not undefined'],
    [`chip.after(() => {}, 5);`, 'a time must be a number of milliseconds'],
    [`chip.handle('nothing');`, `there is no attribute id 'nothing'`],
    [`chip.sendToHost(new Uint8Array(256));`, 'data'],
    [`while (chip.uptimeMs < 5);`, 'no time passes until it does'],
    [`while (chip.attempt('flash_ps_load', { key: 0x4000 }).result);`, 'no time passes until it does'],
    [`setTimeout(() => {}, 5);`, 'setTimeout is not available on the chip; use chip.after'],
    [`chip.log(new Date());`, 'use chip.uptimeMs'],
    [`chip.log(Math.floor(Math.random()));`, 'use chip.random'],
    [`chip.on('system_boot', async () => {});`, 'nor are async and await'],
  ])('names the script and line: %s', (body, why) => {
    const { world, failures } = withApp(body);
    world.advance(10);
    expect(failures).toMatchObject([{ node: 'dut', why: expect.stringMatching(/^firmware\.ts:2: /) }]);
    expect(failures[0].why).toContain(why);
  });

  test('names the line of an imported file', () => {
    const script = scratchFile(
      'firmware.ts',
      `import { run } from './part.ts';\nexport default () => run();`,
    );
    const part = `interface Unused {}\n\nexport function run(): void {\n  throw new Error('deep');\n}`;
    writeFileSync(join(dirname(script), 'part.ts'), part);
    expect(running(script).failures[0].why).toBe('part.ts:4: deep');
  });

  test('names the script alone if what was thrown has no stack', () => {
    expect(withApp(`throw { code: 7 };`).failures[0].why).toBe('firmware.ts: { code: 7 }');
  });

  test('is not raised by asking whether something is a promise or a date', () => {
    const { logged } = withApp(`chip.log(chip instanceof Promise || chip instanceof Date);`);
    expect(logged()).toEqual(['false']);
  });

  test('stops the script until the next reset, while the stack serves the host', async () => {
    const { world, host, logged, failures } = withApp(`
      chip.every(100, () => chip.log('tick'));
      chip.onUserMessage((data) => data);`);
    const { result } = await host.attempt('user_message_to_target', { data: Buffer.of(1) });
    expect(result).toBe(results.not_implemented);
    expect(failures[0].why).toBe('firmware.ts: answer a user message with { data }, not bare bytes');
    world.advance(1000);
    expect(logged()).toEqual([]);
    await host.reset();
    world.advance(100);
    expect(logged()).toEqual(['tick']);
  });
});

describe('a script that cannot be loaded', () => {
  test.each([
    ['const a = 1;\nconst b = ;', /firmware\.ts:2: Unexpected ";"/],
    ['\n\nimport { a } from "./missing.ts";\na();', /firmware\.ts:3: Could not resolve/],
    ['\nthrow new Error("at once");', /firmware\.ts:2: at once/],
    ['\nawait 1;', /firmware\.ts:2: Top-level await/],
    ['export const app = () => {};', /firmware\.ts: it must export a function as its default/],
  ])('is bad input: %j', (source, message) => {
    expect(() => running(scratchFile('firmware.ts', source))).toThrow(message);
  });

  test('is bad input if it is missing', () => {
    expect(() => running('/no/such/firmware.ts')).toThrow(/firmware\.ts: /);
  });
});

import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { scratchFile, start, vgecko } from '../../../support/cli.ts';
import { isAlive, script } from './support.ts';

const PATIENTLY = { timeout: 60_000 };
const FOR_EVER = 'setInterval(() => {}, 1000);';

/** Starts a run, and waits for the line of JSON that its program prints first. */
async function started(...args: string[]) {
  const run = start(['run', ...args]);
  await vi.waitUntil(() => run.output.stdout.includes('\n'), PATIENTLY);
  return { ...run, said: JSON.parse(run.output.stdout.split('\n')[0]) };
}

describe('the command line', () => {
  test('reaches the program word for word, with no shell in between', async () => {
    const words = ['$HOME', '; exit 3', '*', 'a b', '', '--seed', '--', '${port}', '{other}'];
    const { stdout } = await vgecko(
      'run',
      ...script('console.log(JSON.stringify(process.argv.slice(2)))', ...words),
    );
    expect(JSON.parse(stdout)).toEqual(words);
  });

  test('has its placeholders filled in, and the environment holds the same', async () => {
    const world = scratchFile('world.json', { devices: [{ name: 'dut' }, { name: 'far-end' }] });
    const source = `
      const { VGECKO_PTY, VGECKO_PORT, VGECKO_FAR_END_PTY, VGECKO_FAR_END_PORT } = process.env;
      const variables = [VGECKO_PTY, 'p=' + VGECKO_PORT, VGECKO_FAR_END_PTY, VGECKO_FAR_END_PORT];
      const isPty = require('fs').statSync(VGECKO_PTY).isCharacterDevice();
      console.log(JSON.stringify({ words: process.argv.slice(2), variables, isPty }));`;
    const program = script(source, '{pty}', 'p={port}', '{far-end.pty}', '{far-end.port}');
    const { words, variables, isPty } = JSON.parse((await vgecko('run', world, ...program)).stdout);
    expect([words, new Set(words).size, isPty]).toEqual([variables, 4, true]);
  });

  test.each([
    [['node'], /then -- and the program/],
    [['--', './no-such-host'], /cannot start ".\/no-such-host": no such program/],
    [['--', 'node', '{dtu.pty}'], /no \{dtu.pty\}.*dut\.pty/],
    [['--timeout', 'soon', '--', 'node'], /time above 0/],
    [['--until', 'met', '--', 'node'], /needs something to wait for/],
    [['--junit', '/no-such-folder/r.xml', '--', 'node'], /folder does not exist/],
  ])('%j is bad usage', async (args, why) => {
    expect(await vgecko('run', ...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(why) });
  });
});

test.each([
  ['process.exit(0)', 0],
  ['process.exit(7)', 7],
  ['process.kill(process.pid, "SIGKILL")', 137],
])('a program that does %s gives exit code %i', async (source, code) => {
  expect((await vgecko('run', ...script(source))).code).toBe(code);
});

test('the program has the standard input', async () => {
  const { ended } = start(['run', ...script('process.stdin.pipe(process.stdout)')], { input: 'typed' });
  expect((await ended).stdout).toBe('typed');
});

test('runs of a world that names its ports go side by side', async () => {
  const world = scratchFile('world.json', {
    control: 4900,
    devices: [{ name: 'dut', tcp: 4901, pty: 'gecko' }],
  });
  const source = `console.log(JSON.stringify(process.argv.slice(2))); ${FOR_EVER}`;
  const program = script(source, '{pty}', '{port}', '{control}');
  const runs = await Promise.all([1, 2, 3].map(() => started(world, ...program)));
  expect(new Set(runs.flatMap(({ said }) => said)).size).toBe(9);
});

describe('signals', () => {
  test('are each passed on, and the program decides the exit code', async () => {
    const { child, output, ended } = await started(
      ...script(`
        for (const signal of ['SIGUSR1', 'SIGUSR2']) process.on(signal, () => console.log(signal));
        process.on('SIGINT', () => process.exit(5));
        console.log(0); ${FOR_EVER}`),
    );
    for (const signal of ['SIGUSR1', 'SIGUSR2'] as const) {
      child.kill(signal);
      await vi.waitUntil(() => output.stdout.includes(signal), PATIENTLY);
    }
    child.kill('SIGINT');
    expect((await ended).code).toBe(5);
  });

  test('end a program that ignores them too', async () => {
    const { child, ended } = await started(
      ...script(`process.on('SIGTERM', () => {}); console.log(0); ${FOR_EVER}`),
    );
    child.kill('SIGTERM');
    expect((await ended).code).toBe(137);
  });
});

describe('nothing is left behind', () => {
  /** Starts a grandchild, and prints the pids and the pty's link once that is running. */
  const parent = (detached: boolean, then: string) => `
    const source = 'process.on("SIGTERM", () => { console.error("tidied"); process.exit(); }); console.log(); ${FOR_EVER}';
    const stdio = ['ignore', 'pipe', 'inherit'];
    const child = require('child_process').spawn(process.execPath, ['-e', source], { detached: ${detached}, stdio });
    child.stdout.once('data', () => {
      console.log(JSON.stringify({ pids: [process.pid, child.pid], link: process.env.VGECKO_PTY }));
      ${then}
    });`;
  const leftOf = ({ pids, link }) => [...pids.filter(isAlive), ...[dirname(link)].filter(existsSync)];

  test('when the program exits, and its children get to tidy up', async () => {
    const { said, ended } = await started(...script(parent(false, 'process.exit()')));
    expect(await ended).toMatchObject({ code: 0, stderr: expect.stringMatching(/^tidied\n/) });
    expect(leftOf(said)).toEqual([]);
  });

  test.runIf(process.platform === 'linux')('not even a daemon, in a session of its own', async () => {
    const { said, ended } = await started(...script(parent(true, 'process.exit()')));
    await ended;
    expect(leftOf(said)).toEqual([]);
  });

  test('when vgecko itself is killed', async () => {
    const { said, child } = await started(...script(parent(false, '')));
    child.kill('SIGKILL');
    await expect.poll(() => leftOf(said), PATIENTLY).toEqual([]);
  });
});

test('a program that outlasts the timeout is stopped, and fails the run', async () => {
  const { code, stderr } = await vgecko('run', '--timeout', '100ms', ...script(FOR_EVER));
  expect([code, stderr]).toEqual([1, expect.stringContaining('still running at the timeout')]);
});

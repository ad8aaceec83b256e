import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandLines } from '../../../../emulator/ci/run/report.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../../../support/cli.ts';
import { findTool } from '../../../support/tools.ts';
import { hostScript, readXml, script } from './support.ts';

const ADVERTISE = `await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });`;
const SET_POWER = `await host.call('system_set_tx_power', { power: 0 });`;
const ADVERTISES = { expect: [{ command: 'le_gap_start_advertising' }] };
const world = (spec: object) => scratchFile('world.json', spec);

test('with --until met, a host that loops for ever passes', async () => {
  const program = hostScript(`${ADVERTISE} await forEver;`);
  expect((await vgecko('run', world(ADVERTISES), '--until', 'met', ...program)).code).toBe(0);
});

test('a missed deadline ends the run, though the host would loop for ever', async () => {
  const file = world({ expect: [{ command: 'system_hello', within: '10ms' }] });
  const { code, stderr } = await vgecko('run', file, ...script('setInterval(() => {}, 1000)'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('the time ran out')]);
});

test('a command that is written just before the exit counts, also on a slow wire', async () => {
  const file = world({ expect: [{ command: 'system_hello' }] });
  const program = script(`require('fs').writeFileSync(process.argv[2], Buffer.of(0x20, 0, 1, 0))`, '{pty}');
  expect((await vgecko('run', file, '--baud', '1200', ...program)).code).toBe(0);
});

test('a failure gives its cause, the last exchanges in words, the seed and the command that repeats it', async () => {
  const file = world({ seed: 42, ...ADVERTISES });
  const program = hostScript(`await host.attempt('le_connection_close', { connection: 9 });`);
  const { code, stderr } = await vgecko('run', file, ...program);
  expect(code).toBe(1);
  expect(stderr).toContain('expect[0]: command le_gap_start_advertising: the run ended first');
  expect(stderr).toMatch(/← le_connection_close result=invalid_conn_handle.*connection 9 is not open/);
  expect(stderr).toContain('The seed was 42.');
  expect(stderr).toContain(`vgecko run ${file} --seed 42 ${program.join(' ')}\n`);
});

describe('a shell reads the printed command back as the same words', () => {
  const readBack = (shell: string, words: string[]) =>
    execFileSync(shell, ['-c', commandLines(['printf', '%s\\0', ...words]).join('\n')], { encoding: 'utf8' })
      .split('\0')
      .slice(0, -1);
  const bash = findTool('bash');

  test('in any shell', () => {
    const words = [
      '',
      'a b',
      "it's",
      '$(id)',
      '`id`',
      '*',
      '~',
      '{pty}',
      '{a,b}',
      '{1..3}',
      'x\n y',
      '#',
      'é',
    ];
    expect(readBack('/bin/sh', words)).toEqual(words);
  });

  test.skipIf(!bash)('in bash, with control characters spelled out', () => {
    const words = ["\x1b[2J'\\é", '{1..3}'];
    expect(commandLines(words).join()).not.toContain('\x1b');
    expect(readBack(bash, words)).toEqual(words);
  });
});

describe('a host mistake', () => {
  test('is a warning in a run', async () => {
    const { code, stderr } = await vgecko('run', ...hostScript(ADVERTISE + SET_POWER));
    expect([code, stderr]).toEqual([0, expect.stringContaining('dut (tx-power-while-busy)')]);
  });

  test('ends a strict run as a failure', async () => {
    const { code, stderr } = await vgecko(
      'run',
      '--strict',
      ...hostScript(`${ADVERTISE + SET_POWER} await forEver;`),
    );
    expect([code, stderr]).toEqual([1, expect.stringContaining('host mistake on dut (tx-power-while-busy)')]);
  });

  test('is a warning from a served device', async () => {
    const served = await serve('--tcp', '0', '--no-pty');
    const host = await served.host();
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    await host.call('system_set_tx_power', { power: 0 });
    expect((await served.stop()).stderr).toMatch(/"level":"warn".*tx-power-while-busy/);
  });
});

test.each([
  ['as it boots', 'throw new Error("bad script")'],
  ['later', 'chip.after(10, () => { throw new Error("bad script"); })'],
])('a firmware script that throws %s fails the run', async (_, body) => {
  const app = scratchFile('app.ts', `export default (chip) => { ${body} };`);
  const file = world({ devices: [{ name: 'dut', app }] });
  const { code, stderr } = await vgecko('run', file, ...script('setInterval(() => {}, 1000)'));
  expect([code, stderr]).toEqual([1, expect.stringMatching(/node dut: .*app\.ts:1.*bad script/)]);
});

test("a phone's failed step fails the run", async () => {
  const steps = [{ do: 'connect', name: 'nobody', timeout: '10ms' }];
  const file = world({ peers: [{ name: 'phone', kind: 'phone', steps }] });
  const { code, stderr } = await vgecko('run', file, ...script('setInterval(() => {}, 1000)'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('node phone: step 1')]);
});

test('--copy-state leaves the state file alone', async () => {
  const state = join(scratchFolder(), 'dut.ps');
  const program = hostScript(`await host.call('flash_ps_save', { key: 0x4000, value: Buffer.of(1) });`);
  const { code } = await vgecko('run', '--state', state, '--copy-state', ...program);
  expect([code, existsSync(state)]).toEqual([0, false]);
});

test('the JUnit report has a case for each check, and is well-formed whatever the text', async () => {
  const report = join(scratchFolder(), 'report.xml');
  const file = scratchFile('<a & "b">.json', {
    expect: [{ event: 'system_boot' }, { command: 'system_hello' }],
  });
  await vgecko('run', file, '--junit', report, ...script('', ']]></failure>', '\x01\x1b\uffff\n&'));
  expect(readXml(report)).toMatchObject([
    { element: 'testsuites', tests: '3', failures: '1', skipped: '1' },
    { element: 'testsuite', name: file },
    { element: 'testcase', name: 'the program' },
    { element: 'testcase', name: 'expect[0]: event system_boot' },
    { element: 'failure', message: 'the run ended first, and none had come' },
    { element: 'testcase', name: 'expect[1]: command system_hello' },
    { element: 'skipped' },
    { element: 'system-err' },
  ]);
});

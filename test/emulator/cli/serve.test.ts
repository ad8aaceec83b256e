import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFile, scratchFolder, serve, start, vgecko } from '../../support/cli.ts';

const FREE_PORT = ['--tcp', '0', '--no-pty'];

test.each(['SIGINT', 'SIGTERM'])('%s ends it with code 0, and its link and lock are gone', async (signal) => {
  const folder = scratchFolder();
  const link = join(folder, 'tty');
  const running = await serve(
    '--tcp',
    '0',
    '--pty',
    link,
    '--state',
    join(folder, 'dut.ps'),
    '--seed',
    '5',
    '--control',
    '0',
  );
  expect(running.ready).toEqual({
    event: 'ready',
    seed: 5,
    control: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/),
    devices: [
      {
        name: 'dut',
        address: '00:0b:57:00:00:01',
        tcp: expect.any(Number),
        pty: expect.stringMatching(/^\/dev\//),
        link,
      },
    ],
    peers: [],
  });
  expect([(await running.stop(signal)).code, readdirSync(folder)]).toEqual([0, []]);
});

test('it says how to connect', async () => {
  const { output } = start(['--tcp', '0']);
  await vi.waitFor(
    () => expect(output.stdout).toMatch(/dut +00:0b:57:00:00:01 +serial \/dev\/.* tcp 127\.0\.0\.1:\d+/),
    60_000,
  );
});

test('flags override the world, whose paths are relative to its file', async () => {
  const world = scratchFile(
    'world.yaml',
    'seed: 3\ndevices: [{ name: a, state: a.ps }, { name: b, tcp: 0 }]',
  );
  const running = await serve(world, '--seed', '4', '--tcp', '0');
  await (await running.host(0)).call('flash_ps_erase_all');
  expect([running.ready.seed, existsSync(join(world, '../a.ps'))]).toEqual([4, true]);
});

test('off a terminal the log is JSON, and has the reason for a refusal once however often it is repeated', async () => {
  const running = await serve(...FREE_PORT, '--clock', 'manual');
  const host = await running.host();
  await host.call('system_hello');
  for (let i = 0; i < 5; i++) await host.attempt('flash_ps_load', { key: 0x4000 });
  const entries = (await running.stop()).stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries.filter(({ kind }) => kind === 'response')).toMatchObject([
    {
      level: 'info',
      node: 'dut',
      timeUs: 0,
      msg: expect.stringContaining('nothing is stored under key 0x4000'),
    },
  ]);
});

test('at debug level the log has each command', async () => {
  const running = await serve(...FREE_PORT, '--log-level', 'debug');
  await (await running.host()).call('system_set_tx_power', { power: -15 });
  expect((await running.stop()).stderr).toContain('system_set_tx_power power=-15');
});

test.each(['--tcp', '--control'])('a port in use for %s is named', async (flag) => {
  const { tcp } = (await serve(...FREE_PORT)).ready.devices[0];
  const { code, stderr } = await vgecko(...FREE_PORT, flag, String(tcp));
  expect([code, stderr]).toEqual([2, expect.stringContaining(`TCP port ${tcp} on 127.0.0.1 is in use`)]);
});

test('a recording does not overwrite the world or a file that it names', async () => {
  const state = scratchFile('a.ps', '');
  const world = scratchFile('world.json', { devices: [{ name: 'a', state }] });
  for (const file of [world, state]) {
    const before = readFileSync(file);
    const { code, stderr } = await vgecko(world, '--pcap', file);
    expect([code, stderr, readFileSync(file)]).toEqual([
      2,
      expect.stringContaining('would overwrite'),
      before,
    ]);
  }
});

test.each([
  [{ devices: [] }, ['--tcp', '0'], '--tcp is for the first device'],
  [{ faults: [{ do: 'reset' }, { do: 'reset', nth: 2 }] }, [], 'faults[1]: '],
])('%j with %j does not start', async (world, flags, message) => {
  const { code, stderr } = await vgecko(scratchFile('world.json', world), ...flags);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test.skipIf(!existsSync('/dev/full'))('a full disk is named, and the device goes on', async () => {
  const running = await serve(...FREE_PORT, '--trace', '/dev/full');
  await vi.waitFor(() => expect(running.output.stderr).toContain('the disk is full'), 60_000);
  expect(await (await running.host()).call('system_hello')).toEqual({ result: 0 });
  expect((await running.stop()).code).toBe(2);
});

test.each([
  [['--seed', 'x'], 'whole number'],
  [['--speed', '0'], 'above 0'],
  [['--clock', 'fast'], 'real, manual, skip'],
  [['--sede', '1'], 'Did you mean --seed'],
  [['absent.yaml'], 'absent.yaml: '],
  [[...FREE_PORT, '--trace', '/absent/trace.jsonl'], 'its folder does not exist'],
  [['--radio', 'bridge', '--clock', 'skip'], 'needs the real clock'],
  [['chek', 'world.yaml'], 'neither a command nor a file; did you mean "check"?'],
  [['--seed', '3', 'run', '--', 'true'], 'flags go after the command'],
  [['world.yaml', '--', './host'], 'vgecko run world.yaml -- ./host'],
  [['--state', ''], 'must not be empty'],
  [['absent.yaml', '--host', ''], 'must not be empty'],
  [['run', '--trace', 'world.yaml', '--', 'true'], 'the name of a world file'],
])('%j is bad usage', async (args, message) => {
  expect(await vgecko(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a lockstep world is served on the real clock, and says so', async () => {
  const running = await serve(...FREE_PORT, '--clock', 'lockstep', '--control', '0');
  const { clock } = await (await fetch(`${running.ready.control}/api/state`)).json();
  expect([clock.mode, (await running.stop()).stderr]).toEqual([
    'real',
    expect.stringContaining('on the real clock'),
  ]);
});

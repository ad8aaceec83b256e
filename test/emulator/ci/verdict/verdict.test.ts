/** A pass has to be earned, and a start that fails loses nothing. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { replayTrace } from '../../../../emulator/io/trace/replay.ts';
import { scratchFile, scratchFolder, serve, VGECKO, vgecko } from '../../../support/cli.ts';
import { readXml } from '../run/support.ts';

async function worldOf(spec, options?) {
  const world = await createWorld(spec, options);
  onTestFinished(() => world.close());
  return world;
}

const FAILED_HELLO = { do: 'fail', command: 'system_hello', result: 'wrong_state' };

describe("a TypeScript world's verdict", () => {
  test('has not passed while an expectation is unmet', async () => {
    const world = await worldOf({ expect: [{ command: 'system_hello' }] });
    expect(world.verdict()).toMatchObject({
      passed: false,
      unmet: [expect.stringContaining('system_hello')],
    });
    await world.host().call('system_hello');
    expect(world.verdict()).toMatchObject({ passed: true, unmet: [], warnings: [] });
  });

  test('warns of a silent host and of a fault that never struck', async () => {
    const world = await worldOf({ faults: [FAILED_HELLO] });
    expect(world.verdict()).toMatchObject({
      passed: true,
      faults: [{ do: 'fail', strikes: 0 }],
      warnings: [expect.stringContaining('sent nothing'), expect.stringContaining('never struck')],
    });
  });

  test('waits for a required fault, also for one that a test injects', async () => {
    const world = await worldOf({});
    world.inject({ ...FAILED_HELLO, required: true });
    expect(world.verdict().passed).toBe(false);
    await world.host().attempt('system_hello');
    expect(world.verdict()).toMatchObject({ passed: true, faults: [{ strikes: 1 }] });
  });

  test.each([
    [{}, false],
    [{ allow: ['repeated-refusal'] }, true],
  ])('when strict, counts the mistakes that %j does not allow', async (spec, passed) => {
    const world = await worldOf(spec, { strict: true });
    for (let tries = 0; tries < 5; tries++)
      await world.host().attempt('le_connection_close', { connection: 1 });
    expect(world.verdict().passed).toBe(passed);
  });

  test('says that nobody has the address that the host connects to', async () => {
    const world = await worldOf({ peers: [{ name: 'peer', kind: 'echo', address: '00:0b:57:00:01:02' }] });
    await world
      .host()
      .call('le_gap_connect', { address: '02:01:00:57:0b:00', address_type: 0, initiating_phy: 1 });
    expect(world.verdict().warnings).toEqual([expect.stringContaining('it is that of peer in reverse')]);
  });
});

describe('the typed API', () => {
  test('refuses options that it does not know', async () => {
    await expect(createWorld({}, { tarce: 'x' })).rejects.toThrow(/tarce/);
    const host = (await worldOf({})).host();
    await expect(host.waitFor('system_boot', {}, { timeout: 5 })).rejects.toThrow(/timeout/);
  });

  test("matches a result by its name, and takes sl_bt's C names", async () => {
    const world = await worldOf({
      devices: [{ name: 'dut', api: '9.0' }],
      peers: [{ name: 'peer', kind: 'echo' }],
    });
    const host = world.slBtHost();
    const { address } = world.node('peer');
    const { connection } = await host.call('sl_bt_connection_open', {
      address,
      address_type: 0,
      initiating_phy: 1,
    });
    await host.waitFor('connection_opened');
    await host.call('connection_close', { connection });
    const reason = 'bt_ctrl_connection_terminated_by_local_host';
    expect(await host.waitFor('connection_closed', { reason })).toMatchObject({ reason: 0x1016 });
  });

  test('runs a recipe by its name, and names the nearest to a wrong one', async () => {
    expect((await worldOf('slow-boot')).verdict().faults).toMatchObject([{ do: 'slow-boot' }]);
    await expect(createWorld('slow-bot')).rejects.toThrow(/nor a recipe.*slow-boot/);
  });
});

describe('vgecko serve', () => {
  const UNMET = { devices: [{ name: 'dut', tcp: 0 }], expect: [{ command: 'system_hello' }] };

  test.each([
    [[], 0],
    [['--strict'], 1],
  ])('with %j and an unmet expectation exits with %d', async (flags, code) => {
    const served = await serve(scratchFile('world.json', UNMET), ...flags);
    expect(await served.stop()).toMatchObject({ code, stderr: expect.stringContaining('has not passed') });
  });

  test('--exit-with-stdin ends with the process that started it', async () => {
    const child = spawn(process.execPath, [VGECKO, '--json', '--tcp', '0', '--no-pty', '--exit-with-stdin']);
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    child.stdin.end();
    expect(await once(child, 'close')).toEqual([0, null]);
  });

  test(
    'listens on the loopback address that a device names',
    { skip: process.platform !== 'linux' },
    async () => {
      const { ready } = await serve(
        scratchFile('world.json', { devices: [{ name: 'dut', tcp: '127.0.0.2:0' }] }),
      );
      expect(ready.devices[0]).toMatchObject({ tcpHost: '127.0.0.2', tcp: expect.any(Number) });
    },
  );
});

describe('a trace', () => {
  test('outlasts a start that fails, which leaves no new file either', async () => {
    const [trace, pcap] = [scratchFile('old.jsonl', 'old'), `${scratchFolder()}/new.pcap`];
    const { code } = await vgecko('run', '--trace', trace, '--pcap', pcap, '--', './typo');
    expect([code, readFileSync(trace, 'utf8'), existsSync(pcap)]).toEqual([2, 'old', false]);
  });

  test('is not shared with a second emulator', async () => {
    const trace = `${scratchFolder()}/run.jsonl`;
    const first = await serve('--tcp', '0', '--no-pty', '--trace', trace);
    await expect(createWorld({}, { trace })).rejects.toThrow(/is writing it/);
    await first.stop();
    expect(replayTrace(trace)).toMatchObject({ complete: true, difference: undefined });
  });

  test('does not replay with anything after its last line', async () => {
    const trace = `${scratchFolder()}/run.jsonl`;
    await (await createWorld({}, { trace })).close();
    const whole = readFileSync(trace, 'utf8');
    for (const extra of ['junk', '\0\0\0', whole]) {
      writeFileSync(trace, whole + extra);
      expect(() => replayTrace(trace)).toThrow(/run\.jsonl:\d+/);
    }
  });
});

test.each([
  ['loops for ever', 'for (;;);', 'without returning'],
  ['ends the process', 'process.exit(0);', 'tried to end the process'],
  [
    'ends the process from a stray callback',
    'globalThis.setTimeout(() => globalThis.process.exit(0));',
    'end the process',
  ],
  ['waits on the wall clock', 'require("node:timers").setTimeout(() => { for (;;); });', 'use chip.after'],
  ['rejects a promise', 'void require("node:fs/promises").readFile("absent");', 'absent'],
])('a firmware script that %s fails the run, and is named', async (_, body, why) => {
  const folder = scratchFolder();
  const [world, junit] = [`${folder}/world.json`, `${folder}/report.xml`];
  writeFileSync(`${folder}/firmware.ts`, `export default (chip) => void chip.after(10, () => { ${body} });`);
  writeFileSync(world, JSON.stringify({ devices: [{ name: 'dut', app: 'firmware.ts' }] }));
  const { code, stderr } = await vgecko('run', world, '--junit', junit, '--', 'sleep', '20');
  expect({ code, stderr }).toEqual({
    code: 1,
    stderr: expect.stringMatching(new RegExp(`firmware\\.ts.*${why}`)),
  });
  expect(readXml(junit)[0].failures).toBe('1');
});

import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createWorld, results } from '../../../../emulator/index.ts';
import { replayTrace } from '../../../../emulator/io/trace/replay.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../../../support/cli.ts';
import { appFile } from './support.ts';

const COUNTER = 'fixtures/worlds/counter.yaml';
const CENSUS = 'fixtures/worlds/census.yaml';
const TAKE_CENSUS = { data: Buffer.of(1) };
const IDLE_HOST = [process.execPath, '-e', 'setInterval(() => {}, 1000)'];

const worldWith = (app, rest = {}) => scratchFile('world.json', { devices: [{ name: 'dut', app }], ...rest });

describe('through createWorld', () => {
  test('the census counts the beacons, and keeps their reports from the host', async () => {
    await using world = await createWorld(CENSUS);
    const host = world.host();
    await host.call('user_message_to_target', TAKE_CENSUS);
    expect((await host.attempt('user_message_to_target', TAKE_CENSUS)).result).toBe(results.wrong_state);
    expect(await host.waitFor('user_message_to_host')).toEqual({ data: Buffer.of(12) });
    expect(await host.waitFor('system_external_signal')).toEqual({ extsignals: 1 });
    expect(host.take('le_gap_scan_response')).toEqual([]);
  });

  test('the counter needs no host, and counts its boots in flash', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    onTestFinished(() => warn.mockRestore());
    await using world = await createWorld(COUNTER);
    world.advance(40_000);
    expect(world.failures).toEqual([]);

    for (const device of ['counter', 'phone']) world.inject({ do: 'reset', device });
    world.advance(5000);
    expect(world.failures).toEqual([expect.stringMatching(/^phone: step 2 .* the value is "02"$/)]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(world.failures[0], 'VirtualGeckoWarning');
  });

  test.each([COUNTER, CENSUS])('%s gives the same trace each time, which replays', async (file) => {
    const folder = scratchFolder();
    const record = async (trace) => {
      await using world = await createWorld(file, { trace });
      await world.host().attempt('user_message_to_target', TAKE_CENSUS);
      world.inject({ do: 'loss', rate: 0.2 });
      world.advance(8000);
    };
    const [first, second] = [join(folder, '1.jsonl'), join(folder, '2.jsonl')];
    await record(first);
    await record(second);
    expect(readFileSync(first, 'utf8')).toContain('"by":"app"');
    expect(readFileSync(second, 'utf8')).toBe(readFileSync(first, 'utf8'));
    expect(replayTrace(first).difference).toBeUndefined();
  });
});

describe('through the command', () => {
  test('a script outside any project imports this package, and its run on the real clock replays', async () => {
    const script = scratchFile(
      'firmware.ts',
      `import type { App } from 'virtual-gecko';
      import { results } from 'virtual-gecko';
      const app: App = (chip) => {
        console.log('not on standard output');
        chip.onUserMessage(() => ({ result: results.success, data: Buffer.of(42, 256 * chip.random()) }));
      };
      export default app;`,
    );
    const trace = join(scratchFolder(), 'trace.jsonl');
    const served = await serve(worldWith(script), '--tcp', '0', '--trace', trace);
    const { data } = await (await served.host()).call('user_message_to_target', TAKE_CENSUS);
    expect(data[0]).toBe(42);
    expect((await served.stop()).stderr).toContain('not on standard output');
    expect((await vgecko('replay', trace)).code).toBe(0);
  });

  test('a syntax error is bad input, and names the script and line', async () => {
    const script = appFile('const a = ;');
    const { code, stderr } = await vgecko('serve', worldWith(script));
    expect([code, stderr]).toEqual([2, `${script}:2: Unexpected ";"\n`]);
  });

  test('an exception fails a run', async () => {
    const world = worldWith(appFile(`chip.after(100, () => {\nthrow new Error('boom');\n});`));
    const { code, stderr } = await vgecko('run', world, '--', ...IDLE_HOST);
    expect(code).toBe(1);
    expect(stderr).toContain('firmware.ts:3: boom');
  });

  test("a phone's failed step fails a run", async () => {
    const peers = [{ name: 'phone', kind: 'phone', steps: [{ do: 'find', timeout: '100ms' }] }];
    const { code, stderr } = await vgecko('run', worldWith(undefined, { peers }), '--', ...IDLE_HOST);
    expect(code).toBe(1);
    expect(stderr).toContain('step 1 (find) failed: it waited 100ms for an advertisement');
  });

  test('scripts run from the sources too', async () => {
    const tsx = ['--import', 'tsx', 'emulator/cli/main.ts'];
    const { stdout } = await promisify(execFile)(process.execPath, [...tsx, 'check', COUNTER]);
    expect(stdout).toContain('is a valid world');
  });
});

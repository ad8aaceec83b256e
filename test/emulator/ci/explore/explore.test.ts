import { EventEmitter } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { candidatesAt, KIND_NAMES } from '../../../../emulator/ci/explore/kinds.ts';
import { watchPoints } from '../../../../emulator/ci/explore/points.ts';
import { runTrial } from '../../../../emulator/ci/explore/trial.ts';
import { withFreePorts } from '../../../../emulator/ci/run/private-world.ts';
import { faultSchema } from '../../../../emulator/config/faults.ts';
import { scratchFile, scratchFolder, start, vgecko } from '../../../support/cli.ts';
import { findTool } from '../../../support/tools.ts';
import { connect, devices } from '../../../support/world.ts';
import { hostScript, readXml, script } from '../run/support.ts';

const WORLD = 'fixtures/ci/upload.yaml';
const MENDED = ['--', process.execPath, 'fixtures/hosts/node/uploader.js', '{port}', '{collector.address}'];
const SCAN = `'le_gap_start_discovery', { scanning_phy: 1, mode: 1 }`;
const cc = findTool('cc');
const BUGGY = [...MENDED, '--buggy'];

test.skipIf(!cc)('the three planted bugs are found, and the saved worlds repeat them', async () => {
  const [out, junit] = [scratchFolder(), join(scratchFolder(), 'report.xml')];
  const flags = ['--faults', 'stray-event,fail-to-establish,busy', '--out', out, '--junit', junit];
  flags.push('--html', `${junit}.html`);
  const { code, stderr } = await vgecko('explore', WORLD, ...flags, ...BUGGY);
  expect([code, stderr]).toEqual([1, expect.stringContaining('vgecko: 3 findings')]);
  expect(readXml(junit)[0]).toMatchObject({ failures: '3' });

  expect(readFileSync(`${junit}-3.html`, 'utf8')).toContain('with 2 of them seen');

  const files = readdirSync(out).map((name) => join(out, name));
  expect(files.map((file) => parse(readFileSync(file, 'utf8')).faults.length)).toEqual([1, 1, 1]);
  const repeats = files.map((file) => {
    const [, command] = /^ {2}vgecko (run .*)$/m.exec(stderr.slice(stderr.indexOf(`  vgecko run ${file}`)));
    return vgecko(...command.split(' '));
  });
  expect(await Promise.all(repeats)).toMatchObject([
    { code: 1, stderr: expect.stringContaining('with 2 of them seen') },
    { code: 1, stderr: expect.stringContaining('the last event was le_connection_closed') },
    { code: 1, stderr: expect.stringContaining('Error: unknown event') },
  ]);
});

test.skipIf(!cc)('the mended host comes out clean', async () => {
  const out = scratchFolder();
  const { code, stderr } = await vgecko('explore', WORLD, '--out', out, ...MENDED);
  expect([code, readdirSync(out)]).toEqual([0, []]);
  expect(stderr).toMatch(/^(\d\d) of \1 trials run, 0 failed$/m);
});

test('a bug that takes two faults is found at depth 2, and its world works from another folder', async () => {
  const out = join(scratchFolder(), 'findings');
  const retriesOnce = hostScript(`if ((await host.attempt(${SCAN})).result) await host.call(${SCAN});`);
  const flags = ['--gatt', 'fixtures/databases/greenhouse.xml', '--faults', 'fail', '--depth', '2'];
  expect((await vgecko('explore', ...flags, '--out', out, '--timeout', '60s', ...retriesOnce)).code).toBe(1);

  const [name] = readdirSync(out);
  expect(parse(readFileSync(join(out, name), 'utf8')).faults).toMatchObject([{ nth: 1 }, { nth: 2 }]);
  const { code, stderr } = await start(['run', name, ...retriesOnce], { cwd: out }).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining('caused by fault 1')]);
});

test('every kind of fault makes a valid entry of a world file', async () => {
  const { world, hosts } = devices(2);
  const points = watchPoints(world);
  await hosts[0].reset();
  const { c } = await connect(hosts[0], hosts[1]);
  const value = Buffer.of(1);
  await hosts[0].call('flash_ps_save', { key: 0x4000, value });
  await hosts[0].call('gatt_write_characteristic_value_without_response', {
    connection: c,
    characteristic: 11,
    value,
  });
  await hosts[0].call('gatt_discover_primary_services', { connection: c });
  await hosts[0].call('le_connection_set_phy', { connection: c, phy: 2 });
  const candidates = candidatesAt(points, KIND_NAMES);
  for (const { fault } of candidates) expect(faultSchema.parse(fault)).toEqual(fault);
  expect(new Set(candidates.map(({ kind }) => kind))).toEqual(new Set(KIND_NAMES));
});

test('a signal ends the search', async () => {
  const { child, output, ended } = start(['explore', ...script('setInterval(() => {}, 1000)')]);
  await vi.waitUntil(() => output.stderr.includes('Watching'), { timeout: 60_000 });
  child.kill('SIGINT');
  expect((await ended).code).toBe(130);
});

test.each([
  [[], 'console.log("no luck"); process.exit(3)', /must pass before any fault[^]*code 3[^]*no luck/],
  [[], '', /never used a device/],
  [['--faults', 'resett'], '', /"resett" is not known.*reset/],
  [['--shard', '0/2'], '', /i from 1 to n/],
  [['--tcp', '0'], '', /--tcp is for a single run/],
])('%j with the program %j is refused', async (flags, source, why) => {
  const world = scratchFile('world.json', {});
  const { code, stderr } = await vgecko('explore', world, ...flags, ...script(source));
  expect([code, stderr]).toEqual([2, expect.stringMatching(why)]);
});

test("a clean run that fails is in the JUnit report, with the warnings on the world's own faults", async () => {
  const world = scratchFile('world.json', { faults: [{ do: 'reset', at: '1h' }] });
  const junit = scratchFile('report.xml', 'earlier');
  const { code, stderr } = await vgecko('explore', world, '--junit', junit, '--', 'false');
  expect([code, stderr]).toEqual([2, expect.stringContaining('never struck')]);
  expect(readXml(junit)[0]).toMatchObject({ failures: '1' });
  expect(readFileSync(junit, 'utf8')).toContain('never struck');
});

test("a trial's points begin at the last of its faults", async () => {
  const [, ...command] = hostScript(`for (let i = 0; i < 3; i++) await host.attempt('system_hello');`);
  const plan = [1, 2].map((nth) => ({
    kind: 'fail',
    fault: { do: 'fail', command: 'system_hello', nth, result: 'out_of_memory' },
  }));
  const signals = new EventEmitter();
  const { points } = await runTrial(withFreePorts({}), plan, {
    programs: [{ command }],
    timeoutMs: 60_000,
    signals,
  });
  const hellos = points.filter(({ trigger }) => trigger.command === 'system_hello');
  expect(hellos.map(({ trigger }) => trigger.nth)).toEqual([3]);
});

test("the command that repeats a finding works on a copy of a peer's state too", async () => {
  const world = scratchFile('world.json', { peers: [{ name: 't', kind: 'thermometer', state: 't.ps' }] });
  const flags = ['--faults', 'fail', '--out', scratchFolder(), '--timeout', '60s'];
  const { stderr } = await vgecko('explore', world, ...flags, ...hostScript(`await host.call(${SCAN});`));
  expect(stderr).toMatch(/^ {2}vgecko run .* --copy-state -- /m);
});

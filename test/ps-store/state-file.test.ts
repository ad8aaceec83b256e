import { copyFileSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createWorld, results } from '../../emulator/index.ts';
import { decodeContents } from '../../ps-store/format.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../support/cli.ts';

const SAMPLE = 'fixtures/formats/state-v1.ps';
const open = (state) => createWorld({ devices: [{ name: 'dut', state }] });
const serveOn = (state) => serve('--tcp', '0', '--no-pty', '--state', state);

test('a version 1 file opens whole', async () => {
  const state = join(scratchFolder(), 'dut.ps');
  copyFileSync(SAMPLE, state);
  await using world = await open(state);
  expect((await world.host().call('flash_ps_load', { key: 0x4000 })).value.toString()).toBe('kept');
  expect((await world.host().call('system_get_bt_address')).address).toBe('c1:02:03:04:05:06');
});

test('a save that was acknowledged survives SIGKILL, and the lock that is left is taken over', async () => {
  const state = join(scratchFolder(), 'dut.ps');
  const first = await serveOn(state);
  await (await first.host()).call('flash_ps_save', { key: 0x4001, value: Buffer.from('safe') });
  await first.stop('SIGKILL');
  const second = await serveOn(state);
  expect((await (await second.host()).call('flash_ps_load', { key: 0x4001 })).value.toString()).toBe('safe');
  await second.stop();
  expect(readdirSync(join(state, '..'))).toEqual(['dut.ps']);
});

test('a second user of the file is refused, also through a symlink, which stays one', async () => {
  const folder = scratchFolder();
  const [state, link] = [join(folder, 'dut.ps'), join(folder, 'link.ps')];
  copyFileSync(SAMPLE, state);
  symlinkSync(state, link);
  await using world = await open(link);
  const { code, stderr } = await vgecko('--tcp', '0', '--no-pty', '--state', state);
  expect([code, stderr]).toEqual([
    2,
    expect.stringContaining(`${state}: it is in use by process ${process.pid}`),
  ]);
  await world.host().call('flash_ps_erase_all');
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
});

test.each([
  ['checksum does not match', (bytes) => bytes.fill(0x55, 15, 16)],
  ['ends early', (bytes) => bytes.subarray(0, 8)],
  ['format version 9', (bytes) => bytes.fill(9, 4, 5)],
  ['not a state file', () => Buffer.from('devices: []')],
])('a file of which "%s" is true is refused by name and left untouched', async (cause, damage) => {
  const bytes = damage(readFileSync(SAMPLE));
  const state = scratchFile('dut.ps', bytes);
  await expect(open(state)).rejects.toThrow(new RegExp(`^${state}: .*${cause}`));
  expect([readFileSync(state), readdirSync(join(state, '..'))]).toEqual([bytes, ['dut.ps']]);
});

test('a missing folder is named', async () => {
  await expect(open(join(scratchFolder(), 'absent/dut.ps'))).rejects.toThrow('its folder must exist');
});

test('a write that the disk refuses fails the command and keeps the old value', async () => {
  const state = join(scratchFolder(), 'dut.ps');
  await using world = await open(state);
  const host = world.host();
  await host.call('flash_ps_save', { key: 0x4000, value: Buffer.of(1) });
  mkdirSync(`${state}.new`);
  await expect(host.call('flash_ps_save', { key: 0x4000, value: Buffer.of(2) })).rejects.toMatchObject({
    result: results.hardware,
    message: expect.stringContaining('the state file could not be written'),
  });
  expect((await host.call('flash_ps_load', { key: 0x4000 })).value).toEqual(Buffer.of(1));
});

test('no change to a byte of the file, and no cut, goes unnoticed', () => {
  const sample = readFileSync(SAMPLE);
  fc.assert(
    fc.property(fc.nat(sample.length - 1), fc.integer({ min: 1, max: 255 }), (index, mask) => {
      const damaged = Buffer.from(sample);
      damaged[index] ^= mask;
      expect(decodeContents(damaged)).toBeTypeOf('string');
      expect(decodeContents(sample.subarray(0, index))).toBeTypeOf('string');
    }),
    { seed: 1, numRuns: 500 },
  );
});

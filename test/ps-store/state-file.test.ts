import {
  chmodSync,
  chownSync,
  copyFileSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createWorld, results } from '../../emulator/index.ts';
import { decodeContents } from '../../ps-store/format.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../support/cli.ts';

const SAMPLE = 'fixtures/formats/state-v1.ps';
const LARGE_SAMPLE = 'fixtures/formats/state-v2.ps';
const open = (state, api = '2.13') => createWorld({ devices: [{ name: 'dut', state, api }] });
const save = (world) => world.host().call('flash_ps_save', { key: 0x4001, value: Buffer.of(1) });
const serveOn = (state) => serve('--tcp', '0', '--no-pty', '--state', state);

test('a version 1 file opens whole', async () => {
  const state = join(scratchFolder(), 'dut.ps');
  copyFileSync(SAMPLE, state);
  await using world = await open(state);
  expect((await world.host().call('flash_ps_load', { key: 0x4000 })).value.toString()).toBe('kept');
  expect((await world.host().call('system_get_bt_address')).address).toBe('c1:02:03:04:05:06');
});

test('a version 1 file opens on sl_bt, and stays one until its store outgrows 2048 bytes', async () => {
  const state = scratchFile('dut.ps', readFileSync(SAMPLE));
  await using world = await open(state, '9.0');
  expect((await world.host().call('nvm_load', { key: 0x4000 })).value.toString()).toBe('kept');
  const versions = [];
  for (let key = 0x4001; key <= 0x4008; key++) {
    await world.host().call('nvm_save', { key, value: Buffer.alloc(253) });
    versions.push(readFileSync(state).readUInt16LE(4));
  }
  expect(versions).toEqual([1, 1, 1, 1, 1, 1, 1, 2]);
});

test('a version 2 file is too big for 2.13, which leaves it untouched, and opens whole on sl_bt', async () => {
  const state = scratchFile('dut.ps', readFileSync(LARGE_SAMPLE));
  await expect(open(state)).rejects.toThrow(/it holds 2361 bytes.*room for 2048/);
  expect(readFileSync(state)).toEqual(readFileSync(LARGE_SAMPLE));
  await using world = await open(state, '9.0');
  expect((await world.host().call('nvm_load', { key: 0x4000 })).value.toString()).toBe('kept');
  expect((await world.host().call('nvm_load', { key: 0x5fff })).value).toEqual(Buffer.alloc(253, 0xff));
});

test('a read-only file is refused, at the start or at the next write, and keeps its bytes and mode', async () => {
  const state = scratchFile('dut.ps', readFileSync(SAMPLE));
  {
    await using world = await open(state);
    chmodSync(state, 0o444);
    await expect(save(world)).rejects.toThrow('it is read-only');
  }
  await expect(open(state)).rejects.toThrow(`${state}: it is read-only`);
  expect([readFileSync(state), statSync(state).mode & 0o777]).toEqual([readFileSync(SAMPLE), 0o444]);
});

test.each([0o600, 0o666])('a write keeps the mode %o, and the owner', async (mode) => {
  const state = scratchFile('dut.ps', readFileSync(SAMPLE));
  chmodSync(state, mode);
  if (process.getuid() === 0) chownSync(state, 1234, 5678);
  const { uid, gid } = statSync(state);
  await using world = await open(state);
  await save(world);
  expect(statSync(state)).toMatchObject({ uid, gid, mode: 0o100000 | mode });
});

test('a write reaches the target of a symlink that led nowhere, and every hard link', async () => {
  const folder = scratchFolder();
  const [state, symlink, hardLink] = ['dut.ps', 'symlink', 'hard-link'].map((name) => join(folder, name));
  symlinkSync('dut.ps', symlink);
  await using world = await open(symlink);
  await save(world);
  linkSync(state, hardLink);
  await world.host().call('flash_ps_erase_all');
  expect(lstatSync(symlink).isSymbolicLink()).toBe(true);
  expect(decodeContents(readFileSync(hardLink)).entries.size).toBe(0);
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

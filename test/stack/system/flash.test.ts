import { expect, test } from 'vitest';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { simulate } from '../../support/world.ts';

function setUp() {
  const host = simulate().host();
  return {
    host,
    save: async (key, value) => (await host.attempt('flash_ps_save', { key, value })).result,
    load: (key) => host.attempt('flash_ps_load', { key }),
  };
}

test('a value survives a reset, until it is erased', async () => {
  const { host, save, load } = setUp();
  await save(0x4000, Buffer.from('one'));
  await save(0x407f, Buffer.alloc(0));
  await host.reset();
  expect(await load(0x4000)).toEqual({ result: 0, value: Buffer.from('one') });
  await host.call('flash_ps_erase', { key: 0x4000 });
  expect([(await load(0x4000)).result, (await load(0x407f)).result]).toEqual([results.ps_key_not_found, 0]);
  await host.call('flash_ps_erase_all');
  expect((await load(0x407f)).result).toBe(results.ps_key_not_found);
});

test('erasing a key that holds nothing is refused', async () => {
  expect((await setUp().host.attempt('flash_ps_erase', { key: 0x4000 })).result).toBe(
    results.ps_key_not_found,
  );
});

test('only user keys and the named system keys can be saved, and at most 56 bytes', async () => {
  const { save } = setUp();
  expect(await save(50, Buffer.of(0x40, 1))).toBe(0);
  expect(await save(0x4080, Buffer.of(1))).toBe(results.invalid_param);
  expect(await save(1, Buffer.of(1))).toBe(results.invalid_param);
  expect(await save(0x4000, Buffer.alloc(57))).toBe(results.command_too_long);
});

test('32 values of 56 bytes fill the store; one can still be replaced, and a refused save changes nothing', async () => {
  const { save, load } = setUp();
  for (let i = 0; i < 32; i++) expect(await save(0x4000 + i, Buffer.alloc(56, i))).toBe(0);
  expect(await save(0x4040, Buffer.of(1))).toBe(results.ps_store_full);
  expect(await save(0x4000, Buffer.alloc(56, 0xaa))).toBe(0);
  expect([(await load(0x4040)).result, (await load(0x401f)).value]).toEqual([
    results.ps_key_not_found,
    Buffer.alloc(56, 31),
  ]);
});

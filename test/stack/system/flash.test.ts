import { describe, expect, test } from 'vitest';
import { devices } from '../../support/world.ts';

const V2 = { prefix: 'flash_ps', notFound: 0x0502, invalid: 0x0180, tooLong: 0x018a, full: 0x0501 };
const SL_BT = { prefix: 'nvm', notFound: 0x002d, invalid: 0x0021, tooLong: 0x0049, full: 0x041b };

describe.each([
  { api: '2.13', ...V2, lastKey: 0x407f, valueBytes: 56 },
  { api: '7.0', ...SL_BT, lastKey: 0x407f, valueBytes: 56 },
  { api: '9.0', ...SL_BT, lastKey: 0x5fff, valueBytes: 253 },
])('the store of $api', ({ api, prefix, notFound, invalid, tooLong, full, lastKey, valueBytes }) => {
  function setUp() {
    const [host] = devices({ api }).hosts;
    return {
      host,
      save: async (key, value) => (await host.attempt(`${prefix}_save`, { key, value })).result,
      load: (key) => host.attempt(`${prefix}_load`, { key }),
    };
  }

  test('keeps a value through a reset, until it is erased', async () => {
    const { host, save, load } = setUp();
    await save(0x4000, Buffer.from('one'));
    await save(lastKey, Buffer.alloc(0));
    await host.reset();
    expect(await load(0x4000)).toEqual({ result: 0, value: Buffer.from('one') });
    await host.call(`${prefix}_erase`, { key: 0x4000 });
    expect([(await load(0x4000)).result, (await load(lastKey)).result]).toEqual([notFound, 0]);
    await host.call(`${prefix}_erase_all`);
    expect((await load(lastKey)).result).toBe(notFound);
  });

  test('refuses to erase a key that holds nothing', async () => {
    expect((await setUp().host.attempt(`${prefix}_erase`, { key: 0x4000 })).result).toBe(notFound);
  });

  test('saves only user keys and the named system keys', async () => {
    const { save } = setUp();
    const results = [];
    for (const key of [50, 62, lastKey + 1, 1, 0x3000]) results.push(await save(key, Buffer.of(1)));
    expect(results).toEqual([0, 0, invalid, invalid, invalid]);
  });

  // A longer value than 253 bytes fits in no command.
  if (valueBytes === 56)
    test('refuses a value of over 56 bytes', async () => {
      expect(await setUp().save(0x4000, Buffer.alloc(57))).toBe(tooLong);
    });

  // The 128 keys of 7.0 cannot fill its store.
  if (api !== '7.0')
    test('can replace a value when it is full, and a refused save changes nothing', async () => {
      const { save, load } = setUp();
      const count = Math.floor((api === '2.13' ? 2048 : 40_960) / (valueBytes + 8));
      const value = (fill) => Buffer.alloc(valueBytes, fill);
      for (let i = 0; i < count; i++) expect(await save(0x4000 + i, value(i))).toBe(0);
      expect(await save(lastKey, value(0))).toBe(full);
      expect(await save(0x4000, value(0xaa))).toBe(0);
      expect([(await load(lastKey)).result, (await load(0x401f)).value]).toEqual([notFound, value(31)]);
    });
});

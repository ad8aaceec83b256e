import { describe, expect, test } from 'vitest';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { connect, devices, observed, simulate } from '../../../support/world.ts';

const KEY = 0x4000;
const TIMER = { time: 32768, handle: 1, single_shot: 0 };

function setUp(...faults) {
  const world = simulate({ faults });
  const host = world.host();
  return {
    world,
    host,
    save: async (text, key = KEY) =>
      (await host.attempt('flash_ps_save', { key, value: Buffer.from(text) })).result,
    load: async () => (await host.attempt('flash_ps_load', { key: KEY })).value.toString(),
  };
}

test('a failed command has no effect, and its reason names the fault', async () => {
  const { host, load } = setUp({ do: 'fail', command: 'flash_ps_save', result: 0x0501 });
  await expect(host.call('flash_ps_save', { key: KEY, value: Buffer.of(1) })).rejects.toThrow(
    'ps_store_full (0x0501): caused by fault 1 (fail)',
  );
  expect(await load()).toBe('');
});

test.each([
  ['command', ''],
  ['response', 'new'],
])('a lost %s leaves the host waiting', async (trigger, stored) => {
  const { save, load } = setUp({ do: 'drop', [trigger]: 'flash_ps_save' });
  await expect(save('new')).rejects.toThrow('no response');
  expect(await load()).toBe(stored);
});

test('a late event is overtaken, and a reset forgets it', async () => {
  const { world, host } = setUp({ do: 'late', event: 'hardware_soft_timer', by: '1.5s', times: 1 });
  const events = observed(world, 'event');
  await host.call('hardware_set_soft_timer', TIMER);
  world.advance(2900);
  world.addFault({ do: 'late', event: 'hardware_soft_timer', by: '1s' });
  world.advance(200);
  await host.reset();
  world.advance(5000);
  expect(events.map(({ timeUs }) => timeUs / 1000)).toEqual([2000, 2500, 3170]);
});

test('a reset that a command triggers comes before the command runs', async () => {
  const { host, save, load } = setUp({ do: 'reset', command: 'flash_ps_save' });
  await expect(save('new')).rejects.toThrow('no response');
  expect([host.take('system_boot').length, await load()]).toEqual([1, '']);
});

test('a hung chip is deaf and mute until its time is up, or it is reset from outside', async () => {
  const { world, host } = setUp({ do: 'hang', response: 'hardware_set_soft_timer', for: '6.5s' });
  await host.call('hardware_set_soft_timer', TIMER);
  await expect(host.call('system_hello')).rejects.toThrow('no response');
  await host.waitFor('hardware_soft_timer');
  expect(world.clock.nowUs).toBe(7e6);

  world.addFault({ do: 'hang' });
  world.addFault({ do: 'reset' });
  expect(await host.waitFor('system_boot')).toMatchObject({ major: 2 });
});

test('a slow boot lasts as long as the fault', async () => {
  const { world, host } = setUp({ do: 'slow-boot', by: '600ms', for: '100ms' });
  await host.reset();
  await host.reset();
  expect(world.clock.nowUs).toBe(670_000 + 70_000);
});

test('exhausted buffers refuse unacknowledged writes for a while', async () => {
  const { world, hosts } = devices(2);
  const { central, c } = await connect(...hosts);
  const params = { connection: c, characteristic: 11, value: Buffer.of(1) };
  const write = async () =>
    (await central.attempt('gatt_write_characteristic_value_without_response', params)).result;
  world.addFault({ do: 'exhaust-buffers', for: '1s' });
  expect(await write()).toBe(results.out_of_memory);
  world.advance(1000);
  expect(await write()).toBe(0);
});

test('any event can be injected, with results by name and the other fields zero', async () => {
  const { host } = setUp(
    { do: 'inject', at: '1s', emit: 'system_hardware_error', params: { status: 'hardware' } },
    { do: 'inject', at: '1s', emit: 'gatt_characteristic_value', params: { connection: 3, value: 'ca fe' } },
  );
  expect(await host.waitFor('system_hardware_error')).toEqual({ status: results.hardware });
  expect(await host.waitFor('gatt_characteristic_value')).toEqual({
    ...{ connection: 3, characteristic: 0, att_opcode: 0, offset: 0 },
    value: Buffer.of(0xca, 0xfe),
  });
});

test("a command can be run behind the host's back", async () => {
  const { load } = setUp({ do: 'execute', send: 'flash_ps_save', params: { key: KEY, value: '6f6c64' } });
  expect(await load()).toBe('old');
});

describe('flash', () => {
  test('a full store takes nothing that grows it', async () => {
    const { world, save } = setUp({ do: 'flash-full', at: '1s' });
    await save('old');
    world.advance(1000);
    expect([await save('new'), await save('longer'), await save('', KEY + 1)]).toEqual([0, 0x0501, 0x0501]);
  });

  test('a failed write keeps the old value, and the next write works', async () => {
    const { save, load } = setUp({ do: 'flash-error', command: 'flash_ps_save', nth: 2 });
    expect([await save('old'), await save('bad'), await load(), await save('new')]).toEqual([
      0,
      results.hardware,
      'old',
      0,
    ]);
  });

  test.each(['old', 'new'])('a power cut in mid-write can keep the %s value', async (keeps) => {
    const { host, save, load } = setUp({ do: 'power-cut', nth: 2, keeps });
    await save('old');
    await expect(save('new')).rejects.toThrow('no response');
    expect([host.take('system_boot').length, await load()]).toEqual([1, keeps]);
  });

  test('left to the seed, it keeps either and never a mix', async () => {
    const { world, save, load } = setUp();
    const kept = new Set();
    for (let i = 0; i < 20; i++) {
      await save('old');
      world.addFault({ do: 'power-cut' });
      await save('newer').catch(() => undefined);
      kept.add(await load());
    }
    expect(kept).toEqual(new Set(['old', 'newer']));
  });
});

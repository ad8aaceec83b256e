import { describe, expect, test } from 'vitest';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { addressOf, devices, observed, simulate } from '../../support/world.ts';

describe('reset', () => {
  test('the boot event comes 70 ms later and reports 2.13.1', async () => {
    const world = simulate();
    const boot = await world.host().reset();
    expect(boot).toEqual({ major: 2, minor: 13, patch: 1, build: 0, bootloader: 0x010a0003, hw: 1, hash: 0 });
    expect(world.clock.nowUs).toBe(70_000);
  });

  test('the world can set what the boot event reports', async () => {
    const { hosts } = devices({ firmware: { patch: 10, build: 423, hash: 0x4d5a9661 } });
    expect(await hosts[0].reset()).toMatchObject({ minor: 13, patch: 10, build: 423, hash: 0x4d5a9661 });
  });

  test('an unknown mode resets normally, and is pointed out', async () => {
    const world = simulate();
    const mistakes = observed(world, 'mistake');
    await world.host().call('system_reset', { dfu: 9 });
    await world.host().waitFor('system_boot');
    expect(mistakes.map(({ rule }) => rule)).toEqual(['reserved-value']);
  });
});

describe('the identity address', () => {
  test('a new one takes effect at the next boot, and all zeros brings the factory one back', async () => {
    const host = simulate().host();
    await host.call('system_set_bt_address', { address: '12:34:56:78:9A:BC' });
    expect(await addressOf(host)).toBe('00:0b:57:00:00:01');
    await host.reset();
    expect(await addressOf(host)).toBe('12:34:56:78:9a:bc');

    await host.call('system_set_identity_address', { address: '00:00:00:00:00:00', type: 1 });
    await host.reset();
    expect(await addressOf(host)).toBe('00:0b:57:00:00:01');
    expect((await host.attempt('flash_ps_load', { key: 44 })).result).toBe(results.ps_key_not_found);
  });

  test('a static one is advertised as random', async () => {
    const [device, scanner] = devices(2).hosts;
    await device.call('system_set_identity_address', { address: 'c1:00:00:00:00:02', type: 1 });
    await device.reset();
    await device.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    await scanner.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    expect(await scanner.waitFor('le_gap_scan_response')).toMatchObject({
      address: 'c1:00:00:00:00:02',
      address_type: 1,
    });
  });

  test.each([
    ['41:00:00:00:00:02', 1],
    ['c0:00:00:00:00:00', 1],
    ['c1:00:00:00:00:02', 2],
  ])('%s of type %i is refused', async (address, type) => {
    const { result } = await simulate().host().attempt('system_set_identity_address', { address, type });
    expect(result).toBe(results.invalid_param);
  });

  test('a tool can write it straight into its key', async () => {
    const host = simulate().host();
    await host.call('flash_ps_save', { key: 44, value: Buffer.from('060504030201', 'hex') });
    await host.reset();
    expect(await addressOf(host)).toBe('01:02:03:04:05:06');
  });
});

test('random data follows from the seed, differs after a reset, and stops at 16 bytes', async () => {
  const draw = async (host) =>
    (await host.call('system_get_random_data', { length: 16 })).data.toString('hex');
  const [first, twin, other] = [1, 1, 2].map((seed) => simulate({ seed }).host());
  const data = await draw(first);
  expect(data).toHaveLength(32);
  expect(await draw(twin)).toBe(data);
  expect(await draw(other)).not.toBe(data);
  await first.reset();
  expect(await draw(first)).not.toBe(data);
  await expect(first.call('system_get_random_data', { length: 17 })).rejects.toThrow('length is 17');
});

test('the data buffer refuses what does not fit, until it is cleared', async () => {
  const host = simulate().host();
  const write = async () =>
    (await host.attempt('system_data_buffer_write', { data: Buffer.alloc(255) })).result;
  for (let i = 0; i < 16; i++) expect(await write()).toBe(0);
  expect(await write()).toBe(results.out_of_memory);
  await host.call('system_data_buffer_clear');
  expect(await write()).toBe(0);
});

test('the OTA name goes into the store; another type or a long name is refused', async () => {
  const host = simulate().host();
  await host.call('system_set_device_name', { type: 0, name: Buffer.from('Updater') });
  await expect(host.call('system_set_device_name', { type: 1, name: Buffer.from('x') })).rejects.toThrow(
    'type is 1',
  );
  await expect(host.call('system_set_device_name', { type: 0, name: Buffer.alloc(40) })).rejects.toThrow(
    'name is 40',
  );
  expect((await host.call('flash_ps_load', { key: 54 })).value.toString()).toBe('Updater');
});

test('the stock firmware does not take user messages', async () => {
  expect(
    await simulate()
      .host()
      .attempt('user_message_to_target', { data: Buffer.of(1) }),
  ).toEqual({
    result: results.not_implemented,
    data: Buffer.alloc(0),
  });
});

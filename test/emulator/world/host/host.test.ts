import { expect, onTestFinished, test } from 'vitest';
import * as library from '../../../../emulator/index.ts';
import { scratchFile } from '../../../support/cli.ts';

const { CommandError, connectHost, createWorld, results } = library;
const timer = (handle, seconds) => ({ time: seconds * 32768, handle, single_shot: 1 });

async function setUp(spec?) {
  const world = await createWorld(spec);
  onTestFinished(() => world.close());
  return world;
}

test('the library exports these, and no more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'CommandError',
    'connectHost',
    'connectSlBtHost',
    'createWorld',
    'results',
    'slBtResults',
  ]);
});

test('waiting for an event moves virtual time exactly that far, and leaves other events queued', async () => {
  const world = await setUp();
  const host = world.host();
  for (const handle of [1, 2, 3]) await host.call('hardware_set_soft_timer', timer(handle, handle));
  expect(await host.waitFor('hardware_soft_timer', ({ handle }) => handle > 1)).toEqual({ handle: 2 });
  expect([world.timeMs, host.take('hardware_soft_timer')]).toEqual([2000, [{ handle: 1 }]]);
});

test('one task can wait for what another has yet to cause', async () => {
  const world = await setUp();
  const host = world.host();
  const waiting = host.waitFor('hardware_soft_timer', { handle: 2 });
  await host.call('hardware_set_soft_timer', timer(1, 1));
  await host.waitFor('hardware_soft_timer', { handle: 1 });
  await host.call('hardware_set_soft_timer', timer(2, 1));
  await waiting;
  expect(world.timeMs).toBe(2000);
});

test('a wait that times out shows the events that did come', async () => {
  const world = await setUp();
  await world.host().call('hardware_set_soft_timer', timer(5, 1));
  await expect(world.host().waitFor('sm_bonded', {}, { timeoutMs: 1500 })).rejects.toThrow(
    /no matching sm_bonded came within 1500 ms.*\n {2}hardware_soft_timer handle=5/,
  );
  expect(world.timeMs).toBe(1500);
});

test('a listener gets events in place of the queue, and may send commands', async () => {
  const world = await setUp();
  const host = world.host();
  const times = [];
  const stop = host.on('hardware_soft_timer', () => {
    times.push(world.timeMs);
    void host.call('hardware_set_soft_timer', timer(1, 1));
  });
  await host.call('hardware_set_soft_timer', timer(1, 1));
  world.advance(3000);
  stop();
  world.advance(3000);
  expect([times, host.take('hardware_soft_timer').length]).toEqual([[1000, 2000, 3000], 1]);
});

test('commands take turns on a slow wire', async () => {
  const host = (await setUp({ devices: [{ name: 'dut', baud: 9600 }] })).host();
  const replies = await Promise.all(
    [1, 2, 3].map((length) => host.call('system_get_random_data', { length })),
  );
  expect(replies.map(({ data }) => data.length)).toEqual([1, 2, 3]);
});

test('a refusal is a CommandError with the result and the reason', async () => {
  const error = await (
    await setUp()
  )
    .host()
    .call('le_connection_close', { connection: 3 })
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CommandError);
  expect(error).toMatchObject({ command: 'le_connection_close', result: results.invalid_conn_handle });
  expect(error.message).toContain('connection 3 is not open');
});

test.each([
  ['system_helo', {}, 'no command named system_helo'],
  ['flash_ps_load', {}, 'flash_ps_load: key must be a whole number from 0 to 65535'],
  ['flash_ps_save', { key: 1, value: 'text' }, 'value must be at most 255 bytes'],
  ['system_set_bt_address', { address: '1:2' }, 'address must be an address'],
])('%s with %j is rejected before it is sent', async (name, params, message) => {
  await expect((await setUp()).host().call(name, params)).rejects.toThrow(message);
});

test('a wrong event, field or timeout is refused, where it would never match or never end', async () => {
  const host = (await setUp()).host();
  expect(() => host.on('system_bot', () => undefined)).toThrow('did you mean "system_boot"?');
  expect(() => host.take('sm_bonded', { conection: 1 })).toThrow('did you mean "connection"?');
  await expect(host.waitFor('sm_bonded', { timeoutMs: 5 })).rejects.toThrow('no field named timeoutMs');
  for (const timeoutMs of [NaN, -1, Infinity])
    await expect(host.waitFor('sm_bonded', {}, { timeoutMs })).rejects.toThrow(RangeError);
});

test('closing the world fails what still waits', async () => {
  const world = await setUp();
  const failed = expect(world.host().waitFor('sm_bonded')).rejects.toThrow('closed');
  await world.close();
  await failed;
  expect(() => world.host()).toThrow('closed');
});

test('a world comes from a file too, and a fault can be taken back', async () => {
  const world = await setUp(scratchFile('world.yaml', 'devices: [{ name: a, address: 01:02:03:04:05:06 }]'));
  const remove = world.inject({ do: 'fail', command: 'system_hello', result: 'timeout' });
  expect([world.node('a').address, (await world.host('a').attempt('system_hello')).result]).toEqual([
    '01:02:03:04:05:06',
    0x0185,
  ]);
  remove();
  expect((await world.host('a').attempt('system_hello')).result).toBe(0);
});

test('the same host works over TCP, and learns when the device has gone', async () => {
  const world = await setUp({ clock: 'real', speed: 100, devices: [{ name: 'dut', tcp: 0 }] });
  const host = await connectHost(world.node().tcp);
  expect(await host.reset()).toMatchObject({ major: 2, minor: 13 });
  const failed = expect(host.waitFor('sm_bonded')).rejects.toThrow(/connection/);
  await world.close();
  await failed;
});

test('a reset is seen through although it cuts a frame short', async () => {
  const world = await setUp({
    devices: [{ name: 'dut', baud: 115_200 }],
    peers: [{ name: 'tag', kind: 'beacon', count: 100 }],
  });
  const host = world.host();
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  await host.call('hardware_set_soft_timer', timer(1, 1));
  await host.waitFor('hardware_soft_timer');
  expect(await host.reset()).toMatchObject({ major: 2, minor: 13 });
});

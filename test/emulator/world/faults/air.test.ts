import { expect, test } from 'vitest';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { addressOf, connect, devices } from '../../../support/world.ts';

const closedWith = async (host) => (await host.waitFor('le_connection_closed')).reason;

async function scanning(...faults) {
  const { world, hosts } = devices(2);
  const [scanner, advertiser] = hosts;
  for (const fault of faults) world.addFault(fault);
  await scanner.call('le_gap_set_discovery_extended_scan_response', { enable: 1 });
  await scanner.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  await advertiser.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 0 });
  world.advance(100_000);
  return scanner.take('le_gap_extended_scan_response');
}

test('loss takes its share of packets', async () => {
  const [clear, lossy] = [await scanning(), await scanning({ do: 'loss', rate: 0.3 })];
  expect(lossy.length / clear.length).toBeCloseTo(0.7, 1);
});

test('nothing is heard on a jammed channel', async () => {
  const reports = await scanning({ do: 'jam', channels: [37, 39] });
  expect(new Set(reports.map(({ channel }) => channel))).toEqual(new Set([38]));
});

test('a link rides out a short loss, and times out in a long one', async () => {
  const { world, hosts } = devices(2);
  const { central, peripheral, c } = await connect(...hosts);
  world.addFault({ do: 'loss', rate: 1, for: '500ms' });
  await central.call('gatt_read_characteristic_value', { connection: c, characteristic: 11 });
  expect((await central.waitFor('gatt_procedure_completed')).result).toBe(0);
  world.addFault({ do: 'loss', rate: 1, device: 'd1' });
  expect([await closedWith(central), await closedWith(peripheral)]).toEqual([0x0208, 0x0208]);
});

test.each([
  [undefined, 0x0208, 0x0208],
  ['remote_user_terminated', 0x0213, 0x0216],
  [0x3d, 0x023d, 0x023d],
  ['gatt_connection_timeout', 0x0103, 0x0213],
])('a drop with reason %s reaches both ends', async (reason, here, there) => {
  const { world, hosts } = devices(2);
  await connect(...hosts);
  world.addFault({ do: 'disconnect', reason });
  expect(hosts.map((host) => host.take('le_connection_closed')[0].reason)).toEqual([here, there]);
});

test('a drop takes only the connection of the message that triggers it', async () => {
  const { world, hosts } = devices(3);
  const [central, ...peripherals] = hosts;
  for (const peripheral of peripherals) await connect(central, peripheral);
  world.addFault({ do: 'disconnect', command: 'gatt_discover_primary_services' });
  await central.call('gatt_discover_primary_services', { connection: 2 });
  world.advance(5000);
  expect(central.take('le_connection_closed')).toEqual([{ connection: 2, reason: 0x0208 }]);
  expect(central.take('gatt_procedure_completed')).toEqual([]);
});

test.each(['d0', 'd1'])('a connection of %s fails to establish, and the next one works', async (device) => {
  const { world, hosts } = devices(2);
  world.addFault({ do: 'fail-to-establish', device });
  await connect(...hosts, { mtuExchange: false });
  expect([await closedWith(hosts[0]), await closedWith(hosts[1])]).toEqual([0x023e, 0x023e]);
  expect((await connect(...hosts)).opened.address).toBe(await addressOf(hosts[1]));
});

test('a peer without power falls silent, and boots when it is back', async () => {
  const { world, hosts } = devices(2);
  await connect(...hosts);
  world.addFault({ do: 'power-off', device: 'd1', for: '3s' });
  expect(await closedWith(hosts[0])).toBe(results.connection_timeout);
  await hosts[1].waitFor('system_boot');
  expect(hosts[1].take('le_connection_closed')).toEqual([]);
});

test('a peer that has forgotten its bond cannot encrypt', async () => {
  const { world, hosts } = devices(2);
  const [central] = hosts;
  for (const host of hosts) await host.call('sm_set_bondable_mode', { bondable: 1 });
  await central.call('sm_increase_security', { connection: (await connect(...hosts)).c });
  for (const host of hosts) await host.waitFor('sm_bonded');
  world.addFault({ do: 'disconnect' });
  world.addFault({ do: 'forget-bonds', device: 'd1' });
  await central.call('sm_increase_security', { connection: (await connect(...hosts)).c });
  expect((await central.waitFor('sm_bonding_failed')).reason).toBe(results.pin_or_key_missing);
});

test('Wi-Fi denying its grants shows in the coex counters', async () => {
  const { world, hosts } = devices(1);
  const [host] = hosts;
  const denied = async () => {
    world.advance(2000);
    const { counters } = await host.call('coex_get_counters', { reset: 1 });
    return counters.readUInt32LE(8) + counters.readUInt32LE(12);
  };
  await host.call('coex_set_options', { mask: 0x100, options: 0x100 });
  await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  world.addFault({ do: 'deny-coex', for: '2s' });
  expect(await denied()).toBeGreaterThan(5);
  expect(await denied()).toBe(0);
});

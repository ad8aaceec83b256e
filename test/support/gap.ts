/** Short ways to advertise, listen and link, for the tests of the radio-facing classes. */
import { expect } from 'vitest';
import type { Host } from '../../emulator/world/host/host.ts';
import type { World } from '../../emulator/world/world.ts';
import { results, type ResultName } from '../../stack/bgapi/v2/messages/results.ts';
import { bytes } from './bytes.ts';
import { addressOf, connect, devices } from './world.ts';

export const Discover = { none: 0, limited: 1, general: 2, broadcast: 3, userData: 4 };
export const Connect = { none: 0, connectableScannable: 2, scannable: 3, connectable: 4 };
export const Config = { legacy: 1, anonymous: 2, nonResolvable: 4, includeTxPower: 8 };
export const NOBODY = { address: '00:0b:57:99:99:99', address_type: 0 };

/** Well-formed advertising data of any length from 2 bytes up, beginning with `head`. */
export function filler(length: number, head = '') {
  let data = bytes(head);
  while (data.length < length) {
    const left = length - data.length;
    const size = left > 202 ? 200 : left;
    data = Buffer.concat([data, Buffer.of(size - 1, 0xff), Buffer.alloc(size - 2, data.length + 1)]);
  }
  return data;
}

export function scannerAndAdvertiser(advertiserSettings = {}) {
  const { world, hosts } = devices({}, advertiserSettings);
  return { world, scanner: hosts[0], advertiser: hosts[1] };
}

export function advertise(host: Host, discover = Discover.general, connect = Connect.none, handle = 0) {
  return host.call('le_gap_start_advertising', { handle, discover, connect });
}

export function configure(host: Host, { set = 0, clear = 0 }) {
  return Promise.all([
    host.call('le_gap_set_advertise_configuration', { handle: 0, configurations: set }),
    host.call('le_gap_clear_advertise_configuration', { handle: 0, configurations: clear }),
  ]);
}

export function setData(host: Host, scan_rsp: number, adv_data: Buffer, handle = 0) {
  return host.call('le_gap_bt5_set_adv_data', { handle, scan_rsp, adv_data });
}

export async function fillBuffer(host: Host, data: Buffer) {
  for (let start = 0; start < data.length; start += 250) {
    await host.call('system_data_buffer_write', { data: data.subarray(start, start + 250) });
  }
}

export async function setLongData(host: Host, packet_type: number, data: Buffer) {
  await fillBuffer(host, data);
  await host.call('le_gap_set_long_advertising_data', { handle: 0, packet_type });
}

/** Starts a scan with the extended report, and windows long enough to miss next to nothing. */
export async function scan(host: Host, { mode = 2, active = false, phy = 1 } = {}) {
  await host.call('le_gap_set_discovery_extended_scan_response', { enable: 1 });
  await host.call('le_gap_set_discovery_timing', { phys: phy, scan_interval: 1600, scan_window: 1600 });
  await host.call('le_gap_set_discovery_type', { phys: phy, scan_type: Number(active) });
  await host.call('le_gap_start_discovery', { scanning_phy: phy, mode });
}

/** The reports that a running `scan` gives in the next `ms`. */
export function heard(world: World, scanner: Host, ms = 1000) {
  scanner.take('le_gap_extended_scan_response');
  world.advance(ms);
  return scanner.take('le_gap_extended_scan_response');
}

export const distinct = <T>(values: T[]) => [...new Set(values)];

/** Two devices whose link has settled, with the events of its opening taken. */
export async function linked(centralSettings = {}, peripheralSettings = {}) {
  const { world, hosts } = devices(centralSettings, peripheralSettings);
  const link = await connect(hosts[0], hosts[1]);
  world.advance(1000);
  for (const host of hosts) {
    host.take('le_connection_parameters');
    host.take('le_connection_phy_status');
  }
  return { world, ...link };
}

export function move(world: World, name: string, x: number, y = 0) {
  world.input(name, { input: 'move', position: [x, y] });
}

/** Checks a call's result code, and that the reason names what was at fault. */
export function expectRefusal(call: Promise<unknown>, result: ResultName, why: string) {
  return expect(call).rejects.toMatchObject({
    result: results[result],
    message: expect.stringContaining(why),
  });
}

export function expectNear(actual: number, expected: number, tolerance: number) {
  expect(actual).toBeGreaterThanOrEqual(expected - tolerance);
  expect(actual).toBeLessThanOrEqual(expected + tolerance);
}

/** Checks that an sl_bt command is refused with this status, and that the reason names what was at fault. */
export function expectStatus(call: Promise<unknown>, result: number, why: string) {
  return expect(call).rejects.toMatchObject({ result, message: expect.stringContaining(why) });
}

/** sl_bt devices. Each has created set 0, and has its `address`, and `onSet` for commands that name that set. */
export async function slBtDevices(count: number, settings = {}) {
  const { world, hosts } = devices(...Array.from({ length: count }, () => ({ api: '9.0', ...settings })));
  for (const host of hosts) {
    await host.call('advertiser_create_set');
    host.address = await addressOf(host);
    host.peer = { address: host.address, address_type: 0 };
    host.onSet = (name, params = {}) => host.call(name, { advertising_set: 0, ...params });
    /** The events of one name that the next `ms` bring. */
    host.during = (name, ms = 1000) => {
      host.take(name);
      world.advance(ms);
      return host.take(name);
    };
  }
  return [world, ...hosts];
}

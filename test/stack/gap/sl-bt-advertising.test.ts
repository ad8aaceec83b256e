import { describe, expect, test } from 'vitest';
import { randomKind } from '../../../radio/address.ts';
import { bytes } from '../../support/bytes.ts';
import {
  distinct,
  expectNear,
  expectStatus,
  fillBuffer,
  filler,
  NOBODY,
  slBtDevices,
} from '../../support/gap.ts';
import { bondOnce, Flag } from '../../support/pairing.ts';
import { addressOf, advertiseConnectably, APIS, connect, devices, named } from '../../support/world.ts';
import { SystemKey } from '../../../ps-store/keys.ts';

const LEGACY = 'scanner_legacy_advertisement_report';
const EXTENDED = 'scanner_extended_advertisement_report';
const INVALID_PARAMETER = 0x0021;

async function scan(
  host,
  { mode = 0, flags = 0, filter_policy = 0, scanning_phy = 1, discover_mode = 2 } = {},
) {
  await host.call('scanner_stop');
  await host.call('scanner_set_parameters_and_filter', {
    mode,
    interval: 160,
    window: 160,
    flags,
    filter_policy,
  });
  await host.call('scanner_start', { scanning_phy, discover_mode });
}

const startLegacy = (host, connect = 2) => host.onSet('legacy_advertiser_start', { connect });
const startExtended = (host, connect = 0, flags = 0) =>
  host.onSet('extended_advertiser_start', { connect, flags });
const senders = (scanner, ms?) => distinct(scanner.during(LEGACY, ms).map(({ address }) => address));
const setPrivacy = (host, privacy = 1) => host.call('gap_set_privacy_mode', { privacy, interval: 1 });
const open = (host, peer) =>
  host.call(host.api === '2.13' ? 'le_gap_connect' : 'connection_open', { ...peer, initiating_phy: 1 });
const direct = (host, peer_addr, connect = 5, peer_addr_type = 0) =>
  host.onSet('legacy_advertiser_start_directed', { connect, peer_addr, peer_addr_type });

describe('an advertising set', () => {
  test('takes the lowest free handle, and exists until it is deleted', async () => {
    const [, scanner, host] = await slBtDevices(2);
    for (const handle of [1, 2, 3]) expect((await host.call('advertiser_create_set')).handle).toBe(handle);
    await expectStatus(host.call('advertiser_create_set'), 0x001a, 'all 4');
    await startLegacy(host);
    await scan(scanner);
    await host.onSet('advertiser_delete_set');
    expect(senders(scanner)).toEqual([]);
    await expectStatus(startLegacy(host), 0x0025, 'created: 1, 2, 3');
    await expectStatus(host.onSet('advertiser_clear_random_address'), INVALID_PARAMETER, 'not been created');
    expect((await host.call('advertiser_create_set')).handle).toBe(0);
  });

  test('starts with no data, and takes generated or given data at once', async () => {
    const [, scanner, host] = await slBtDevices(2);
    await startLegacy(host);
    await scan(scanner, { mode: 1 });
    const packets = () =>
      distinct(
        scanner.during(LEGACY).map((each) => `${each.event_flags} ${each.data.toString('hex')}`),
      ).slice(-2);
    expect(packets()).toEqual(['3 ', '11 ']);
    await host.onSet('legacy_advertiser_set_data', { type: 1, data: bytes('02ff01') });
    await host.onSet('legacy_advertiser_set_data', { type: 0, data: bytes('02ff00') });
    expect(packets()).toEqual(['3 02ff00', '11 02ff01']);
    await host.onSet('legacy_advertiser_generate_data', { discover: 1 });
    expect(packets()).toEqual(['3 020105', '11 ']);
  });

  test.each([
    [0, 0],
    [3, 10],
    [4, 1],
  ])('in extended mode %d sends its one packet with flags %d', async (connect, event_flags) => {
    const [, scanner, host] = await slBtDevices(2);
    await host.onSet('extended_advertiser_set_phy', { primary_phy: 1, secondary_phy: 2 });
    await host.onSet('extended_advertiser_set_data', { data: filler(191) });
    await startExtended(host, connect, 2);
    await scan(scanner, { mode: 1 });
    const report = scanner.during(EXTENDED).find(({ data }) => data.length > 0);
    expect(report).toMatchObject({
      ...host.peer,
      event_flags,
      secondary_phy: 2,
      tx_power: 8,
      data: filler(191),
    });
  });

  test('sends long data, which arrives in counted pieces', async () => {
    const [, scanner, host] = await slBtDevices(2);
    await fillBuffer(host, filler(1650));
    await host.onSet('extended_advertiser_set_long_data');
    await scan(scanner);
    await startExtended(host, 0, 1);
    const reports = scanner.during(EXTENDED, 3000);
    const whole = reports.slice(0, reports.findIndex((each) => each.data_completeness === 0) + 1);
    expect(Buffer.concat(whole.map(({ data }) => data))).toEqual(filler(1650));
    expect(whole[0].address_type).toBe(0xff);
    expect(reports.map(({ counter }) => counter)).toEqual(reports.map((_, index) => index & 0xff));
  });

  test('is refused what its PDUs cannot carry', async () => {
    const [, host] = await slBtDevices(1);
    await expectStatus(startExtended(host, 3), 0x100c, 'needs a scan response');
    await expectStatus(startExtended(host, 4, 1), INVALID_PARAMETER, 'anonymous');
    await expectStatus(startLegacy(host, 4), INVALID_PARAMETER, 'connect is 4');
    await expectStatus(
      host.onSet('legacy_advertiser_set_data', { type: 0, data: filler(32) }),
      INVALID_PARAMETER,
      'at most 31',
    );
    await expectStatus(
      host.onSet('extended_advertiser_set_data', { data: filler(254) }),
      INVALID_PARAMETER,
      'at most 253',
    );
    await host.onSet('extended_advertiser_set_data', { data: filler(192) });
    await expectStatus(startExtended(host, 4), INVALID_PARAMETER, 'at most 191');
    await expectStatus(startLegacy(host), INVALID_PARAMETER, '192 bytes');
    await host.onSet('legacy_advertiser_generate_data', { discover: 2 });
    await host.onSet('advertiser_configure', { flags: 4 });
    await expectStatus(startLegacy(host), INVALID_PARAMETER, 'non-resolvable');
  });

  test('reports scan requests, and the end of its events', async () => {
    const [, scanner, host] = await slBtDevices(2);
    await scan(scanner, { mode: 1 });
    await host.onSet('advertiser_set_report_scan_request', { report_scan_req: 1 });
    await host.onSet('advertiser_set_timing', {
      interval_min: 32,
      interval_max: 0xffff,
      duration: 0,
      maxevents: 5,
    });
    await startLegacy(host, 3);
    expect(await host.waitFor('advertiser_timeout')).toEqual({ handle: 0 });
    expect(host.take('advertiser_scan_request')[0]).toEqual({ handle: 0, ...scanner.peer, bonding: 0xff });
  });

  test.each([
    ['8.2', 0],
    ['9.0', INVALID_PARAMETER],
  ])('in %s answers an interval over 40.96 s with %i', async (api, result) => {
    const [, host] = await slBtDevices(1, { api });
    const timing = { advertising_set: 0, interval_min: 32, interval_max: 0x10000, duration: 0, maxevents: 0 };
    expect(await host.attempt('advertiser_set_timing', timing)).toEqual({ result });
  });

  test('shows an identity that the host has just set', async () => {
    const [, scanner, host] = await slBtDevices(2);
    const address = 'c1:02:03:04:05:06';
    await expectStatus(
      host.call('gap_set_identity_address', { address: host.address, addr_type: 1 }),
      INVALID_PARAMETER,
      'static',
    );
    await host.call('gap_set_identity_address', { address, addr_type: 1 });
    expect(await host.call('gap_get_identity_address')).toMatchObject({ address, type: 1 });
    await startLegacy(host);
    await scan(scanner);
    expect(senders(scanner)).toEqual([address]);
  });

  test('has a private address of its own that is replaced in time, unless it keeps the identity', async () => {
    const [world, scanner, host] = await slBtDevices(2);
    await setPrivacy(host);
    for (const [advertising_set, flags] of [0, 0, 4, 0x10].entries()) {
      if (advertising_set > 0) await host.call('advertiser_create_set');
      await host.call('advertiser_configure', { advertising_set, flags });
      await host.call('legacy_advertiser_start', { advertising_set, connect: 0 });
    }
    await scan(scanner);
    const before = senders(scanner).filter((address) => address !== host.address);
    expect(before.map(randomKind).sort()).toEqual(['non-resolvable', 'resolvable', 'resolvable']);
    await scanner.call('scanner_stop');
    world.advance(60_000);
    await scan(scanner);
    expect(distinct([...before, ...senders(scanner)])).toHaveLength(7);
    await expectStatus(setPrivacy(host, 0), 0x0002, 'set 0 is advertising');
  });
});

test('a scan names the bond of an advertiser, unless its flag 1 says not to', async () => {
  const [, scanner, host] = await slBtDevices(2);
  await bondOnce(scanner, host);
  await startLegacy(host);
  for (const [flags, bonding] of [
    [1, 0xff],
    [0, 0],
  ]) {
    await scan(scanner, { flags });
    expect(distinct(scanner.during(LEGACY).map((report) => report.bonding))).toEqual([bonding]);
  }
});

test('a scan on both PHYs hears both, and the generic mode only discoverable devices', async () => {
  const [, scanner, near, far] = await slBtDevices(3);
  await near.onSet('extended_advertiser_generate_data', { discover: 2 });
  await far.onSet('extended_advertiser_set_phy', { primary_phy: 4, secondary_phy: 4 });
  for (const host of [near, far]) await startExtended(host);
  const phys = () => distinct(scanner.during(EXTENDED, 2000).map((each) => each.primary_phy)).sort();
  await scan(scanner, { scanning_phy: 5 });
  expect(phys()).toEqual([1, 4]);
  await scan(scanner, { scanning_phy: 5, discover_mode: 1 });
  expect(phys()).toEqual([1]);
});

test.each([
  ['3.3', 'scanner_scan_report'],
  ['7.0', LEGACY],
])('the superseded commands work in %s, which reports in %s', async (api, event) => {
  const [, scanner, host, stranger] = await slBtDevices(3, { api });
  await host.onSet('advertiser_set_configuration', { configurations: 1 });
  await host.onSet('advertiser_set_data', { packet_type: 1, adv_data: bytes('02ff01') });
  for (const each of [host, stranger]) await each.onSet('advertiser_start', { discover: 4, connect: 2 });
  await scanner.call('sm_add_to_whitelist', host.peer);
  await scanner.call('gap_enable_whitelisting', { enable: 1 });
  await scanner.call('scanner_set_mode', { phys: 1, scan_mode: 1 });
  await scanner.call('scanner_set_timing', { phys: 5, scan_interval: 160, scan_window: 160 });
  await scanner.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
  const reports = scanner.during(event);
  expect(distinct(reports.map(({ address }) => address))).toEqual([host.address]);
  expect(reports.map(({ data }) => data)).toContainEqual(bytes('02ff01'));
});

describe('directed advertising', () => {
  test.each(APIS)('is answered by its target alone, on %s', async (api) => {
    const {
      world,
      hosts: [mouse, stranger, target],
    } = devices({ api: '9.0' }, { api }, { api });
    const peer = { address: await addressOf(mouse), address_type: 0 };
    await mouse.call('advertiser_create_set');
    const peer_addr = await addressOf(target);
    await mouse.call('legacy_advertiser_start_directed', {
      advertising_set: 0,
      connect: 5,
      peer_addr,
      peer_addr_type: 0,
    });
    await open(stranger, peer);
    world.advance(1000);
    await open(target, peer);
    expect((await mouse.waitFor('connection_opened')).address).toBe(peer_addr);
    expect(stranger.take(named(stranger, 'connection_opened'))).toEqual([]);
  });

  test('is reported to its target alone, and with extended PDUs carries data', async () => {
    const [, mouse, stranger, target] = await slBtDevices(3);
    for (const host of [stranger, target]) await scan(host);
    await mouse.onSet('extended_advertiser_set_data', { data: filler(100) });
    await direct(mouse, target.address);
    const directed = { event_flags: 5, target_address: target.address };
    expect(target.during(LEGACY)[0]).toMatchObject({ ...directed, data: bytes('') });
    await mouse.onSet('extended_advertiser_start_directed', {
      connect: 4,
      flags: 0,
      peer_addr: target.address,
      peer_addr_type: 0,
    });
    expect(target.during(EXTENDED)[0]).toMatchObject({ ...directed, data: filler(100) });
    expect([...stranger.take(LEGACY), ...stranger.take(EXTENDED)]).toEqual([]);
    await open(target, mouse.peer);
    expect(await mouse.waitFor('connection_opened')).toMatchObject(target.peer);
  });

  test.each([
    [0, 640],
    [30, 300],
    [1000, 1280],
  ])('at high duty with a duration of %d lasts %d ms', async (duration, ms) => {
    const [world, mouse] = await slBtDevices(1);
    await mouse.onSet('advertiser_set_timing', {
      interval_min: 160,
      interval_max: 160,
      duration,
      maxevents: 0,
    });
    await direct(mouse, NOBODY.address, 1);
    world.advance(ms - 5);
    expect([mouse.take('advertiser_timeout'), mouse.during('advertiser_timeout', 10)]).toEqual([
      [],
      [{ handle: 0 }],
    ]);
    expect(mouse.take('connection_closed')).toEqual([{ reason: 0x103c, connection: 0xff }]);
    expectNear((await mouse.call('system_get_counters', { reset: 0 })).tx_packets, (3 * ms) / 3.75, 3);
  });

  test("to another device's private address is taken under the extended filter policy only", async () => {
    const [, mouse, scanner] = await slBtDevices(2);
    await direct(mouse, '41:02:03:04:05:06', 5, 2);
    await scan(scanner);
    expect(senders(scanner)).toEqual([]);
    await scan(scanner, { filter_policy: 2 });
    expect(scanner.during(LEGACY)[0]).toMatchObject({
      target_address: '41:02:03:04:05:06',
      target_address_type: 1,
    });
  });
});

describe('the accept list', () => {
  test('filters a scan, and cannot change meanwhile', async () => {
    const [, scanner, friend, stranger] = await slBtDevices(3);
    for (const host of [friend, stranger]) await startLegacy(host);
    await scanner.call('accept_list_add_device_by_address', friend.peer);
    await scan(scanner, { filter_policy: 1 });
    expect(senders(scanner)).toEqual([friend.address]);
    await expectStatus(scanner.call('accept_list_remove_all_devices'), 0x103a, 'the scan filters');
    await scanner.call('scanner_stop');
    await scanner.call('accept_list_remove_device_by_address', friend.peer);
    await scanner.call('accept_list_add_device_by_address', { ...NOBODY, address_type: 0xff });
    await startExtended(stranger, 0, 1);
    await scan(scanner, { filter_policy: 1 });
    expect([senders(scanner), scanner.take(EXTENDED)[0].address_type]).toEqual([[], 0xff]);
  });

  test('picks whom to connect to, and is free again afterwards', async () => {
    const [world, central, friend, stranger] = await slBtDevices(3);
    await startLegacy(stranger);
    await central.call('accept_list_add_device_by_address', friend.peer);
    const { connection } = await central.call('connection_open_with_accept_list', { initiating_phy: 1 });
    world.advance(1000);
    await expectStatus(
      central.call('accept_list_add_device_by_address', stranger.peer),
      0x103a,
      'attempt to connect',
    );
    await startLegacy(friend);
    expect(await central.waitFor('connection_opened')).toMatchObject({ ...friend.peer, connection });
    await central.call('accept_list_remove_all_devices');
  });

  test('picks whose scan requests and connection requests a set takes', async () => {
    const [, host, friend, stranger] = await slBtDevices(3);
    await host.call('accept_list_add_device_by_address', friend.peer);
    await host.onSet('advertiser_configure', { flags: 0x60 });
    await host.onSet('advertiser_set_report_scan_request', { report_scan_req: 1 });
    await startLegacy(host);
    for (const each of [friend, stranger]) await scan(each, { mode: 1 });
    await open(stranger, host.peer);
    expect((await stranger.waitFor('connection_closed')).reason).toBe(0x103e);
    expect(distinct(host.during('advertiser_scan_request', 3000).map(({ address }) => address))).toEqual([
      friend.address,
    ]);
    await open(friend, host.peer);
    expect(await host.waitFor('connection_opened')).toMatchObject(friend.peer);
  });

  test('holds 32 devices', async () => {
    const [, host] = await slBtDevices(1);
    const add = (n) =>
      host.call('accept_list_add_device_by_address', {
        address: `00:00:00:00:00:${10 + n}`,
        address_type: 0,
      });
    for (let n = 0; n < 32; n++) await add(n);
    await add(0);
    await expectStatus(add(32), 0x1007, 'full');
  });
});

describe('the resolving list', () => {
  async function bondedPair() {
    const [world, host, peer] = await slBtDevices(2);
    const [bonding] = await bondOnce(host, peer);
    return { world, host, peer, bonding };
  }

  test('names a private peer by its identity, and lets the accept list know it', async () => {
    const { host, peer, bonding } = await bondedPair();
    await setPrivacy(peer);
    await startLegacy(peer);
    await scan(host);
    expect(host.during(LEGACY)[0]).toMatchObject({ address_type: 1, bonding });
    await host.call('accept_list_add_device_by_bonding', { bonding });
    await scan(host, { filter_policy: 1 });
    expect(senders(host)).toEqual([]);
    await host.call('resolving_list_add_device_by_bonding', { bonding, privacy_mode: 0 });
    expect(host.during(LEGACY)[0]).toMatchObject({ ...peer.peer, bonding });
    await host.call('resolving_list_remove_device_by_bonding', { bonding });
    expect(senders(host)).toEqual([]);
  });

  test('reaches a private peer that has no bond, with a key from the host', async () => {
    const {
      world,
      hosts: [host, peer],
    } = devices({ api: '9.0' }, {});
    await peer.call('le_gap_set_privacy_mode', { privacy: 1, interval: 0 });
    await advertiseConnectably(peer);
    const key = world.node('d1').chip.hardware.store.load(SystemKey.device_irk);
    await host.call('resolving_list_add_device_by_address', { ...NOBODY, key, privacy_mode: 0 });
    await open(host, NOBODY);
    expect(await host.waitFor('connection_opened')).toMatchObject({ ...NOBODY, bonding: 0xff });
    await host.call('resolving_list_remove_all_devices');
    await expectStatus(host.call('resolving_list_remove_device_by_address', NOBODY), 0x1002, 'not on the');
  });

  test.each([
    [0, 0],
    [1, 1],
  ])('in privacy mode %d hears %d peers under their identity', async (privacy_mode, count) => {
    const { host, peer, bonding } = await bondedPair();
    await host.call('resolving_list_add_device_by_bonding', { bonding, privacy_mode });
    await startLegacy(peer);
    await scan(host);
    expect(senders(host)).toHaveLength(count);
  });

  test('directs advertising to a private address that the peer knows for its own', async () => {
    const { host, peer, bonding } = await bondedPair();
    await host.call('resolving_list_add_device_by_bonding', { bonding, privacy_mode: 0 });
    await setPrivacy(peer);
    await direct(host, peer.address);
    await scan(peer);
    expect(peer.during(LEGACY)[0].target_address).toBe(peer.address);
    await open(peer, host.peer);
    expect(await host.waitFor('connection_opened')).toMatchObject({ ...peer.peer, bonding });
  });
});

describe.each(APIS)('on %s', (api) => {
  const peerOf = async (host) => ({ address: await addressOf(host), address_type: 0 });

  test("bonded-only mode ends a stranger's link, and advertises on", async () => {
    const {
      hosts: [host, friend, stranger],
    } = devices({ api }, { api }, { api });
    await bondOnce(friend, host);
    await host.call('sm_configure', { flags: Flag.bondedOnly, io_capabilities: 3 });
    await advertiseConnectably(host);
    await open(stranger, await peerOf(host));
    expect((await stranger.waitFor(named(stranger, 'connection_closed'))).reason & 0xff).toBe(0x05);
    await open(friend, await peerOf(host));
    expect(await host.waitFor(named(host, 'connection_opened'))).toMatchObject(await peerOf(friend));
  });

  test('a central that has rebooted cannot get in while its old link lasts', async () => {
    const {
      hosts: [central, peripheral],
    } = devices({ api }, { api });
    await connect(central, peripheral);
    await advertiseConnectably(peripheral);
    await central.reset();
    await open(central, await peerOf(peripheral));
    expect((await central.waitFor(named(central, 'connection_closed'))).reason & 0xff).toBe(0x3e);
    expect(peripheral.take(named(peripheral, 'connection_opened'))).toEqual([]);
  });

  test('losing the identity key replaces the private address of a running set', async () => {
    const {
      world,
      hosts: [scanner, host],
    } = devices({ api: '9.0' }, { api });
    await host.call(api === '2.13' ? 'le_gap_set_privacy_mode' : 'gap_set_privacy_mode', {
      privacy: 1,
      interval: 0,
    });
    await advertiseConnectably(host);
    await scan(scanner);
    world.advance(500);
    await host.call(api === '2.13' ? 'flash_ps_erase_all' : 'sm_delete_bondings');
    world.advance(500);
    expect(distinct(scanner.take(LEGACY).map(({ address }) => address))).toHaveLength(2);
  });
});

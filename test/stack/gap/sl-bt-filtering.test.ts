import { describe, expect, test } from 'vitest';
import { distinct, expectStatus, NOBODY, slBtDevices } from '../../support/gap.ts';
import { bondOnce, Flag } from '../../support/pairing.ts';
import {
  direct,
  EXTENDED,
  LEGACY,
  open,
  scan,
  senders,
  setPrivacy,
  startExtended,
  startLegacy,
} from '../../support/sl-bt-advertising.ts';
import { addressOf, advertiseConnectably, APIS, connect, devices, named } from '../../support/world.ts';
import { SystemKey } from '../../../ps-store/keys.ts';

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

  test('keeps a scan response from a stranger that scans beside a friend', async () => {
    const [world, host, stranger, friend] = await slBtDevices(3);
    await host.call('accept_list_add_device_by_address', friend.peer);
    await host.onSet('advertiser_configure', { flags: 0x20 });
    await startLegacy(host);
    for (const each of [friend, stranger]) await scan(each, { mode: 1 });
    world.advance(3000);
    const [answered, overheard] = [friend, stranger].map((each) => each.take(LEGACY, { event_flags: 11 }));
    expect(answered).not.toEqual([]);
    expect(overheard).toEqual([]);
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

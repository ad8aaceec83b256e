import { describe, expect, test } from 'vitest';
import { randomKind } from '../../../radio/address.ts';
import { bytes } from '../../support/bytes.ts';
import {
  advertise,
  Config,
  configure,
  Connect,
  Discover,
  distinct,
  expectNear,
  expectRefusal,
  heard,
  linked,
  scan,
  scannerAndAdvertiser,
  setData,
} from '../../support/gap.ts';
import { addressOf } from '../../support/world.ts';

const timing = (changes = {}) => ({
  handle: 0,
  interval_min: 160,
  interval_max: 160,
  duration: 0,
  maxevents: 0,
  ...changes,
});

describe('an advertising set', () => {
  test.each([
    [Connect.connectableScannable, 0x00],
    [Connect.scannable, 0x02],
    [Connect.none, 0x03],
    [Connect.connectable, 0x81],
  ])('in connectable mode %i is reported with packet type %i', async (connect, packet_type) => {
    const { scanner, advertiser } = scannerAndAdvertiser();
    await advertise(advertiser, Discover.general, connect);
    await scan(scanner);
    const address = await addressOf(advertiser);
    expect(await scanner.waitFor('le_gap_extended_scan_response')).toMatchObject({
      packet_type,
      address,
      address_type: 0,
    });
  });

  test('advertises every 100 ms and a random delay, until it is stopped', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner);
    await advertise(advertiser);
    expectNear(heard(world, scanner, 10_000).length, 95, 3);
    await advertiser.call('le_gap_stop_advertising', { handle: 0 });
    expect(heard(world, scanner)).toEqual([]);
    await advertiser.call('le_gap_stop_advertising', { handle: 0 });
  });

  test('takes a new interval only at its next start', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner);
    await advertise(advertiser);
    await advertiser.call('le_gap_set_advertise_timing', timing({ interval_min: 1600, interval_max: 1600 }));
    expectNear(heard(world, scanner, 5000).length, 48, 2);
    await advertise(advertiser);
    expectNear(heard(world, scanner, 5000).length, 5, 1);
  });

  test.each([
    ['its event limit', { maxevents: 5 }],
    ['its duration', { duration: 48 }],
  ])('stops at %s, and says so', async (_, limit) => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner);
    await advertiser.call('le_gap_set_advertise_timing', timing({ handle: 1, ...limit }));
    await advertise(advertiser, Discover.general, Connect.none, 1);
    expect(heard(world, scanner, 900)).toHaveLength(5);
    expect(advertiser.take('le_gap_adv_timeout')).toEqual([{ handle: 1 }]);
  });

  test('keeps to its channel map', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertiser.call('le_gap_set_advertise_channel_map', { handle: 0, channel_map: 5 });
    await advertise(advertiser);
    await scan(scanner);
    expect(distinct(heard(world, scanner, 3000).map(({ channel }) => channel)).sort()).toEqual([37, 39]);
  });

  test('runs beside another, each with its own data', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setData(advertiser, 0, bytes('02ff00'), 0);
    await setData(advertiser, 0, bytes('02ff01'), 1);
    for (const handle of [0, 1]) await advertise(advertiser, Discover.userData, Connect.none, handle);
    await scan(scanner);
    const data = () => distinct(heard(world, scanner).map((report) => report.data.toString('hex'))).sort();
    expect(data()).toEqual(['02ff00', '02ff01']);
    await advertiser.call('le_gap_stop_advertising', { handle: 0 });
    expect(data()).toEqual(['02ff01']);
  });

  test('reports scan requests once it has been started with that setting', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner, { active: true });
    await advertise(advertiser, Discover.general, Connect.scannable, 1);
    await advertiser.call('le_gap_set_advertise_report_scan_request', { handle: 1, report_scan_req: 9 });
    world.advance(1000);
    expect(advertiser.take('le_gap_scan_request')).toEqual([]);
    await advertise(advertiser, Discover.general, Connect.scannable, 1);
    const address = await addressOf(scanner);
    expect(await advertiser.waitFor('le_gap_scan_request')).toEqual({
      handle: 1,
      address,
      address_type: 0,
      bonding: 0xff,
    });
  });

  test('stops when a peer connects, and stays stopped after the link has closed', async () => {
    const { world, central, c } = await linked();
    await central.call('le_connection_close', { connection: c });
    await scan(central);
    expect(heard(world, central)).toEqual([]);
  });
});

describe('the address of a set', () => {
  const STATIC = 'c1:22:33:44:55:66';
  const setAddress = (host, addr_type, address) =>
    host.call('le_gap_set_advertise_random_address', { handle: 0, addr_type, address });

  test('is a new non-resolvable one at each start, with flag 4', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await configure(advertiser, { set: Config.nonResolvable });
    await scan(scanner);
    await advertise(advertiser);
    const [first] = heard(world, scanner);
    await advertise(advertiser);
    const [second] = heard(world, scanner);
    expect([first.address_type, randomKind(first.address)]).toEqual([1, 'non-resolvable']);
    expect(second.address).not.toBe(first.address);
  });

  test('can be a static one that peers connect to, until it is cleared', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setAddress(advertiser, 1, STATIC);
    await advertise(advertiser, Discover.general, Connect.connectableScannable);
    await scanner.call('le_gap_connect', { address: STATIC, address_type: 1, initiating_phy: 1 });
    expect(await scanner.waitFor('le_connection_opened')).toMatchObject({ address: STATIC, address_type: 1 });
    await advertiser.waitFor('le_connection_opened');
    await advertiser.call('le_gap_clear_advertise_random_address', { handle: 0 });
    await advertise(advertiser);
    await scan(scanner);
    expect(heard(world, scanner)[0].address).toBe(await addressOf(advertiser));
  });

  test('can be a resolvable one, which the stack makes up', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const { address_out } = await setAddress(advertiser, 2, STATIC);
    await advertise(advertiser);
    await scan(scanner);
    expect(randomKind(address_out)).toBe('resolvable');
    expect(heard(world, scanner)[0].address).toBe(address_out);
  });

  test('must be of its kind, and cannot change while the set runs', async () => {
    const { advertiser } = scannerAndAdvertiser();
    await expectRefusal(setAddress(advertiser, 0, STATIC), 'invalid_param', 'addr_type is 0');
    await expectRefusal(setAddress(advertiser, 3, STATIC), 'invalid_param', 'not a non-resolvable');
    await expectRefusal(setAddress(advertiser, 1, 'ff:ff:ff:ff:ff:ff'), 'invalid_param', 'not a static');
    await setAddress(advertiser, 3, '11:22:33:44:55:66');
    await expectRefusal(
      advertise(advertiser, Discover.general, Connect.connectable),
      'invalid_param',
      'non-resolvable',
    );
    await advertise(advertiser);
    await expectRefusal(setAddress(advertiser, 1, STATIC), 'wrong_state', 'is advertising');
    await expectRefusal(
      advertiser.call('le_gap_clear_advertise_random_address', { handle: 0 }),
      'wrong_state',
      'is advertising',
    );
  });
});

describe('the deprecated commands', () => {
  test('set the first set up, start it and stop it', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertiser.call('le_gap_set_adv_parameters', {
      interval_min: 32,
      interval_max: 32,
      channel_map: 1,
    });
    await advertiser.call('le_gap_set_adv_data', { scan_rsp: 0, adv_data: bytes('02ff07') });
    await advertiser.call('le_gap_set_mode', {
      discover: Discover.userData,
      connect: Connect.connectableScannable,
    });
    await scan(scanner);
    const reports = heard(world, scanner, 3000);
    expectNear(reports.length, 40, 4);
    expect(reports[0]).toMatchObject({ channel: 37, packet_type: 0, data: bytes('02ff07') });
    await advertiser.call('le_gap_set_mode', { discover: 0, connect: 0 });
    expect(heard(world, scanner, 3000)).toEqual([]);
  });

  test('limit the events of the first set', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner);
    await advertiser.call('le_gap_set_adv_timeout', { maxevents: 3 });
    await advertiser.call('le_gap_set_mode', { discover: Discover.general, connect: Connect.none });
    expect(heard(world, scanner)).toHaveLength(3);
    expect(advertiser.take('le_gap_adv_timeout')).toEqual([{ handle: 0 }]);
  });

  test('run any set, for more than 255 events and from a non-resolvable address', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner, { active: true });
    await advertiser.call('le_gap_bt5_set_adv_parameters', {
      handle: 1,
      interval_min: 32,
      interval_max: 32,
      channel_map: 7,
      report_scan: 1,
    });
    await advertiser.call('le_gap_bt5_set_mode', {
      handle: 1,
      discover: 2,
      connect: 3,
      maxevents: 300,
      address_type: 1,
    });
    const reports = heard(world, scanner, 10_000).filter(({ packet_type }) => packet_type === 2);
    expectNear(reports.length, 297, 3);
    expect(randomKind(reports[0].address)).toBe('non-resolvable');
    expect(advertiser.take('le_gap_scan_request')[0]).toMatchObject({ handle: 1 });
    expect(advertiser.take('le_gap_adv_timeout')).toEqual([{ handle: 1 }]);
  });

  test('leave no setting behind when they are refused', async () => {
    const { advertiser } = scannerAndAdvertiser();
    const mode = { handle: 0, discover: 2, connect: 2 };
    await expectRefusal(
      advertiser.call('le_gap_bt5_set_mode', { ...mode, maxevents: 0, address_type: 1 }),
      'invalid_param',
      'non-resolvable',
    );
    await advertiser.call('le_gap_start_advertising', mode);
  });
});

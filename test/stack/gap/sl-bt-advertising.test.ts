import { describe, expect, test } from 'vitest';
import { randomKind } from '../../../radio/address.ts';
import { bytes } from '../../support/bytes.ts';
import { distinct, expectStatus, fillBuffer, filler, slBtDevices } from '../../support/gap.ts';
import { bondOnce } from '../../support/pairing.ts';
import {
  EXTENDED,
  LEGACY,
  scan,
  senders,
  setPrivacy,
  startExtended,
  startLegacy,
} from '../../support/sl-bt-advertising.ts';

const INVALID_PARAMETER = 0x0021;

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

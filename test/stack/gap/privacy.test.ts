import { describe, expect, test } from 'vitest';
import { randomKind } from '../../../radio/address.ts';
import {
  advertise,
  Connect,
  Discover,
  distinct,
  heard,
  linked,
  scan,
  scannerAndAdvertiser,
} from '../../support/gap.ts';
import { addressOf, connect, devices } from '../../support/world.ts';

const MINUTE_MS = 60_000;
const setPrivacy = (host, privacy, interval = 0) =>
  host.call('le_gap_set_privacy_mode', { privacy, interval });

/** Two bonded devices, no longer connected. */
async function bonded() {
  const link = await linked();
  const { world, central, peripheral, c } = link;
  for (const host of [central, peripheral]) await host.call('sm_set_bondable_mode', { bondable: 1 });
  await central.call('sm_increase_security', { connection: c });
  for (const host of [central, peripheral]) await host.waitFor('sm_bonded');
  world.advance(500);
  await central.call('le_connection_close', { connection: c });
  for (const host of [central, peripheral]) await host.waitFor('le_connection_closed');
  return link;
}

describe('to a stranger, a private device', () => {
  test.each([
    [2, 2],
    [0, 15],
  ])('with interval %i advertises from a new address every %i minutes', async (interval, minutes) => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setPrivacy(advertiser, 1, interval);
    await advertise(advertiser);
    await scan(scanner);
    const addressesIn = (ms) => distinct(heard(world, scanner, ms).map(({ address }) => address));
    const first = addressesIn(minutes * MINUTE_MS - 1);
    addressesIn(20);
    const second = addressesIn(minutes * MINUTE_MS - 20);
    expect([...first, ...second].map(randomKind)).toEqual(['resolvable', 'resolvable']);
    expect(second).not.toEqual(first);
  });

  test('becomes private, and stops being so, when advertising next starts', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const types = () =>
      distinct(heard(world, scanner, 2 * MINUTE_MS).map(({ address_type }) => address_type));
    await scan(scanner);
    await advertise(advertiser);
    await setPrivacy(advertiser, 1, 1);
    expect(types()).toEqual([0]);
    await advertise(advertiser);
    await setPrivacy(advertiser, 0);
    expect(types()).toEqual([1]);
    await advertise(advertiser);
    expect(types()).toEqual([0]);
  });

  test('sends scan requests from a rotating address', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertiser.call('le_gap_set_advertise_report_scan_request', { handle: 0, report_scan_req: 1 });
    await advertise(advertiser, Discover.general, Connect.scannable);
    await setPrivacy(scanner, 1, 1);
    await scan(scanner, { active: true });
    world.advance(1.5 * MINUTE_MS);
    const addresses = distinct(advertiser.take('le_gap_scan_request').map(({ address }) => address));
    expect(addresses.map(randomKind)).toEqual(['resolvable', 'resolvable']);
  });

  test('connects from a private address', async () => {
    const { hosts } = devices(2);
    await setPrivacy(hosts[0], 1);
    const { accepted } = await connect(hosts[0], hosts[1]);
    expect([accepted.address_type, randomKind(accepted.address), accepted.bonding]).toEqual([
      1,
      'resolvable',
      0xff,
    ]);
  });
});

describe('a bonded private device', () => {
  test('is named by its identity in reports and scan requests', async () => {
    const { world, central, peripheral } = await bonded();
    for (const host of [central, peripheral]) await setPrivacy(host, 1);
    await peripheral.call('le_gap_set_advertise_report_scan_request', { handle: 0, report_scan_req: 1 });
    await advertise(peripheral, Discover.general, Connect.scannable);
    await scan(central, { active: true });
    expect(heard(world, central)[0]).toMatchObject({
      address: await addressOf(peripheral),
      address_type: 0,
      bonding: 0,
    });
    expect(await peripheral.waitFor('le_gap_scan_request')).toMatchObject({
      address: await addressOf(central),
      bonding: 0,
    });
  });

  test('is hidden by the whitelist, which resolves nothing', async () => {
    const { world, central, peripheral } = await bonded();
    await setPrivacy(peripheral, 1);
    await advertise(peripheral);
    await central.call('le_gap_enable_whitelisting', { enable: 1 });
    await scan(central);
    expect(heard(world, central)).toEqual([]);
  });

  test('is reached by its identity address', async () => {
    const { central, peripheral } = await bonded();
    for (const host of [central, peripheral]) await setPrivacy(host, 1);
    const { opened, accepted } = await connect(central, peripheral);
    expect(opened).toMatchObject({ address: await addressOf(peripheral), address_type: 0, bonding: 0 });
    expect(accepted).toMatchObject({ address: await addressOf(central), address_type: 0, bonding: 0 });
  });

  test('is let in by a device that takes bonded peers only, until the bond is deleted', async () => {
    const { world, central, peripheral } = await bonded();
    await setPrivacy(central, 1);
    await peripheral.call('sm_configure', { flags: 0x10, io_capabilities: 3 });
    const { c } = await connect(central, peripheral);
    await central.call('le_connection_close', { connection: c });
    await peripheral.waitFor('le_connection_closed');
    await peripheral.call('sm_delete_bondings');
    await advertise(peripheral, Discover.general, Connect.connectableScannable);
    await central.call('le_gap_open', { address: await addressOf(peripheral), address_type: 0 });
    world.advance(3000);
    expect(peripheral.take('le_connection_opened')).toEqual([]);
  });
});

import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import {
  advertise,
  Connect,
  Discover,
  distinct,
  expectNear,
  expectRefusal,
  heard,
  scan,
  scannerAndAdvertiser,
  setData,
  setLongData,
} from '../../support/gap.ts';
import { addressOf, devices } from '../../support/world.ts';

describe('a scan', () => {
  test('reports through one event or the other, never both, until it is ended', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const counts = () => {
      world.advance(1000);
      return ['le_gap_scan_response', 'le_gap_extended_scan_response'].map(
        (event) => scanner.take(event).length > 0,
      );
    };
    await advertise(advertiser);
    await scanner.call('le_gap_discover', { mode: 1 });
    expect(counts()).toEqual([true, false]);
    await scanner.call('le_gap_set_discovery_extended_scan_response', { enable: 1 });
    expect(counts()).toEqual([false, true]);
    await scanner.call('le_gap_end_procedure');
    expect(counts()).toEqual([false, false]);
  });

  test('fills the extended report of a legacy packet with "none"', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertise(advertiser);
    await scan(scanner);
    expect(heard(world, scanner)[0]).toMatchObject({
      bonding: 0xff,
      primary_phy: 1,
      secondary_phy: 0,
      adv_sid: 0xff,
      tx_power: 127,
      periodic_interval: 0,
    });
  });

  test.each([
    ['limited', 0, [Discover.limited]],
    ['generic', 1, [Discover.limited, Discover.general]],
    ['observation', 2, [Discover.none, Discover.limited, Discover.general, Discover.broadcast]],
  ])('in %s mode reports the advertisements and responses of its kind only', async (_, mode, expected) => {
    const { world, hosts } = devices(5);
    const [scanner, ...advertisers] = hosts;
    const addresses = await Promise.all(advertisers.map(addressOf));
    for (const [discover, host] of advertisers.entries()) await advertise(host, discover, Connect.scannable);
    await scan(scanner, { mode, active: true });
    const reports = heard(world, scanner, 3000);
    for (const type of [2, 4]) {
      const senders = reports
        .filter(({ packet_type }) => packet_type === type)
        .map(({ address }) => addresses.indexOf(address));
      expect(distinct(senders).sort()).toEqual(expected);
    }
  });

  test.each(['', '01', '0101', '0201', '0106', '05ff 020106', '00 020106'])(
    'finds no flags in the data "%s"',
    async (hex) => {
      const { world, scanner, advertiser } = scannerAndAdvertiser();
      await setData(advertiser, 0, bytes(hex));
      await advertise(advertiser, Discover.userData);
      await scan(scanner, { mode: 1 });
      expect(heard(world, scanner)).toEqual([]);
    },
  );

  test('drops every piece of a long advertisement that is not discoverable', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    // The zero ends the structures at once. A later piece, read by itself, would seem to hold flags.
    await setLongData(advertiser, 0, bytes(`00${'020101'.repeat(400)}`));
    await advertise(advertiser, Discover.userData);
    await scan(scanner, { mode: 1 });
    expect(heard(world, scanner)).toEqual([]);
  });

  test('hears in proportion to its window, from its next start', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertise(advertiser);
    await scan(scanner);
    await scanner.call('le_gap_set_discovery_timing', { phys: 5, scan_interval: 1600, scan_window: 400 });
    expectNear(heard(world, scanner, 20_000).length, 190, 5);
    await scanner.call('le_gap_end_procedure');
    await scanner.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    expectNear(heard(world, scanner, 20_000).length, 48, 10);
  });

  test('is passive unless made active for its own PHY', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const packetTypes = async () => {
      await scanner.call('le_gap_discover', { mode: 2 });
      world.advance(1000);
      await scanner.call('le_gap_end_procedure');
      return distinct(scanner.take('le_gap_scan_response').map(({ packet_type }) => packet_type));
    };
    await advertise(advertiser, Discover.general, Connect.scannable);
    await scanner.call('le_gap_set_discovery_type', { phys: 4, scan_type: 1 });
    expect(await packetTypes()).toEqual([2]);
    await scanner.call('le_gap_set_scan_parameters', { scan_interval: 160, scan_window: 160, active: 1 });
    expect(await packetTypes()).toEqual([2, 4]);
  });

  test('keeps to the whitelist from its next start', async () => {
    const { world, hosts } = devices(3);
    const [scanner, listed, other] = hosts;
    const address = await addressOf(listed);
    const senders = () => distinct(heard(world, scanner).map((report) => report.address));
    for (const host of [listed, other]) await advertise(host);
    await scan(scanner);
    await scanner.call('sm_add_to_whitelist', { address, address_type: 0 });
    await scanner.call('le_gap_enable_whitelisting', { enable: 1 });
    expect(senders()).toHaveLength(2);
    await scanner.call('le_gap_end_procedure');
    await scan(scanner);
    expect(senders()).toEqual([address]);
  });

  test('cannot be started twice, but can be ended twice', async () => {
    const { scanner } = scannerAndAdvertiser();
    await scan(scanner);
    await expectRefusal(scanner.call('le_gap_discover', { mode: 2 }), 'wrong_state', 'already running');
    await scanner.call('le_gap_end_procedure');
    await scanner.call('le_gap_end_procedure');
  });
});

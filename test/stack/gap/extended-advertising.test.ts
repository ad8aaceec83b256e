import { describe, expect, test } from 'vitest';
import {
  advertise,
  Config,
  configure,
  Connect,
  Discover,
  expectRefusal,
  filler,
  heard,
  scan,
  scannerAndAdvertiser,
  setData,
  setLongData,
} from '../../support/gap.ts';
import { addressOf, observed } from '../../support/world.ts';

const MORE = 0x20;
const setPhy = (host, primary_phy, secondary_phy, handle = 0) =>
  host.call('le_gap_set_advertise_phy', { handle, primary_phy, secondary_phy });

/** The data of the next advertisement or scan response, put together from its reports. */
async function nextWhole(scanner, event, filter = (_report) => true) {
  const pieces = [];
  for (;;) {
    const { data, packet_type } = await scanner.waitFor(event, filter);
    pieces.push(data);
    if ((packet_type & 0x60) !== MORE) return Buffer.concat(pieces);
  }
}

describe('left to itself, the stack', () => {
  test.each([
    [31, 0x03],
    [32, 0x83],
  ])('sends %i bytes as packet type %i', async (length, packet_type) => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setData(advertiser, 0, filler(length));
    await advertise(advertiser, Discover.userData);
    await scan(scanner);
    expect(heard(world, scanner)[0]).toMatchObject({ packet_type, data: filler(length) });
  });

  test('uses extended PDUs on the Coded PHY, which a scan on 1M does not hear', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setPhy(advertiser, 4, 2, 1);
    await advertise(advertiser, Discover.general, Connect.none, 1);
    await scan(scanner);
    expect(heard(world, scanner)).toEqual([]);
    await scanner.call('le_gap_end_procedure');
    await scan(scanner, { phy: 4 });
    expect(heard(world, scanner)[0]).toMatchObject({
      packet_type: 0x83,
      primary_phy: 4,
      secondary_phy: 2,
      adv_sid: 1,
      tx_power: 127,
    });
  });

  test('ignores the anonymous and TX power flags while it can use legacy PDUs', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await configure(advertiser, { set: Config.anonymous | Config.includeTxPower });
    await advertise(advertiser);
    await scan(scanner);
    expect(heard(world, scanner)[0]).toMatchObject({ packet_type: 3, address_type: 0, tx_power: 127 });
  });
});

describe('extended advertising', () => {
  test('can be anonymous and tell its power', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await configure(advertiser, { set: Config.anonymous | Config.includeTxPower, clear: Config.legacy });
    await advertise(advertiser);
    await scan(scanner, { mode: 1 });
    expect(heard(world, scanner)[0]).toMatchObject({
      address: '00:00:00:00:00:00',
      address_type: 255,
      tx_power: 8,
    });
  });

  test.each(['le_gap_scan_response', 'le_gap_extended_scan_response'])(
    'brings 1650 discoverable bytes through %s',
    async (event) => {
      const { scanner, advertiser } = scannerAndAdvertiser();
      const data = filler(1650, '020106');
      await setLongData(advertiser, 0, data);
      await scan(scanner, { mode: 1 });
      await scanner.call('le_gap_set_discovery_extended_scan_response', {
        enable: Number(event.includes('extended')),
      });
      await advertise(advertiser, Discover.userData);
      expect(await nextWhole(scanner, event)).toEqual(data);
    },
  );

  test('answers a scan request with a long response', async () => {
    const { scanner, advertiser } = scannerAndAdvertiser();
    await setLongData(advertiser, 1, filler(600));
    await scan(scanner, { active: true });
    await advertise(advertiser, Discover.userData, Connect.scannable);
    const isResponse = ({ packet_type }) => (packet_type & 0x87) === 0x84;
    expect(await nextWhole(scanner, 'le_gap_extended_scan_response', isResponse)).toEqual(filler(600));
  });

  test('that is scannable explains why the advertising data goes unsent', async () => {
    const { world, advertiser } = scannerAndAdvertiser();
    const notes = observed(world, 'note');
    await setData(advertiser, 0, filler(40));
    await advertise(advertiser, Discover.userData, Connect.scannable);
    expect(notes).toMatchObject([{ why: expect.stringContaining('40 bytes of advertising data') }]);
  });

  test('takes a connection on its secondary PHY', async () => {
    const { scanner, advertiser } = scannerAndAdvertiser();
    await setPhy(advertiser, 4, 4);
    await advertise(advertiser, Discover.general, Connect.connectable);
    await scanner.call('le_gap_connect', {
      address: await addressOf(advertiser),
      address_type: 0,
      initiating_phy: 4,
    });
    for (const host of [scanner, advertiser])
      expect((await host.waitFor('le_connection_phy_status')).phy).toBe(4);
  });
});

describe('starting is refused for', () => {
  test.each([
    ['a connectable scannable non-resolvable address', { set: Config.nonResolvable }, 1, 2, 'non-resolvable'],
    ['a connectable non-resolvable address', { set: Config.nonResolvable }, 1, 4, 'non-resolvable'],
    ['connectable non-scannable legacy PDUs', { set: Config.legacy }, 1, 4, 'connect is 4'],
    ['legacy PDUs on the Coded PHY', { set: Config.legacy }, 4, 0, 'primary_phy is 4'],
    ['connectable scannable extended PDUs', { clear: Config.legacy }, 1, 2, 'flag 1 was cleared'],
    ['connectable scannable PDUs on the Coded PHY', {}, 4, 2, 'primary_phy is 4'],
    ['an anonymous connectable set', { set: Config.anonymous }, 1, 4, 'anonymous'],
  ])('%s', async (_, flags, phy, connect, why) => {
    const { advertiser } = scannerAndAdvertiser();
    await configure(advertiser, flags);
    await setPhy(advertiser, phy, 1);
    await expectRefusal(advertise(advertiser, Discover.general, connect), 'invalid_param', why);
  });

  test.each([
    [32, Connect.connectableScannable, 'its data is 32 bytes'],
    [192, Connect.connectable, 'at most 191'],
  ])('%i bytes in connectable mode %i', async (length, connect, why) => {
    const { advertiser } = scannerAndAdvertiser();
    await setData(advertiser, 0, filler(length));
    await expectRefusal(advertise(advertiser, Discover.userData, connect), 'invalid_param', why);
    await setData(advertiser, 0, filler(length - 1));
    await advertise(advertiser, Discover.userData, connect);
  });

  test('data that takes longer than the interval, which leaves a running set as it was', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await setLongData(advertiser, 0, filler(1650));
    await advertise(advertiser, Discover.userData);
    await setPhy(advertiser, 1, 4);
    await expectRefusal(advertise(advertiser, Discover.userData), 'invalid_param', 'the interval is 100 ms');
    await scan(scanner);
    expect(heard(world, scanner)[0].secondary_phy).toBe(1);
  });
});

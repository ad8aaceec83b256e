import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import {
  advertise,
  distinct,
  expectNear,
  expectRefusal,
  heard,
  linked,
  scan,
  scannerAndAdvertiser,
} from '../../support/gap.ts';
import { connect, devices, observed } from '../../support/world.ts';

/** LL_FEATURE_REQ and LL_PERIPHERAL_FEATURE_REQ. */
const FEATURE_REQUESTS = [0x08, 0x0e];

const halt = (host, value) => host.call('system_halt', { halt: value });
const configureKey = (host, key, hex) => host.call('system_linklayer_configure', { key, data: bytes(hex) });

describe('a halt', () => {
  test.each([
    ['system_halt', (host, halted) => halt(host, Number(halted))],
    ['link-layer key 1', (host, halted) => configureKey(host, 1, halted ? '00' : '01')],
  ])('by %s suspends advertising and soft timers', async (_, setHalted) => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const alive = () => [heard(world, scanner).length > 0, advertiser.take('hardware_soft_timer').length > 0];
    await scan(scanner);
    await advertise(advertiser);
    await advertiser.call('hardware_set_soft_timer', { time: 3277, handle: 1, single_shot: 0 });
    await setHalted(advertiser, true);
    expect(alive()).toEqual([false, false]);
    await setHalted(advertiser, false);
    expect(alive()).toEqual([true, true]);
  });

  test('suspends a scan', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertise(advertiser);
    await scan(scanner);
    await halt(scanner, 1);
    expect(heard(world, scanner)).toEqual([]);
    await halt(scanner, 0);
    expect(heard(world, scanner)).not.toEqual([]);
  });

  test.each([
    [500, []],
    [1500, [0x0208]],
  ])('of %i ms closes a link with %j', async (ms, reasons) => {
    const { world, central, peripheral } = await linked();
    await halt(peripheral, 1);
    world.advance(ms);
    await halt(peripheral, 0);
    world.advance(3000);
    for (const host of [central, peripheral])
      expect(host.take('le_connection_closed').map(({ reason }) => reason)).toEqual(reasons);
  });

  test('is pointed out once it has lasted 5 s', async () => {
    const { world, hosts } = devices(1);
    const mistakes = observed(world, 'mistake');
    for (const ms of [4000, 4000, 6000]) {
      expect(mistakes).toEqual([]);
      await halt(hosts[0], 1);
      world.advance(ms);
      await halt(hosts[0], 0);
    }
    expect(mistakes).toMatchObject([{ rule: 'long-halt' }]);
  });
});

describe('the packet counters', () => {
  test('count both directions of a link until they are reset', async () => {
    const { world, central } = await linked();
    const read = (reset) => central.call('system_get_counters', { reset });
    await read(1);
    world.advance(5000);
    const expected = { result: 0, tx_packets: 100, rx_packets: 100, crc_errors: 0, failures: 0 };
    expect([await read(0), await read(7)]).toEqual([expected, expected]);
    expect(await read(0)).toMatchObject({ tx_packets: 0, rx_packets: 0 });
  });

  test('wrap at 16 bits', async () => {
    const { world, hosts } = devices(1);
    await hosts[0].call('test_dtm_tx', { packet_type: 0, length: 37, channel: 0, phy: 1 });
    world.advance(41_000);
    await hosts[0].call('test_dtm_end');
    expectNear(hosts[0].take('test_dtm_completed')[1].number_of_packets, 64, 1);
    expectNear((await hosts[0].call('system_get_counters', { reset: 0 })).tx_packets, 64, 1);
  });
});

describe('link-layer configuration', () => {
  test('picks the channels to scan on', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertise(advertiser);
    await configureKey(scanner, 3, '02');
    await scan(scanner);
    expect(distinct(heard(world, scanner, 3000).map(({ channel }) => channel))).toEqual([38]);
  });

  test.each([
    ['02000000', '00000000', ['peripheral']],
    ['01000000', '00000000', ['central']],
    ['03000000', '00000000', []],
    ['03000000', '02000000', ['central']],
  ])(
    'with flags %s set and %s cleared, lets %j start the feature exchange',
    async (set, cleared, expected) => {
      const { world, hosts } = devices(2);
      const starters = [];
      world.air.monitor(({ kind, pdu }) => {
        const isControl = kind !== 'advertising' && (pdu[0] & 3) === 3;
        if (isControl && FEATURE_REQUESTS.includes(pdu[2])) starters.push(kind);
      });
      for (const host of hosts) {
        await configureKey(host, 4, set);
        await configureKey(host, 5, cleared);
      }
      await connect(hosts[0], hosts[1]);
      world.advance(1000);
      expect(starters).toEqual(expected);
    },
  );

  test.each([2, 7])('takes key %i, and says that it changes nothing', async (key) => {
    const { world, hosts } = devices(1);
    const notes = observed(world, 'note');
    await configureKey(hosts[0], key, '10');
    expect(notes).toMatchObject([{ why: expect.stringContaining('to 16 changes nothing') }]);
  });

  test.each([
    [1, ''],
    [2, ''],
    [4, '01'],
    [5, '0100000000'],
    [7, ''],
    [9, '00'.repeat(14)],
  ])('refuses key %i with the data "%s"', async (key, hex) => {
    await expectRefusal(configureKey(devices(1).hosts[0], key, hex), 'invalid_param', 'length of data');
  });
});

import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import {
  advertise,
  Config,
  configure,
  Connect,
  Discover,
  expectRefusal,
  filler,
  heard,
  NOBODY,
  scan,
  scannerAndAdvertiser,
  setData,
  setLongData,
} from '../../support/gap.ts';
import { addressOf } from '../../support/world.ts';

const startPeriodic = (host, changes = {}) =>
  host.call('le_gap_start_periodic_advertising', {
    handle: 0,
    interval_min: 80,
    interval_max: 80,
    flags: 0,
    ...changes,
  });
const openSync = (host, changes = {}) =>
  host.call('sync_open', { adv_sid: 0, skip: 0, timeout: 100, ...NOBODY, ...changes });

async function synced({ periodic = {}, request = {} } = {}) {
  const { world, scanner, advertiser } = scannerAndAdvertiser();
  await setData(advertiser, 8, bytes('02ff01'));
  await startPeriodic(advertiser, periodic);
  await scan(scanner);
  const { sync } = await openSync(scanner, { address: await addressOf(advertiser), ...request });
  const opened = await scanner.waitFor('sync_opened');
  const received = (ms) => {
    scanner.take('sync_data');
    world.advance(ms);
    return scanner.take('sync_data');
  };
  return { world, scanner, advertiser, sync, opened, received };
}

describe('periodic advertising', () => {
  test('starts its set, which announces the interval until the train stops', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await startPeriodic(advertiser, { handle: 1 });
    await scan(scanner);
    expect(heard(world, scanner)[0]).toMatchObject({ packet_type: 0x83, adv_sid: 1, periodic_interval: 80 });
    await advertiser.call('le_gap_stop_periodic_advertising', { handle: 1 });
    expect(heard(world, scanner).at(-1)).toMatchObject({ packet_type: 0x83, periodic_interval: 0 });
  });

  test('joins a set that is running, and survives its restart', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await configure(advertiser, { clear: Config.legacy });
    await advertise(advertiser);
    await startPeriodic(advertiser);
    await scan(scanner, { mode: 1 });
    expect(heard(world, scanner)[0].periodic_interval).toBe(80);
    await advertise(advertiser);
    expect(heard(world, scanner).at(-1).periodic_interval).toBe(80);
  });

  test.each([
    ['is configured for legacy PDUs', (host) => configure(host, { set: Config.legacy }), 'legacy PDUs'],
    ['is anonymous', (host) => configure(host, { set: Config.anonymous }), 'anonymous'],
    ['is sending legacy PDUs', (host) => advertise(host), 'sending legacy'],
    ['is connectable', (host) => advertise(host, Discover.general, Connect.connectable), 'non_connectable'],
  ])('is refused on a set that %s', async (_, prepare, why) => {
    const { advertiser } = scannerAndAdvertiser();
    await prepare(advertiser);
    await expectRefusal(startPeriodic(advertiser), 'invalid_param', why);
  });

  test('is refused data that takes longer than its interval', async () => {
    const { advertiser } = scannerAndAdvertiser();
    await startPeriodic(advertiser, { interval_min: 6 });
    await expectRefusal(setLongData(advertiser, 8, filler(1000)), 'invalid_param', 'the interval is 7.5 ms');
  });
});

describe('a sync', () => {
  test.each([
    [1, 7.5],
    [2, 7.5],
    [4, 7.5],
    [4, 20],
  ])('gets the longest data that PHY %d accepts at %d ms, whole', async (secondary_phy, ms) => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await advertiser.call('le_gap_set_advertise_phy', { handle: 0, primary_phy: 1, secondary_phy });
    await startPeriodic(advertiser, { interval_min: ms / 1.25 });
    let length = 2;
    for (let step = 1024; step >= 1; step /= 2) {
      length += await setLongData(advertiser, 8, filler(length + step)).then(
        () => step,
        () => 0,
      );
    }
    await scan(scanner);
    await openSync(scanner, { address: await addressOf(advertiser) });
    await scanner.waitFor('sync_opened');
    world.advance(250);
    const pieces = scanner.take('sync_data');
    const whole = pieces.slice(0, pieces.findIndex(({ data_status }) => data_status !== 1) + 1);
    expect(Buffer.concat(whole.map(({ data }) => data))).toEqual(filler(length));
  });

  test('can still be made when the set is restarted with another PHY than that of its train', async () => {
    const { scanner, advertiser } = scannerAndAdvertiser();
    await startPeriodic(advertiser);
    await advertiser.call('le_gap_set_advertise_phy', { handle: 0, primary_phy: 1, secondary_phy: 2 });
    await advertise(advertiser);
    await scan(scanner);
    await openSync(scanner, { address: await addressOf(advertiser) });
    expect((await scanner.waitFor('sync_opened')).adv_phy).toBe(1);
  });

  test('that is opened twice is one sync with one stream', async () => {
    const { scanner, advertiser, sync, received } = await synced();
    expect((await openSync(scanner, { address: await addressOf(advertiser) })).sync).toBe(sync);
    expect(received(1000)).toHaveLength(10);
  });

  test('describes the train, and follows it without scan or advertising', async () => {
    const { scanner, advertiser, sync, opened, received } = await synced({ periodic: { flags: 1 } });
    expect(opened).toMatchObject({
      sync,
      adv_sid: 0,
      address: await addressOf(advertiser),
      adv_phy: 1,
      adv_interval: 80,
    });
    await scanner.call('le_gap_end_procedure');
    await advertiser.call('le_gap_stop_advertising', { handle: 0 });
    const packets = received(2000);
    expect(packets).toHaveLength(20);
    expect(packets[0]).toMatchObject({ sync, tx_power: 127, data_status: 0, data: bytes('02ff01') });
  });

  test('gets new and long data in pieces', async () => {
    const { advertiser, received } = await synced();
    await setLongData(advertiser, 8, filler(1650));
    const pieces = received(150);
    const whole = pieces.slice(0, pieces.findIndex(({ data_status }) => data_status === 0) + 1);
    expect(Buffer.concat(whole.map(({ data }) => data))).toEqual(filler(1650));
    expect(whole[0]).toMatchObject({ data_status: 1, tx_power: 127 });
  });

  test('skips packets', async () => {
    const { received } = await synced({ request: { skip: 3 } });
    expect(received(4000)).toHaveLength(10);
  });

  test('is lost at its timeout', async () => {
    const { world, scanner, advertiser, sync } = await synced();
    world.advance(500);
    await advertiser.call('le_gap_stop_periodic_advertising', { handle: 0 });
    world.advance(850);
    expect(scanner.take('sync_closed')).toEqual([]);
    world.advance(300);
    expect(scanner.take('sync_closed')).toEqual([{ reason: 0x0208, sync }]);
  });

  test('ends when closed, and frees its handle', async () => {
    const { scanner, sync, received } = await synced();
    await scanner.call('sync_close', { sync });
    expect(scanner.take('sync_closed')).toEqual([{ reason: 0, sync }]);
    expect(received(1000)).toEqual([]);
    await expectRefusal(scanner.call('sync_close', { sync }), 'invalid_sync_handle', `sync ${sync}`);
  });

  test('is found only while a scan runs, and only under its set identifier', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const address = await addressOf(advertiser);
    await startPeriodic(advertiser, { handle: 1 });
    await openSync(scanner, { address, adv_sid: 0 });
    const { sync } = await openSync(scanner, { address, adv_sid: 1 });
    world.advance(2000);
    expect(scanner.take('sync_opened')).toEqual([]);
    await scan(scanner);
    world.advance(2000);
    expect(scanner.take('sync_opened')).toMatchObject([{ sync, adv_sid: 1 }]);
  });

  test('holds one of two slots until the attempt is cancelled', async () => {
    const { scanner } = scannerAndAdvertiser();
    const { sync } = await openSync(scanner);
    await openSync(scanner, { adv_sid: 1 });
    await expectRefusal(openSync(scanner, { adv_sid: 2 }), 'memory_capacity_exceeded', 'all 2');
    await scanner.call('sync_close', { sync });
    expect(scanner.take('sync_closed')).toEqual([{ reason: 0x0244, sync }]);
    expect((await openSync(scanner, { adv_sid: 2 })).sync).toBe(sync);
  });
});

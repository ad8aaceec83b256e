import { describe, expect, test } from 'vitest';
import { expectNear, expectStatus, fillBuffer, filler, NOBODY, slBtDevices } from '../../support/gap.ts';
import { AUTO_START, DATA, follow, REPORT, startTrain } from '../../support/sl-bt-trains.ts';

describe('a periodic train', () => {
  test('is found by a scan that the host never sees', async () => {
    const [, host, advertiser] = await slBtDevices(2);
    await advertiser.onSet('advertiser_set_tx_power', { power: 0 });
    await startTrain(advertiser, { flags: AUTO_START | 1 });
    expect(await follow(host, advertiser)).toEqual({
      sync: 0,
      adv_sid: 0,
      ...advertiser.peer,
      adv_phy: 1,
      adv_interval: 80,
      clock_accuracy: 50,
      bonding: 0xff,
    });
    expect(await host.waitFor(REPORT)).toMatchObject({
      tx_power: 8,
      cte_type: 0xff,
      data_status: 0,
      counter: 0,
      data: DATA,
    });
    expect(host.take('scanner_extended_advertisement_report')).toEqual([]);
    await host.call('system_get_counters', { reset: 1 });
    expect(host.during(REPORT)).toHaveLength(10);
    expectNear((await host.call('system_get_counters', { reset: 0 })).rx_packets, 10, 1);
  });

  test('without the flag is announced once, and its host hears of no timeout', async () => {
    const [, scanner, advertiser] = await slBtDevices(2);
    await scanner.call('scanner_set_parameters', { mode: 0, interval: 16_000, window: 16_000 });
    await scanner.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
    await startTrain(advertiser, { flags: 0 });
    expect(advertiser.during('advertiser_timeout')).toEqual([]);
    expect(scanner.take('scanner_extended_advertisement_report')).toMatchObject([{ periodic_interval: 80 }]);
  });

  test('takes the PHY that is configured when it starts, and its set with it', async () => {
    const [, host, advertiser] = await slBtDevices(2);
    await startTrain(advertiser);
    await advertiser.onSet('extended_advertiser_set_phy', { primary_phy: 1, secondary_phy: 2 });
    await startTrain(advertiser);
    expect((await follow(host, advertiser)).adv_phy).toBe(2);
  });

  test('carries long data, and is the only one that the stock image allows', async () => {
    const [, host, advertiser] = await slBtDevices(2);
    await startTrain(advertiser);
    await fillBuffer(advertiser, filler(600));
    await advertiser.onSet('periodic_advertiser_set_long_data');
    await follow(host, advertiser);
    const pieces = [await host.waitFor(REPORT)];
    while (pieces.at(-1).data_status === 1) pieces.push(await host.waitFor(REPORT));
    expect(Buffer.concat(pieces.map(({ data }) => data))).toEqual(filler(600));
    await advertiser.call('advertiser_create_set');
    const second = { advertising_set: 1, interval_min: 80, interval_max: 80, flags: 0 };
    await expectStatus(advertiser.call('periodic_advertiser_start', second), 0x001a, 'limit is 1');
    await expectStatus(host.call('sync_scanner_open', { ...NOBODY, adv_sid: 0 }), 0x001a, 'all 1');
  });

  test('is followed with the settings that the host gives before and after', async () => {
    const [, host, advertiser] = await slBtDevices(2);
    const { sync } = await host.call('sync_scanner_open', { ...advertiser.peer, adv_sid: 0 });
    await host.call('sync_scanner_set_sync_parameters', { skip: 1, timeout: 100, reporting_mode: 0 });
    await expectStatus(
      host.call('sync_set_reporting_mode', { sync, reporting_mode: 1 }),
      0x0002,
      'not found its train',
    );
    await startTrain(advertiser);
    await host.waitFor('periodic_sync_opened');
    expect(host.during(REPORT)).toEqual([]);
    await host.call('sync_set_reporting_mode', { sync, reporting_mode: 1 });
    expect(host.during(REPORT)).toHaveLength(5);
    await host.call('sync_update_sync_parameters', { sync, skip: 0, timeout: 30 });
    await advertiser.onSet('periodic_advertiser_stop');
    expect(host.during('sync_closed', 350)).toEqual([{ sync, reason: 0x1008 }]);
  });

  test.each(['3.3', '7.0'])('keeps to the superseded events after sync_open in %s', async (api) => {
    const [, host, advertiser] = await slBtDevices(2, { api });
    await advertiser.onSet('advertiser_set_data', { packet_type: 8, adv_data: DATA });
    await advertiser.onSet('advertiser_start_periodic_advertising', {
      interval_min: 80,
      interval_max: 80,
      flags: 1,
    });
    await host.call('sync_set_parameters', { skip: 0, timeout: 100, flags: 0 });
    await host.call('sync_open', { ...advertiser.peer, adv_sid: 0 });
    await host.waitFor('sync_opened');
    expect(await host.waitFor('sync_data')).toMatchObject({ tx_power: 8, data: DATA });
  });
});

import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { distinct, expectStatus, slBtDevices } from '../../support/gap.ts';
import { AUTO_START, DATA, DISALLOWED, follow, REPORT, startTrain } from '../../support/sl-bt-trains.ts';
import { addressOf, APIS, connect, devices } from '../../support/world.ts';

const TONE = { handle: 0, cte_length: 20, cte_type: 0, cte_count: 1, switching_pattern: bytes('') };
const SAMPLING = { slot_durations: 1, cte_count: 0, switching_pattern: bytes('000104') };

describe.each(APIS)('tones in advertising on %s', (api) => {
  const old = api === '2.13';

  async function tagAndLocator() {
    const {
      world,
      hosts: [tag, locator],
    } = devices({ api }, { api });
    const train = { interval_min: 80, interval_max: 80 };
    if (!old) await tag.call('advertiser_create_set');
    await expectStatus(
      tag.call('cte_transmitter_enable_connectionless_cte', TONE),
      old ? 0x020c : DISALLOWED,
      'start that first',
    );
    await expectStatus(
      tag.call('cte_transmitter_enable_silabs_cte', TONE),
      old ? 0x020c : DISALLOWED,
      'start them first',
    );
    if (old) {
      await tag.call('le_gap_bt5_set_adv_data', { handle: 0, scan_rsp: 8, adv_data: DATA });
      await tag.call('le_gap_start_periodic_advertising', { handle: 0, ...train, flags: 0 });
      await locator.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    } else {
      await tag.call('periodic_advertiser_set_data', { advertising_set: 0, data: DATA });
      await tag.call('periodic_advertiser_start', { advertising_set: 0, ...train, flags: AUTO_START });
      await locator.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
    }
    const during = (name, ms = 1000) => {
      world.advance(50);
      locator.take(name);
      world.advance(ms);
      return locator.take(name);
    };
    return { tag, locator, during, peer: { address: await addressOf(tag), address_type: 0 } };
  }

  test('are sampled in a train, as many in an event as the receiver asks for', async () => {
    const { tag, locator, during, peer } = await tagAndLocator();
    const IQ = 'cte_receiver_connectionless_iq_report';
    await tag.call('cte_transmitter_enable_connectionless_cte', { ...TONE, cte_count: 3 });
    const { sync } = await locator.call(old ? 'sync_open' : 'sync_scanner_open', {
      ...peer,
      adv_sid: 0,
      skip: 0,
      timeout: 100,
    });
    await locator.waitFor(old ? 'sync_opened' : 'periodic_sync_opened');
    await locator.call('cte_receiver_enable_connectionless_cte', { sync, ...SAMPLING });
    const reports = during(IQ);
    expect([reports.length, reports[0].samples.length]).toEqual([30, 164]);
    expect(during(old ? 'sync_data' : REPORT)).toMatchObject(Array(10).fill({ data_status: 0, data: DATA }));
    await locator.call('cte_receiver_enable_connectionless_cte', { sync, ...SAMPLING, cte_count: 1 });
    expect(distinct(during(IQ).map((each) => each.event_counter))).toHaveLength(10);
    expect(during(IQ)).toHaveLength(10);
    await tag.call('cte_transmitter_disable_connectionless_cte', { handle: 0 });
    expect(during(IQ)).toEqual([]);
  });

  test("are sampled in extended advertisements, in the vendor's own way", async () => {
    const { tag, locator, during, peer } = await tagAndLocator();
    const IQ = 'cte_receiver_silabs_iq_report';
    await tag.call('cte_transmitter_enable_silabs_cte', TONE);
    expect(during(IQ)).toEqual([]);
    await locator.call('cte_receiver_enable_silabs_cte', SAMPLING);
    const reports = during(IQ);
    expect(reports[0]).toMatchObject({ status: 0, ...peer, phy: 1, cte_type: 0, slot_durations: 1 });
    expect(distinct(reports.map((each) => each.packet_counter))).toHaveLength(reports.length);
    await tag.call('cte_transmitter_disable_silabs_cte', { handle: 0 });
    expect(during(IQ)).toEqual([]);
  });
});

test('no sync is made with a train whose tone the host has ruled out', async () => {
  const [, host, tag] = await slBtDevices(2);
  await startTrain(tag);
  await host.call('cte_receiver_set_sync_cte_type', { sync_cte_type: 0x10 });
  expect((await follow(host, tag, 'sync_closed')).reason).toBe(0x101a);
  await tag.call('cte_transmitter_enable_connectionless_cte', TONE);
  await follow(host, tag);
  expect((await host.waitFor(REPORT)).cte_type).toBe(0);
});

test.each([
  [{ api: '9.0' }, 'cte_receiver_connection_iq_report'],
  [{ firmware: { patch: 10 } }, 'cte_receiver_iq_report'],
])('%o reports the tones of a link in %s, and those of a test apart', async (settings, event) => {
  const {
    hosts: [locator, tag],
  } = devices(settings, {});
  const pattern = { switching_pattern: bytes('00') };
  const tone = { cte_length: 2, cte_type: 0, slot_durations: 1, ...pattern };
  const test = { channel: 3, phy: 1 };
  await locator.call('cte_receiver_set_dtm_parameters', tone);
  await tag.call('cte_transmitter_set_dtm_parameters', tone);
  await locator.call('test_dtm_rx', test);
  await tag.call('test_dtm_tx', { packet_type: 0, length: 10, ...test });
  expect(await locator.waitFor('cte_receiver_dtm_iq_report')).toMatchObject({ status: 0, channel: 3 });
  for (const host of [tag, locator]) await host.call('test_dtm_end');
  const { c, p } = await connect(locator, tag);
  await tag.call('cte_transmitter_enable_cte_response', { connection: p, cte_types: 1, ...pattern });
  const enable = settings.api ? 'cte_receiver_enable_connection_cte' : 'cte_receiver_start_iq_sampling';
  await locator.call(enable, { connection: c, interval: 0, ...tone });
  const report = await locator.waitFor(event);
  expect([report.phy, report.samples.length, report.packet_type]).toEqual([1, 20, undefined]);
});

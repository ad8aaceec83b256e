import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import {
  distinct,
  expectNear,
  expectStatus,
  fillBuffer,
  filler,
  move,
  NOBODY,
  slBtDevices,
} from '../../support/gap.ts';
import { addressOf, APIS, connect, devices } from '../../support/world.ts';

const AUTO_START = 2;
const DATA = bytes('02ff01');
const REPORT = 'periodic_sync_report';
const INVALID_PARAMETER = 0x0021;
const DISALLOWED = 0x100c;

async function startTrain(host, { interval = 80, flags = AUTO_START, data = DATA } = {}) {
  await host.onSet('periodic_advertiser_set_data', { data });
  await host.onSet('periodic_advertiser_start', { interval_min: interval, interval_max: interval, flags });
}

async function follow(host, advertiser, event = 'periodic_sync_opened') {
  await host.call('sync_scanner_open', { ...advertiser.peer, adv_sid: 0 });
  return host.waitFor(event);
}

const acceptTransfers = (host, timeout = 300) =>
  host.call('past_receiver_set_default_sync_receive_parameters', {
    mode: 1,
    skip: 0,
    timeout,
    reporting_mode: 1,
  });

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

describe('a sync transfer', () => {
  test.each([6, 80, 8000])(
    'leads to a train that nobody announces, at an interval of %d',
    async (interval) => {
      const [, host, advertiser] = await slBtDevices(2);
      await acceptTransfers(host, 3000);
      await startTrain(advertiser, { interval, flags: 0 });
      const { c, p } = await connect(host, advertiser);
      await advertiser.onSet('advertiser_past_transfer', { connection: p, service_data: 0x1234 });
      const received = await host.waitFor('periodic_sync_transfer_received', {}, { timeoutMs: 11_000 });
      expect(received).toMatchObject({
        status: 0,
        sync: 0,
        service_data: 0x1234,
        connection: c,
        ...advertiser.peer,
        adv_interval: interval,
      });
      expect((await host.waitFor(REPORT)).data).toEqual(DATA);
    },
  );

  test("passes on another device's train, once the receiver has asked for transfers", async () => {
    const [, relay, host, advertiser] = await slBtDevices(3);
    await startTrain(advertiser);
    const { sync } = await follow(relay, advertiser);
    const { c, p } = await connect(relay, host);
    const transfer = () => relay.call('sync_past_transfer', { connection: c, service_data: 1, sync });
    await transfer();
    expect(host.during('periodic_sync_transfer_received')).toEqual([]);
    await host.call('past_receiver_set_sync_receive_parameters', {
      connection: p,
      mode: 1,
      skip: 0,
      timeout: 100,
      reporting_mode: 1,
    });
    await transfer();
    await transfer();
    expect(host.during('periodic_sync_transfer_received')).toMatchObject([{ status: 0, ...advertiser.peer }]);
  });

  test('reports that the train was never heard, or that no sync is free', async () => {
    const [world, relay, host, advertiser] = await slBtDevices(3);
    await acceptTransfers(host);
    await startTrain(advertiser);
    const { sync } = await follow(relay, advertiser);
    const { c: connection } = await connect(relay, host);
    const outcome = async () => {
      await relay.call('sync_past_transfer', { connection, service_data: 1, sync });
      return (await host.waitFor('periodic_sync_transfer_received')).status;
    };
    await host.call('sync_scanner_open', { ...NOBODY, adv_sid: 0 });
    expect(await outcome()).toBe(0x001a);
    await host.call('sync_close', { sync: 0 });
    move(world, 'd2', 100_000);
    expect(await outcome()).toBe(0x103e);
  });

  test('gives the superseded events in 5.1', async () => {
    const [, host, advertiser] = await slBtDevices(2, { api: '5.1' });
    await acceptTransfers(host);
    await startTrain(advertiser);
    const { p } = await connect(host, advertiser);
    await advertiser.onSet('advertiser_past_transfer', { connection: p, service_data: 7 });
    expect((await host.waitFor('sync_transfer_received')).service_data).toBe(7);
    expect((await host.waitFor('sync_data')).data).toEqual(DATA);
  });

  test('is refused without a train, towards 2.13, and once too many wait', async () => {
    const {
      world,
      hosts: [host, old, peer],
    } = devices({ api: '9.0' }, {}, { api: '9.0' });
    const [toOld, toPeer] = [await connect(host, old), await connect(host, peer)];
    const transfer = ({ c }) =>
      host.call('advertiser_past_transfer', { connection: c, service_data: 0, advertising_set: 0 });
    await host.call('advertiser_create_set');
    await expectStatus(transfer(toPeer), DISALLOWED, 'not advertising periodically');
    await host.call('periodic_advertiser_start', {
      advertising_set: 0,
      interval_min: 80,
      interval_max: 80,
      flags: 0,
    });
    await expectStatus(transfer(toOld), 0x101a, 'cannot receive');
    world.advance(1000);
    await host.call('system_halt', { halt: 1 });
    for (let count = 0; count < 8; count++) await transfer(toPeer);
    await expectStatus(transfer(toPeer), 0x103a, 'still wait');
  });
});

describe('a train with responses', () => {
  const LAYOUT = {
    num_subevents: 6,
    subevent_interval: 40,
    response_slot_delay: 24,
    response_slot_spacing: 8,
  };
  const SUBEVENT = 'pawr_sync_subevent_report';
  const RESPONSE = 'pawr_advertiser_response_report';
  const start = (host, changes = {}) =>
    host.onSet('pawr_advertiser_start', {
      interval_min: 320,
      interval_max: 320,
      flags: AUTO_START,
      ...LAYOUT,
      response_slots: 4,
      ...changes,
    });
  const send = (host, changes = {}) =>
    host.onSet('pawr_advertiser_set_subevent_data', {
      subevent: 2,
      response_slot_start: 1,
      response_slot_count: 3,
      adv_data: DATA,
      ...changes,
    });
  const respond = (tag, { event_counter, subevent }, changes = {}) =>
    tag.call('pawr_sync_set_response_data', {
      sync: 0,
      request_event: event_counter,
      request_subevent: subevent,
      response_subevent: subevent,
      response_slot: 1,
      response_data: bytes('aa'),
      ...changes,
    });

  async function shelf(tagCount = 1) {
    const [world, accessPoint, ...tags] = await slBtDevices(1 + tagCount);
    await start(accessPoint);
    for (const tag of tags) {
      expect(await follow(tag, accessPoint, 'pawr_sync_opened')).toMatchObject({
        ...LAYOUT,
        adv_interval: 320,
      });
      await tag.call('pawr_sync_set_sync_subevents', { sync: 0, subevents: Buffer.of(5, 2) });
    }
    return [world, accessPoint, ...tags];
  }

  test('asks for data ahead, and sends it once, to the followers of that subevent', async () => {
    const [, accessPoint, tag] = await shelf();
    const requests = accessPoint.during('pawr_advertiser_subevent_data_request', 400);
    expect(requests.map((each) => [each.subevent_start, each.subevent_data_count]).sort()).toEqual([
      [0, 4],
      [4, 2],
    ]);
    await send(accessPoint);
    await send(accessPoint, { subevent: 3 });
    const reports = tag.during(SUBEVENT, 1200);
    expect(reports.map(({ subevent }) => subevent).sort()).toEqual([2, 2, 2, 5, 5, 5]);
    expect(reports.filter(({ data }) => data.length > 0)).toMatchObject([
      { subevent: 2, data_status: 0, data: DATA },
    ]);
  });

  test('reports each slot that it listens in, answered or not', async () => {
    const [world, accessPoint, ...tags] = await shelf(2);
    await send(accessPoint);
    for (const [index, tag] of tags.entries()) {
      await respond(tag, await tag.waitFor(SUBEVENT, { data: DATA }), {
        response_slot: 1 + 2 * index,
        response_data: Buffer.of(index),
      });
    }
    world.advance(100);
    expect(accessPoint.take(RESPONSE)).toMatchObject([
      { subevent: 2, response_slot: 1, data_status: 0, counter: 0, data: bytes('00') },
      { subevent: 2, response_slot: 2, data_status: 0xff, counter: 1, rssi: 127 },
      { subevent: 2, response_slot: 3, data_status: 0, counter: 2, data: bytes('01') },
    ]);
  });

  test('takes a response in an earlier subevent of the next event', async () => {
    const [, accessPoint, tag] = await shelf();
    const request = await tag.waitFor(SUBEVENT, { subevent: 5 });
    await send(accessPoint);
    await respond(tag, request, { response_subevent: 2 });
    expect(await accessPoint.waitFor(RESPONSE)).toMatchObject({ data_status: 0, data: bytes('aa') });
  });

  test('refuses what does not fit its timing', async () => {
    const [world, accessPoint, tag] = await shelf();
    await expectStatus(start(accessPoint, { num_subevents: 9 }), INVALID_PARAMETER, 'do not fit');
    await expectStatus(start(accessPoint, { response_slots: 21 }), INVALID_PARAMETER, 'only 20 fit');
    await expectStatus(send(accessPoint, { subevent: 6 }), INVALID_PARAMETER, 'subevent is 6');
    await expectStatus(
      send(accessPoint, { response_slot_count: 4 }),
      INVALID_PARAMETER,
      'response_slot_count',
    );
    const request = await tag.waitFor(SUBEVENT, { subevent: 2 });
    await expectStatus(
      respond(tag, request, { response_data: filler(100) }),
      0x1045,
      'a response slot leaves',
    );
    world.advance(40);
    await expectStatus(respond(tag, request), 0x103c, 'ms ago');
    for (let count = 0; count < 4; count++) await send(accessPoint);
    await expectStatus(send(accessPoint), 0x1007, 'is full');
    await start(accessPoint, { response_slot_delay: 1 });
    await expectStatus(send(accessPoint, { adv_data: filler(200) }), 0x1045, 'the response slot delay');
  });

  test('tells both ends of a subevent that was not sent', async () => {
    const [, accessPoint, tag] = await shelf();
    await accessPoint.call('system_halt', { halt: 1 });
    await send(accessPoint);
    expect(tag.during(SUBEVENT, 400).map(({ data_status }) => data_status)).toEqual([0xff, 0xff]);
    expect(accessPoint.take('pawr_advertiser_subevent_tx_failed')).toEqual([
      { advertising_set: 0, subevent: 2 },
    ]);
  });

  test('reports no subevent as missed that a new skip passes over', async () => {
    const [, , tag] = await shelf();
    await tag.waitFor(SUBEVENT, { subevent: 5 });
    await tag.call('sync_update_sync_parameters', { sync: 0, skip: 2, timeout: 300 });
    expect(tag.during(SUBEVENT, 1300).map(({ data_status }) => data_status)).toEqual([0, 0]);
  });

  test('connects to a follower in its subevent, and goes on', async () => {
    const [, accessPoint, tag] = await shelf();
    const invite = (subevent) =>
      accessPoint.onSet('pawr_advertiser_create_connection', { subevent, ...tag.peer });
    await invite(3);
    expect((await accessPoint.waitFor('connection_closed')).reason).toBe(0x103e);
    const { connection } = await invite(2);
    expect(await accessPoint.waitFor('connection_opened')).toMatchObject({
      connection,
      role: 1,
      advertiser: 0,
      sync: 0xffff,
    });
    expect(await tag.waitFor('connection_opened')).toMatchObject({
      ...accessPoint.peer,
      role: 0,
      advertiser: 0xff,
      sync: 0,
    });
    await tag.waitFor('gatt_mtu_exchanged');
    expect(tag.during(SUBEVENT, 400)).toHaveLength(2);
    await expectStatus(invite(2), 0x100b, 'already');
  });

  test('ends an attempt to connect when it stops', async () => {
    const [, accessPoint] = await shelf(0);
    const { connection } = await accessPoint.onSet('pawr_advertiser_create_connection', {
      subevent: 5,
      ...NOBODY,
    });
    await accessPoint.onSet('pawr_advertiser_stop');
    expect(await accessPoint.waitFor('connection_closed')).toEqual({ connection, reason: 0x103e });
    await expectStatus(send(accessPoint), DISALLOWED, 'start one first');
  });

  test('is not handed to a peer that knows only plain trains', async () => {
    const { world, hosts } = devices({ api: '9.0' }, { api: '5.1' });
    const [host] = hosts;
    const { c } = await connect(...hosts);
    world.advance(1000);
    await host.call('advertiser_create_set');
    await start({ onSet: (name, params) => host.call(name, { advertising_set: 0, ...params }) });
    const transfer = host.call('advertiser_past_transfer', {
      connection: c,
      service_data: 0,
      advertising_set: 0,
    });
    await expectStatus(transfer, 0x101a, 'cannot follow a train with responses');
  });

  test('is handed over a link', async () => {
    const [, accessPoint, tag] = await slBtDevices(2);
    await acceptTransfers(tag);
    await start(accessPoint, { flags: 0 });
    const { c } = await connect(accessPoint, tag);
    await accessPoint.onSet('advertiser_past_transfer', { connection: c, service_data: 5 });
    expect(await tag.waitFor('pawr_sync_transfer_received')).toMatchObject({
      status: 0,
      service_data: 5,
      ...LAYOUT,
    });
    await send(accessPoint, { subevent: 0 });
    await respond(tag, await tag.waitFor(SUBEVENT, { data: DATA }));
    expect((await accessPoint.waitFor(RESPONSE)).data).toEqual(bytes('aa'));
  });
});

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

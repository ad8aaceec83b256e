import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { expectStatus, filler, NOBODY, slBtDevices } from '../../support/gap.ts';
import { acceptTransfers, AUTO_START, DATA, DISALLOWED, follow } from '../../support/sl-bt-trains.ts';
import { connect, devices } from '../../support/world.ts';

const INVALID_PARAMETER = 0x0021;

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

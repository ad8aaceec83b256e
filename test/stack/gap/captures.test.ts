import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createWorld } from '../../../emulator/index.ts';
import { bytes } from '../../support/bytes.ts';
import { scratchFolder } from '../../support/cli.ts';
import { findTool } from '../../support/tools.ts';
import { addressOf, connect } from '../../support/world.ts';

const tshark = findTool('tshark');

const SET = { advertising_set: 0 };
const TRAIN = { ...SET, interval_min: 80, interval_max: 80, flags: 2 };
const TONE = { cte_length: 20, cte_type: 0, switching_pattern: bytes('') };
/** Both ends of a link call it that. */
const LINK = { connection: 1 };

/** Each scene gets two new devices, of which `a` has an advertising set. It gives what tshark must name. */
const SCENES = {
  async directedAdvertising(world, a, b) {
    const directed = { ...SET, peer_addr: await addressOf(b), peer_addr_type: 0 };
    await a.call('legacy_advertiser_start_directed', { ...directed, connect: 5 });
    world.advance(50);
    await a.call('extended_advertiser_start_directed', { ...directed, connect: 4, flags: 0 });
    await b.call('accept_list_add_device_by_address', { address: await addressOf(a), address_type: 0 });
    await b.call('connection_open_with_accept_list', { initiating_phy: 1 });
    await a.waitFor('connection_opened');
    return ['ADV_DIRECT_IND', 'AUX_CONNECT_REQ', 'AUX_CONNECT_RSP'];
  },

  async linkProcedures(_world, a, b) {
    await connect(a, b);
    await b.call('connection_set_data_length', { ...LINK, tx_data_len: 60, tx_time_us: 2120 });
    await a.call('connection_get_remote_tx_power', { ...LINK, phy: 1 });
    await b.call('connection_set_tx_power', { ...LINK, tx_power: 0 });
    await b.call('cte_transmitter_enable_connection_cte', { ...LINK, ...TONE, cte_types: 1 });
    await a.call('cte_receiver_enable_connection_cte', { ...LINK, ...TONE, interval: 0, slot_durations: 1 });
    const subrate = { min_subrate: 2, max_subrate: 2, max_latency: 0, continuation_number: 0, timeout: 100 };
    await a.call('connection_request_subrate', { ...LINK, ...subrate });
    await a.waitFor('connection_subrate_changed');
    await b.call('connection_request_subrate', { ...LINK, ...subrate });
    await a.waitFor('connection_subrate_changed');
    return ['LL_LENGTH_REQ', 'LL_POWER_CONTROL_RSP', 'LL_POWER_CHANGE_IND', 'LL_CTE_RSP'];
  },

  async channel(_world, a, b) {
    await connect(a, b);
    const endpoint = { ...LINK, cid: 0x40, max_sdu: 300, max_pdu: 100, credit: 2 };
    await a.call('l2cap_open_le_channel', { ...endpoint, spsm: 0x80 });
    await b.waitFor('l2cap_le_channel_open_request');
    await b.call('l2cap_send_le_channel_open_response', { ...endpoint, errorcode: 0 });
    await a.waitFor('l2cap_le_channel_open_response');
    await a.call('l2cap_channel_send_data', { ...endpoint, data: bytes('0300 6162') });
    await a.call('l2cap_channel_send_data', { ...endpoint, data: bytes('63') });
    await b.call('l2cap_channel_send_credit', endpoint);
    await a.call('l2cap_close_channel', endpoint);
    await a.waitFor('l2cap_channel_closed');
    return ['LE Credit Based Connection Response', 'LE Flow Control Credit', 'Disconnection Response'];
  },

  async tonesAndTransfer(world, a, b) {
    await a.call('periodic_advertiser_start', TRAIN);
    await a.call('cte_transmitter_enable_connectionless_cte', { ...TONE, handle: 0, cte_count: 2 });
    await a.call('cte_transmitter_enable_silabs_cte', { ...TONE, handle: 0, cte_count: 1 });
    await connect(a, b);
    await a.call('advertiser_past_transfer', { ...SET, ...LINK, service_data: 1 });
    world.advance(200);
    return ['AUX_ADV_IND\t0x14', 'AUX_SYNC_IND\t0x14', 'LL_PERIODIC_SYNC_IND'];
  },

  async trainWithResponses(world, a, b) {
    const slots = { response_slot_delay: 8, response_slot_spacing: 8, response_slots: 1 };
    await a.call('pawr_advertiser_start', { ...TRAIN, ...slots, num_subevents: 2, subevent_interval: 40 });
    await b.call('sync_scanner_open', { address: await addressOf(a), address_type: 0, adv_sid: 0 });
    const { sync } = await b.waitFor('pawr_sync_opened');
    const subevent = { ...SET, subevent: 0, response_slot_start: 0, response_slot_count: 1 };
    await a.call('pawr_advertiser_set_subevent_data', { ...subevent, adv_data: bytes('03 09 4151') });
    const { event_counter } = await b.waitFor('pawr_sync_subevent_report', ({ data }) => data.length > 0);
    await b.call('pawr_sync_set_response_data', {
      sync,
      request_event: event_counter,
      request_subevent: 0,
      response_subevent: 0,
      response_slot: 0,
      response_data: bytes('03 09 5253'),
    });
    const tag = { address: await addressOf(b), address_type: 0 };
    await a.call('pawr_advertiser_create_connection', { ...subevent, ...tag });
    await a.waitFor('connection_opened');
    await a.call('advertiser_past_transfer', { ...SET, ...LINK, service_data: 1 });
    world.advance(200);
    return ['\tAQ', '\tRS'];
  },
};

test.skipIf(!tshark)('tshark reads the later features of sl_bt, and finds no packet malformed', async () => {
  const pcap = join(scratchFolder(), 'air.pcap');
  const devices = Object.keys(SCENES).flatMap((scene, index) =>
    ['a', 'b'].map((end, y) => ({ name: `${scene}-${end}`, api: '9.0', position: [index * 1000, y] })),
  );
  const world = await createWorld({ devices }, { pcap });
  const expected = [];
  for (const [name, scene] of Object.entries(SCENES)) {
    const [a, b] = [world.host(`${name}-a`), world.host(`${name}-b`)];
    await a.call('advertiser_create_set');
    expected.push(...(await scene(world, a, b)));
  }
  await world.close();

  const fields = [
    '_ws.col.Info',
    'btle.extended_advertising_header.cte_info.time',
    'btcommon.eir_ad.entry.device_name',
    '_ws.expert.message',
  ];
  const lines = execFileSync(
    tshark,
    ['-2', '-n', '-r', pcap, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])],
    { stdio: 'pipe' },
  ).toString();
  expect(lines.split('\n').filter((line) => /malformed/i.test(line))).toEqual([]);
  for (const packet of expected) expect(lines).toContain(packet);
});

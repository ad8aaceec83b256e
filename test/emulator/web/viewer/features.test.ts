/** How the later features of the stack read in a trace. The dashboard has the same rows and states. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { bytes } from '../../../support/bytes.ts';
import { scratchFolder } from '../../../support/cli.ts';
import { connect } from '../../../support/world.ts';
import { pageData, shown, stateOf } from './record.ts';

const LINK = { connection: 1 };
const SET = { advertising_set: 0 };
const [HUB, TAG] = [1, 2].map((n) => ({ address: `00:0b:57:00:00:0${n}`, address_type: 0 }));
const PATTERN = { switching_pattern: bytes('0001') };

/** Records what `act` does with three devices. */
async function recorded(act, settings = {}) {
  const trace = join(scratchFolder(), 'run.jsonl');
  const devices = ['hub', 'tag', 'spy'].map((name) => ({ name, api: '9.0', ...settings }));
  const world = await createWorld({ devices }, { trace });
  await act(world, ...devices.map(({ name }) => world.host(name)));
  world.advance(1000);
  await world.close();
  const { rows, nodes } = await pageData(trace);
  return {
    text: (await shown(trace, { air: true })).text.replace(/ +/g, ' '),
    problems: rows.filter(({ severity }) => severity === 'error').map(({ title }) => title),
    stateAt: (title) =>
      stateOf(
        nodes,
        rows.findLast((row) => row.title === title),
      ),
  };
}

test('directed advertising, the lists, and an attempt to connect that the host gives up', async () => {
  const { text, problems, stateAt } = await recorded(async (world, hub, tag) => {
    await tag.call('advertiser_create_set');
    const target = { peer_addr: '00:0b:57:00:00:03', peer_addr_type: 0 };
    await tag.call('legacy_advertiser_start_directed', { ...SET, connect: 5, ...target });
    await hub.call('accept_list_add_device_by_address', TAG);
    await hub.call('resolving_list_add_device_by_address', {
      ...TAG,
      key: Buffer.alloc(16, 1),
      privacy_mode: 1,
    });
    await hub.call('connection_open_with_accept_list', { initiating_phy: 1 });
    world.advance(500);
    await hub.call('connection_close', LINK);
  });
  expect(text).toMatch(/connect=5 \(directed, low duty\)[^]*ADV_DIRECT_IND directed to 00:0b:57:00:00:03/);
  expect(stateAt('connection_open_with_accept_list').chip).toMatchObject({
    activities: [['Connecting', 'to a device on the accept list, as connection 1']],
    filterLists: [
      ['Accept', 'tag'],
      ['Resolving', 'tag'],
    ],
  });
  expect(problems).toEqual([]);
});

test('a channel with its credits; its refusal is a problem, and its normal close is none', async () => {
  const { text, problems, stateAt } = await recorded(async (world, hub, tag) => {
    await connect(hub, tag);
    const terms = { ...LINK, max_sdu: 100, max_pdu: 50 };
    for (const errorcode of [2, 0, 0]) {
      await hub.call('l2cap_open_le_channel', { ...terms, spsm: 0x80, credit: 5 });
      const { cid } = await tag.waitFor('l2cap_le_channel_open_request');
      await tag.call('l2cap_send_le_channel_open_response', { ...terms, cid, credit: 3, errorcode });
      await hub.waitFor('l2cap_le_channel_open_response');
    }
    await hub.call('l2cap_close_channel', { ...LINK, cid: 0x41 });
    await hub.waitFor('l2cap_channel_closed');
    await hub.call('l2cap_channel_send_data', { ...LINK, cid: 0x40, data: bytes('0100aa') });
    world.advance(200);
    await hub.call('connection_close', LINK);
  });
  expect(text).toContain('└ the peer refused the channel with result 0x0002 (SPSM not supported)');
  expect(text.match(/L2CAP data .*/g)).toEqual(['L2CAP data to tag channel=0x0040 length=3 data=0100aa']);
  expect(stateAt('l2cap_channel_send_data').connections[0].channels).toEqual([
    ['L2CAP 0x0040', 'to 0x0040; credits: 2 to send, 5 to receive'],
  ]);
  expect(problems).toEqual(['l2cap_le_channel_open_response']);
});

test('bonding data that the host has yet to give', async () => {
  const { text, stateAt } = await recorded((_, hub, tag) => connect(hub, tag, { mtuExchange: false }), {
    externalBonding: true,
  });
  expect(text).toContain('external_bondingdb_data_request connection=1 type=6 (IRK)');
  expect(stateAt('external_bondingdb_data_request').chip).toMatchObject({
    hostKeepsBonds: true,
    activities: [['Bonding data', 'awaited from the host, for connection 1']],
  });
});

test('power control, subrating, tones and the analyzer, whose reports share a row', async () => {
  const { text, stateAt } = await recorded(async (world, hub, tag, spy) => {
    await connect(hub, tag);
    await hub.call('connection_get_remote_tx_power', { ...LINK, phy: 1 });
    const subrate = { min_subrate: 2, max_subrate: 2, max_latency: 0, continuation_number: 0, timeout: 500 };
    await hub.call('connection_request_subrate', { ...LINK, ...subrate });
    world.advance(1000);
    await tag.call('cte_transmitter_enable_connection_cte', { ...LINK, cte_types: 1, ...PATTERN });
    const tone = { interval: 2, cte_length: 20, cte_type: 0, slot_durations: 1, ...PATTERN };
    await hub.call('cte_receiver_enable_connection_cte', { ...LINK, ...tone });
    const { result, role, ...details } = await hub.call('connection_get_scheduling_details', LINK);
    await spy.call('connection_analyzer_start', { ...details, flags: 0 });
  });
  expect(text).toMatch(
    /LL_POWER_CONTROL_RSP to hub delta=0dB tx_power=8dBm[^]*LL_SUBRATE_IND to tag factor=2/,
  );
  for (const name of ['LL_CTE_REQ', 'cte_receiver_connection_iq_report', 'connection_analyzer_report'])
    expect(text.match(new RegExp(`${name}.*`, 'g'))).toEqual([expect.stringMatching(/the latest of \d+/)]);
  expect(stateAt('LL_CTE_RSP').connections).toMatchObject([{ subrateFactor: 2, txPowerDbm: 8 }]);
  expect(stateAt('connection_analyzer_report').chip.activities).toMatchObject([
    ['Analyzer', expect.anything()],
  ]);
});

test('a transferred train with responses, where only reports of the same data share a row', async () => {
  const { text, stateAt } = await recorded(async (world, hub, tag) => {
    const receiving = { mode: 1, skip: 0, timeout: 300, reporting_mode: 1 };
    await tag.call('past_receiver_set_default_sync_receive_parameters', receiving);
    await connect(hub, tag);
    await hub.call('advertiser_create_set');
    await hub.call('pawr_advertiser_start', {
      ...{ ...SET, interval_min: 80, interval_max: 80, flags: 0, num_subevents: 2, subevent_interval: 40 },
      ...{ response_slot_delay: 24, response_slot_spacing: 8, response_slots: 1 },
    });
    await hub.call('advertiser_past_transfer', { ...LINK, ...SET, service_data: 7 });
    await tag.waitFor('pawr_sync_transfer_received', HUB);
    const slots = { ...SET, subevent: 0, response_slot_start: 0, response_slot_count: 1 };
    await hub.call('pawr_advertiser_set_subevent_data', { ...slots, adv_data: bytes('0409616263') });
    const { event_counter } = await tag.waitFor('pawr_sync_subevent_report', ({ data }) => data.length > 0);
    await tag.call('pawr_sync_set_response_data', {
      ...{ sync: 0, request_event: event_counter, request_subevent: 0 },
      ...{ response_subevent: 0, response_slot: 0, response_data: bytes('aa') },
    });
  });
  for (const words of [
    /AUX_ADV_IND .*set 0, a train every 100ms with responses/,
    /LL_PERIODIC_SYNC_WR_IND to tag service_data=7 interval=100ms/,
    /AUX_SYNC_SUBEVENT_IND "abc"$/m,
    /pawr_sync_subevent_report .*\[Name: "abc"\]$/m,
    /pawr_sync_subevent_report .*data=\(empty\) \(the latest of \d+\)/,
    /AUX_SYNC_SUBEVENT_RSP data=aa/,
  ])
    expect(text).toMatch(words);
  expect(stateAt('pawr_sync_set_response_data').chip.periodic).toEqual([
    ['Sync 0', 'set 0 of hub, every 100 ms, with responses in 2 subevents'],
  ]);
});

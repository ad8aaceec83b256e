import { expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { expectRefusal, filler, linked, NOBODY } from '../../support/gap.ts';
import { devices, observed } from '../../support/world.ts';

const TIMING = { min_interval: 40, max_interval: 40, latency: 0, timeout: 100 };
const EVENT_LENGTH = { min_ce_length: 0, max_ce_length: 0xffff };
const INTERVALS = { interval_min: 160, interval_max: 160 };
const SCAN = { scan_interval: 16, scan_window: 16 };
const CTE = { cte_length: 20, cte_type: 0, switching_pattern: bytes('0001') };

const BAD_SET = { handle: [2] };
const BAD_MODES = { discover: [5], connect: [1, 5] };
const BAD_INTERVALS = { interval_min: [31], interval_max: [159] };
const BAD_TIMING = {
  min_interval: [5, 0xc81],
  max_interval: [39, 0xc81],
  latency: [501],
  timeout: [9, 10, 0xc81],
};
const BAD_CTE = { cte_length: [1, 21], cte_type: [3], switching_pattern: [Buffer.alloc(76)] };

/** Each command with parameters that it takes, and the values that it refuses in their place. */
const COMMANDS = {
  le_gap_start_advertising: [
    { handle: 0, discover: 2, connect: 2 },
    { ...BAD_SET, ...BAD_MODES },
  ],
  le_gap_set_mode: [{ discover: 2, connect: 2 }, BAD_MODES],
  le_gap_bt5_set_mode: [
    { handle: 0, discover: 2, connect: 2, maxevents: 0, address_type: 0 },
    { ...BAD_SET, ...BAD_MODES, address_type: [2] },
  ],
  le_gap_stop_advertising: [{ handle: 0 }, BAD_SET],
  le_gap_set_advertise_timing: [
    { handle: 0, ...INTERVALS, duration: 0, maxevents: 0 },
    { ...BAD_SET, interval_min: [31, 0x10000], interval_max: [159, 0x10000] },
  ],
  le_gap_set_adv_parameters: [
    { ...INTERVALS, channel_map: 7 },
    { ...BAD_INTERVALS, channel_map: [0, 8] },
  ],
  le_gap_bt5_set_adv_parameters: [
    { handle: 0, ...INTERVALS, channel_map: 7, report_scan: 0 },
    { ...BAD_SET, ...BAD_INTERVALS, channel_map: [0, 8] },
  ],
  le_gap_set_advertise_channel_map: [
    { handle: 0, channel_map: 7 },
    { ...BAD_SET, channel_map: [0, 8] },
  ],
  le_gap_set_advertise_report_scan_request: [{ handle: 0, report_scan_req: 1 }, BAD_SET],
  le_gap_set_advertise_phy: [
    { handle: 0, primary_phy: 1, secondary_phy: 2 },
    { ...BAD_SET, primary_phy: [0, 2], secondary_phy: [0, 3, 8] },
  ],
  le_gap_set_advertise_configuration: [{ handle: 0, configurations: 1 }, BAD_SET],
  le_gap_clear_advertise_configuration: [{ handle: 0, configurations: 1 }, BAD_SET],
  le_gap_set_advertise_tx_power: [{ handle: 0, power: 0 }, BAD_SET],
  le_gap_set_advertise_random_address: [
    { handle: 0, addr_type: 2, address: NOBODY.address },
    { ...BAD_SET, addr_type: [0, 4] },
  ],
  le_gap_clear_advertise_random_address: [{ handle: 0 }, BAD_SET],
  le_gap_bt5_set_adv_data: [
    { handle: 0, scan_rsp: 8, adv_data: filler(253) },
    { ...BAD_SET, scan_rsp: [3, 16] },
  ],
  le_gap_set_adv_data: [{ scan_rsp: 1, adv_data: filler(3) }, { scan_rsp: [8] }],
  le_gap_set_long_advertising_data: [
    { handle: 0, packet_type: 0 },
    { ...BAD_SET, packet_type: [5] },
  ],
  le_gap_start_periodic_advertising: [
    { handle: 0, ...INTERVALS, flags: 0 },
    { ...BAD_SET, interval_min: [5], interval_max: [159] },
  ],
  le_gap_stop_periodic_advertising: [{ handle: 0 }, BAD_SET],
  le_gap_start_discovery: [
    { scanning_phy: 4, mode: 2 },
    { scanning_phy: [0, 2, 5], mode: [3] },
  ],
  le_gap_discover: [{ mode: 0 }, { mode: [3] }],
  le_gap_set_discovery_timing: [
    { phys: 5, ...SCAN },
    { phys: [0, 2], scan_interval: [3], scan_window: [3, 17] },
  ],
  le_gap_set_discovery_type: [
    { phys: 5, scan_type: 1 },
    { phys: [7], scan_type: [2] },
  ],
  le_gap_set_scan_parameters: [
    { ...SCAN, active: 1 },
    { scan_interval: [3, 0x4001], scan_window: [17], active: [2] },
  ],
  le_gap_set_discovery_extended_scan_response: [{ enable: 1 }, { enable: [2] }],
  le_gap_enable_whitelisting: [{ enable: 1 }, { enable: [2] }],
  le_gap_set_privacy_mode: [{ privacy: 1, interval: 0 }, { privacy: [2] }],
  le_gap_connect: [
    { ...NOBODY, initiating_phy: 4 },
    { address_type: [4], initiating_phy: [0, 2] },
  ],
  le_gap_open: [NOBODY, { address_type: [4] }],
  le_gap_set_conn_parameters: [TIMING, BAD_TIMING],
  le_gap_set_conn_timing_parameters: [
    { ...TIMING, min_ce_length: 2, max_ce_length: 2 },
    { ...BAD_TIMING, max_ce_length: [1] },
  ],
  le_gap_set_conn_phy: [
    { preferred_phy: 7, accepted_phy: 0xff },
    { preferred_phy: [0, 8], accepted_phy: [0, 8] },
  ],
  le_gap_set_data_channel_classification: [
    { channel_map: bytes('0300000000') },
    { channel_map: ['ffffffff', '0100000000', 'ffffffff3f'].map(bytes) },
  ],
  sync_open: [
    { adv_sid: 15, skip: 499, timeout: 6, ...NOBODY },
    { adv_sid: [16], skip: [500], timeout: [5], address_type: [2] },
  ],
  test_dtm_tx: [
    { packet_type: 7, length: 255, channel: 39, phy: 4 },
    { packet_type: [3, 8, 255], channel: [40], phy: [0, 5] },
  ],
  test_dtm_rx: [
    { channel: 39, phy: 4 },
    { channel: [40], phy: [0, 5] },
  ],
  cte_transmitter_set_dtm_parameters: [CTE, BAD_CTE],
  cte_receiver_set_dtm_parameters: [
    { ...CTE, slot_durations: 2 },
    { ...BAD_CTE, slot_durations: [0, 3] },
  ],
  coex_set_parameters: [
    { priority: 0, request: 0, pwm_period: 39, pwm_dutycycle: 100 },
    { pwm_dutycycle: [101] },
  ],
  coex_set_directional_priority_pulse: [{ pulse: 20 }, {}],
  system_halt: [{ halt: 1 }, { halt: [2] }],
  system_linklayer_configure: [
    { key: 3, data: bytes('07') },
    { key: [0, 6, 8, 10], data: ['', '00', '08'].map(bytes) },
  ],
};

const CONNECTION_COMMANDS = {
  le_connection_set_parameters: [TIMING, BAD_TIMING],
  le_connection_set_timing_parameters: [{ ...TIMING, ...EVENT_LENGTH }, BAD_TIMING],
  le_connection_set_phy: [{ phy: 0x0f }, { phy: [0, 0x10] }],
  le_connection_set_preferred_phy: [
    { preferred_phy: 0xff, accepted_phy: 7 },
    { preferred_phy: [0, 0x10], accepted_phy: [0, 8] },
  ],
  le_connection_disable_slave_latency: [{ disable: 1 }, { disable: [2] }],
  le_connection_get_rssi: [{}, {}],
  le_connection_read_channel_map: [{}, {}],
  le_connection_close: [{}, {}],
  cte_receiver_start_iq_sampling: [
    { interval: 1, ...CTE, slot_durations: 1 },
    { ...BAD_CTE, cte_length: [0, 21], slot_durations: [0, 3] },
  ],
  cte_receiver_stop_iq_sampling: [{}, {}],
  cte_transmitter_enable_cte_response: [
    { cte_types: 7, switching_pattern: bytes('0001') },
    { cte_types: [0, 8] },
  ],
  cte_transmitter_disable_cte_response: [{}, {}],
};

async function expectOnlyGoodValuesTaken(host, command, good, bad) {
  for (const [name, values] of Object.entries(bad)) {
    for (const value of values)
      await expectRefusal(host.call(command, { ...good, [name]: value }), 'invalid_param', name);
  }
  await host.call(command, good);
}

test.each(Object.entries(COMMANDS))(
  '%s names each parameter that is out of range',
  async (command, [good, bad]) => {
    await expectOnlyGoodValuesTaken(devices(1).hosts[0], command, good, bad);
  },
);

test.each(Object.entries(CONNECTION_COMMANDS))(
  '%s needs an open connection and parameters in range',
  async (command, [good, bad]) => {
    const { peripheral, p } = await linked();
    await expectRefusal(
      peripheral.call(command, { ...good, connection: 2 }),
      'invalid_conn_handle',
      'connection 2',
    );
    await expectOnlyGoodValuesTaken(peripheral, command, { ...good, connection: p }, bad);
  },
);

test.each([
  ['le_gap_set_conn_timing_parameters', { ...TIMING, min_ce_length: 1, max_ce_length: 9 }],
  ['le_gap_set_advertise_configuration', { handle: 0, configurations: 0x10 }],
  ['le_gap_start_periodic_advertising', { handle: 0, ...INTERVALS, flags: 2 }],
  ['system_linklayer_configure', { key: 4, data: bytes('04000000') }],
])('%s lets a reserved value pass, and points it out', async (command, params) => {
  const { world, hosts } = devices(1);
  const mistakes = observed(world, 'mistake');
  await hosts[0].call(command, params);
  expect(mistakes).toMatchObject([{ rule: 'reserved-value' }]);
});

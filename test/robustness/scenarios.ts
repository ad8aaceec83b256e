/**
 * The sequences of commands that lead to each feature, which chance alone would hardly find. Each is written once: a
 * step lists a command's names in all versions, and a device that has none of them skips it.
 */
import type { DeviceSpec } from '../../emulator/config/schema.ts';
import { image, pieces } from '../stack/dfu/image.ts';
import { bytes, counting } from '../support/bytes.ts';
import { H } from '../support/gatt.ts';
import { Flag, Io } from '../support/pairing.ts';
import type { RandomHost } from './random-host.ts';

/** `a` scans and connects, `b` advertises and serves, and `c` is a third. Each takes the handles and address of its partner. */
export type Cast = Record<'a' | 'b' | 'c', RandomHost>;
type Params = object | ((cast: Cast) => object);
/** A command, a fault, a wait in ms, or steps that depend on how things stand. */
type Step =
  | [actor: keyof Cast, names: string, params?: Params]
  | [actor: keyof Cast, fault: object]
  | number
  | ((cast: Cast) => Step[]);

export interface Scenario {
  /** The commands and events that belong with it. */
  readonly theme: RegExp;
  readonly steps: Step[];
  /** What its devices need in order to get far. */
  readonly settings?: Partial<DeviceSpec>;
}

const PARTNERS = { a: 'b', b: 'a', c: 'b' } as const;
const [a, b, c] = (['a', 'b', 'c'] as const).map((actor) => (names: string, params?: Params): Step => [
  actor,
  names,
  params,
]);

const SERVICE_CHANGED = 3;
/** Writing 1 to it turns robust caching on. */
const CLIENT_FEATURES = 8;

const CREATE_SET = 'advertiser_create_set';
const ADVERTISE = 'legacy_advertiser_start advertiser_start le_gap_start_advertising';
const SCAN = 'scanner_start le_gap_start_discovery';
const STOP_SCAN = 'scanner_stop le_gap_end_procedure';
const PRIVACY = 'gap_set_privacy_mode le_gap_set_privacy_mode';
const CLOSE = 'connection_close le_connection_close';
const NOTIFY = 'gatt_server_send_notification gatt_server_send_characteristic_notification';
const INDICATE = 'gatt_server_send_indication gatt_server_send_characteristic_notification';
const SEND_ON_CHANNEL = 'l2cap_channel_send_data l2cap_coc_send_data';
const RESET = 'system_reboot system_reset';

const advertise = [b(CREATE_SET), b('legacy_advertiser_generate_data'), b(ADVERTISE)];
const connect = [a('connection_open le_gap_connect'), 400];
const link: Step = (cast) => (cast.a.connectionTo(cast.b) ? [] : [...advertise, ...connect]);
const unlink: Step = (cast) => (cast.a.connectionTo(cast.b) ? [a(CLOSE), 150] : []);
const procedure = (name: string, params?: Params) => [a(name, params), 150];
const subscribe = (flags: number) => procedure('gatt_set_characteristic_notification', { flags });
const pair = (flags = 0, ioOfA = Io.none, ioOfB = Io.none) => [
  ...[a('sm_configure', { flags, io_capabilities: ioOfA }), a('sm_set_bondable_mode'), a('sm_set_passkey')],
  ...[b('sm_configure', { flags, io_capabilities: ioOfB }), b('sm_set_bondable_mode'), b('sm_set_passkey')],
  ...[link, a('sm_increase_security'), flags & Flag.mitm ? 3500 : 800],
];
const rejectSignal = (identifier: number): Step => [
  'a',
  { do: 'send-packet', channel: 'signaling', bytes: `01 0${identifier} 0200 0000` },
];
const START_TRAIN =
  'periodic_advertiser_start advertiser_start_periodic_advertising le_gap_start_periodic_advertising';
const train = (start = START_TRAIN) => [b(CREATE_SET), b('periodic_advertiser_set_data'), b(start)];
const trainOfB = ({ b: owner }: Cast) => ({ adv_sid: owner.recent('handle')[0] ?? 0 });
const follow = (actor = a) => [
  actor(SCAN),
  actor('sync_scanner_open sync_open', trainOfB),
  500,
  actor(STOP_SCAN),
];
const pawr = train('pawr_advertiser_start');
const reportStatus = b('system_linklayer_configure', (cast) => ({
  key: 8,
  data: Buffer.of(trainOfB(cast).adv_sid, 1),
}));
const acceptTransfers = a('past_receiver_set_sync_receive_parameters');
const added = ({ b: server }: Cast) => ({ characteristic: server.recent('characteristic')[0] ?? H.stream });
const toA = ({ a: peer, c: own }: Cast) => ({
  address: peer.device.address,
  connection: own.connectionTo(peer) ?? 1,
});

// prettier-ignore
export const SCENARIOS: Record<string, Scenario> = {
  'advertising and scanning': {
    theme: /^(le_gap|gap|ota|scanner|advertiser|legacy|extended)_(?!past)/,
    steps: [
      b(CREATE_SET), b('advertiser_set_report_scan_request le_gap_set_advertise_report_scan_request', { report_scan_req: 1 }),
      b('advertiser_set_timing le_gap_set_advertise_timing', { maxevents: 6 }), b(ADVERTISE),
      a('scanner_set_parameters scanner_set_mode le_gap_set_discovery_type', { scan_mode: 1, scan_type: 1 }), a(SCAN), 200,
      a('le_gap_set_discovery_extended_scan_response', { enable: 1 }), 300,
      b('system_data_buffer_write', { data: counting(240) }), b('system_data_buffer_write', { data: counting(240) }),
      b('extended_advertiser_set_long_data'), b('extended_advertiser_start'), 300, a(STOP_SCAN),
    ],
  },
  'link procedures': {
    theme: /^(le_)?connection_(?!analyzer)/,
    steps: [
      link, a('connection_set_preferred_phy le_connection_set_phy', { phy: 2 }), b('connection_set_data_length'), 200,
      b('connection_set_parameters le_connection_set_parameters', { min_interval: 12 }), 400,
      a('connection_get_rssi le_connection_get_rssi'), a('connection_read_statistics'),
    ],
  },
  'power control': {
    theme: /power/,
    steps: [
      link, a('connection_set_remote_power_reporting'), b('connection_set_power_reporting'), a('connection_get_remote_tx_power'), 200,
      b('connection_set_tx_power', { tx_power: -100 }), 200,
    ],
  },
  subrating: {
    theme: /subrate|connection_set_parameters|latency/,
    steps: [
      link, b('connection_request_subrate', { min_subrate: 2 }), 400, unlink, a('connection_set_default_acceptable_subrate'), link,
      b('connection_request_subrate'), 400, a('connection_request_subrate', { max_subrate: 2 }), 400,
    ],
  },
  'GATT client': {
    theme: /^gatt_(?!server)/,
    steps: [
      link, ...procedure('gatt_discover_primary_services_by_uuid'), ...procedure('gatt_discover_characteristics_by_uuid', { uuid: bytes('192a') }), 500,
      ...procedure('gatt_discover_descriptors'), 200, ...procedure('gatt_read_descriptor_value', { descriptor: H.label }), 
      b('gatt_server_write_attribute_value', { attribute: H.long, value: counting(250) }), ...procedure('gatt_read_characteristic_value', { characteristic: H.long }),
    ],
  },
  'GATT server': {
    theme: /^gatt_server|notification|prepare|execute|confirmation/,
    steps: [
      link, ...procedure('gatt_write_characteristic_value', { characteristic: H.long }),
      ...['gatt_read_characteristic_value', 'gatt_write_characteristic_value', 'gatt_prepare_characteristic_value_write'].flatMap((name) => procedure(name, { characteristic: H.user })),
      ...procedure('gatt_execute_characteristic_value_write', { flags: 1 }), ...subscribe(2), b(INDICATE), 150, ...subscribe(3),
    ],
  },
  'an unconfirmed indication': {
    theme: /indication_timeout/,
    steps: [link, ...subscribe(2), ['a', { do: 'ignore-att', request: 'handle_value_indication', for: '150ms' }], b(INDICATE), 150],
  },
  'database edits': {
    theme: /^gattdb/,
    steps: [
      link, ...procedure('gatt_set_characteristic_notification', { characteristic: SERVICE_CHANGED, flags: 2 }),
      ...procedure('gatt_write_characteristic_value', { characteristic: CLIENT_FEATURES }),
      b('gattdb_new_session'), b('gattdb_add_service'), b('gattdb_add_included_service'), b('gattdb_add_uuid16_characteristic'),
      b('gattdb_add_uuid16_descriptor'), b('gattdb_start_service'), b('gattdb_commit'), 150,
      ...procedure('gatt_set_characteristic_notification', added), b('gatt_server_notify_all', added), a('gatt_read_characteristic_value', added), b('gattdb_new_session'),
    ],
  },
  'pairing by passkey': { theme: /^sm_/, steps: pair(Flag.mitm, Io.keyboard, Io.display) },
  'pairing by comparison': { theme: /^sm_.*confirm/, steps: pair(Flag.mitm | Flag.confirm, Io.yesNo, Io.yesNo) },
  'legacy pairing': {
    theme: /oob|^sm_inc/,
    steps: [...[a, b].map((actor) => actor('sm_set_legacy_oob sm_set_oob_data', { enable: 1, oob_data: counting(16) })), ...pair(), unlink, link, a('sm_increase_security'), 400],
  },
  'pairing that fails': { theme: /^sm_bonding_failed/, steps: pair(Flag.mitm) },
  bonds: {
    theme: /bonding|^sm_(inc|resolve)|connection_close|erase_all/,
    steps: [...pair(), ...subscribe(1), unlink, link, a('sm_increase_security'), 400, a('sm_list_all_bondings')],
  },
  'bonds that the host keeps': {
    theme: /external_bondingdb|set_bonding_data/,
    settings: { externalBonding: true },
    steps: [a(RESET), 100, a(PRIVACY, { privacy: 1, interval: 1 }), a(PRIVACY), ...pair(), ...subscribe(1), unlink, link, a('sm_increase_security'), 400],
  },
  'privacy and lists': {
    theme: /_list_|privacy|whitelist|filter$|resolve_rpa/,
    steps: [
      b(PRIVACY, { privacy: 1, interval: 1 }), b(PRIVACY), ...pair(), unlink,
      a('resolving_list_add_device_by_bonding'), a('accept_list_add_device_by_bonding'), b('accept_list_add_device_by_address'),
      b(PRIVACY, { privacy: 1, interval: 1 }), b('advertiser_configure', { flags: 0x60 }), b(ADVERTISE),
      a('connection_open_with_accept_list'), 400, link,
      a('sm_resolve_rpa', ({ a: central }) => ({ rpa: central.connections.at(-1)?.link.peerAddress.value ?? '40:00:00:00:00:00' })),
    ],
  },
  'directed advertising': {
    theme: /directed|advertiser_(timeout|stop)/,
    steps: [
      unlink, b(CREATE_SET), a(SCAN), b('legacy_advertiser_start_directed', { connect: 1 }), 20, ...connect, unlink,
      b('extended_advertiser_start_directed', { connect: 4 }), 100, a(STOP_SCAN), ...connect,
    ],
  },
  'L2CAP channels': {
    theme: /^l2cap/,
    steps: [
      link, a('l2cap_open_le_channel l2cap_coc_send_connection_request'), 200, a('l2cap_close_channel l2cap_coc_send_disconnection_request'), 200,
      a('l2cap_open_le_channel l2cap_coc_send_connection_request'), 200, a(SEND_ON_CHANNEL), b(SEND_ON_CHANNEL, { data: counting(250) }), 200,
    ],
  },
  'requests that the peer rejects': {
    theme: /l2cap_command_rejected|set_parameters_failed/,
    steps: [
      unlink, link, b('connection_set_parameters le_connection_set_parameters'), rejectSignal(1), 150,
      b('l2cap_open_le_channel l2cap_coc_send_connection_request'), rejectSignal(2), 150,
    ],
  },
  'a host that falls behind': {
    theme: /resource_exhausted/,
    steps: [b(CREATE_SET), b('extended_advertiser_set_data', { data: counting(200) }), b('advertiser_set_timing', { interval_min: 32 }), b('extended_advertiser_start'), a(SCAN), ['a', { do: 'stall', for: '800ms' }], 900, a(STOP_SCAN), b('advertiser_stop')],
  },
  'buffer reports': {
    theme: /^resource|notification|without_response/,
    steps: [
      unlink, b('resource_enable_connection_tx_report'), b('resource_set_report_threshold'), link, ...subscribe(1),
      b(NOTIFY, { value: counting(200) }), b(NOTIFY, { value: counting(200) }), 150,
    ],
  },
  'a periodic train': {
    theme: /periodic|^sync_(?!past|transfer)|connectionless/,
    steps: [...train(), ...follow(), reportStatus, b('cte_transmitter_enable_connectionless_cte'), a('cte_receiver_enable_connectionless_cte'), 300],
  },
  'a train that ends': {
    theme: /sync_closed/,
    steps: [...train(), ...follow(), b('periodic_advertiser_stop le_gap_stop_periodic_advertising'), 1200, a('sync_close')],
  },
  'a train with responses': {
    theme: /^pawr_(?!sync_transfer)/,
    steps: [
      unlink, ...pawr, ...follow(), a('pawr_sync_set_sync_subevents'), 300, b('system_halt', { halt: 1 }), 150, b('system_halt'),
      b('pawr_advertiser_create_connection'), 400,
    ],
  },
  'a transfer by the advertiser': {
    theme: /past|transfer|sync_receive/,
    steps: [link, ...train(), acceptTransfers, b('advertiser_past_transfer'), 500, a('sync_close'), b('periodic_advertiser_stop'), b('pawr_advertiser_start'), b('advertiser_past_transfer'), 500],
  },
  'a transfer by a follower': {
    theme: /^sync_past/,
    steps: [
      ...train(), ...follow(c), a('past_receiver_set_default_sync_receive_parameters'), a(CREATE_SET), a(ADVERTISE),
      c('connection_open', toA), 400, c('sync_past_transfer', toA), 500,
    ],
  },
  'tones on a link': {
    theme: /^cte_.*(connection_|iq_sampling|cte_response|receiver_iq)/,
    steps: [link, b('cte_transmitter_enable_connection_cte cte_transmitter_enable_cte_response'), a('cte_receiver_enable_connection_cte cte_receiver_start_iq_sampling'), 300],
  },
  "the vendor's tones": {
    theme: /silabs|cte_receiver_(configure|set_sync_cte)/,
    steps: [
      b(CREATE_SET), b('le_gap_clear_advertise_configuration'), b('extended_advertiser_start le_gap_start_advertising', { connect: 0 }),
      b('cte_transmitter_enable_silabs_cte'), a('cte_receiver_enable_silabs_cte'), a(SCAN), 300, a(STOP_SCAN),
    ],
  },
  'the connection analyzer': {
    theme: /analyzer|scheduling/,
    steps: [
      link, a('connection_get_scheduling_details'),
      c('connection_analyzer_start', (cast) => cast.a.heard.get('connection_get_scheduling_details')), 200, c('connection_analyzer_stop'),
      a('connection_get_scheduling_details'), c('connection_analyzer_start', (cast) => cast.a.heard.get('connection_get_scheduling_details')), 100, unlink, 1200,
    ],
  },
  coexistence: {
    theme: /^coex/,
    steps: [b('coex_set_options'), ['b', { do: 'deny-coex', rate: 0.5, for: '3s' }], link, ...pawr, ...follow()],
  },
  'radio tests': {
    theme: /dtm/,
    steps: [
      a(RESET), b(RESET), 100, b('cte_transmitter_set_dtm_parameters'), a('cte_receiver_set_dtm_parameters'),
      b('test_dtm_tx_v4 test_dtm_tx'), a('test_dtm_rx'), 10, a('test_dtm_end'), b('test_dtm_end'), 10,
    ],
  },
  'timers, the store and user commands': {
    theme: /^(system|hardware|user|nvm|flash)_/,
    steps: [
      a('system_set_lazy_soft_timer hardware_set_soft_timer', { single_shot: 1 }), a('nvm_save flash_ps_save'),
      a('user_message_to_target'), 150, a('user_message_to_target', { data: bytes('02') }),
    ],
  },
  'an update': {
    theme: /dfu_/,
    steps: [
      ...[pieces(image(), 128).slice(0, 1), pieces(image(), 128)].flatMap((upload) => [
        c('user_reset_to_dfu dfu_reset', { dfu: 1 }), 100, c('dfu_flash_set_address'),
        ...upload.map((data) => c('dfu_flash_upload', { data })), c('dfu_flash_upload_finish'), c(`${RESET} dfu_reset`), 100,
      ]),
    ],
  },
};

/** Sends a scenario's commands. After each step it gives the time to wait, in ms. */
export function* play(steps: Step[], cast: Cast): Generator<number> {
  for (const step of steps) {
    if (typeof step === 'function') yield* play(step(cast), cast);
    else if (typeof step === 'number') yield step;
    else {
      const [actor, names, params] = step;
      if (typeof names !== 'string') cast[actor].suffer(names);
      else
        cast[actor].send(names, typeof params === 'function' ? params(cast) : params, {
          partner: cast[PARTNERS[actor]],
        });
      yield 0;
    }
  }
}

/** Parameters that mostly get past the range checks, to where the state is. */
import { SystemKey } from '../../ps-store/keys.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Fields, FieldType } from '../../stack/bgapi/declaration.ts';
import { FIELD_BYTES, holdsBytes, isArray, toFieldValue } from '../../stack/bgapi/params.ts';
import { bytes, counting } from '../support/bytes.ts';
import { H, LONG_UUID, MAIN_UUID, service, USER_UUID, uuid } from '../support/gatt.ts';
import { PASSKEY } from '../support/pairing.ts';
import { pick } from './effort.ts';

/** What a host has learnt, with the most useful value first. */
export interface Known {
  readonly connections: number[];
  readonly addresses: string[];
  /** The values that the device has lately given for a field. */
  recent(field: string): number[];
}

/** The first value of each list works together with the other first ones. */
type Choices = unknown[] | ((known: Known, field: string) => unknown[]);

const hex = (...texts: string[]) => texts.map(bytes);
const recent = (name?: string) => (known: Known, field: string) => known.recent(name ?? field);

const LENGTHS = [0, 1, 1, 2, 4, 16, 20, 31, 56, 100, 244, 250, 252, 255];
const BUSY_ATTRIBUTES = [H.plain, H.long, H.long, H.user, H.user, H.stream + 1];
const AFTER_BUILT_IN = Math.max(...Object.values(H)) + 2;
const ADDED_ATTRIBUTES = [0, 1, 2, 3, 4, 5].map((offset) => AFTER_BUILT_IN + offset);
const ATTRIBUTES = [
  ...Array(4).fill(BUSY_ATTRIBUTES).flat(),
  3,
  4,
  6,
  8,
  ...Object.values(H),
  ...ADDED_ATTRIBUTES,
];
const NOTIFYING = [H.stream, H.stream, H.alarm, H.encrypted, H.bonded, 3, AFTER_BUILT_IN + 2];
const UUIDS = ['180f', '1801', '2a19', '2803', '2902', MAIN_UUID, LONG_UUID, USER_UUID].map(uuid);
const ADVERTISING_DATA = [...hex('020106', '', '03ff0102'), ...[31, 191, 240].map(counting)];
/** Scan reports, soft timers and PHY changes: hiding any other would blind the invariants. */
const FILTER_COMMANDS = hex('00a0000500', '00a0000107', '00a0000604', '01a0000500', '01a0000107', '02');

/** For each pattern of `command.field`, the first that matches counts. Any other number is 0, 1 or 2. */
// prettier-ignore
const LIKELY: [RegExp, Choices][] = [
  [/characteristic_notification\.connection$/, ({ connections }) => [...connections, ...connections, 0xff]],
  [/\.connection$/, ({ connections }) => [...connections, ...connections, 1]],
  // A device that took another's address would never be told from it.
  [/_set_\w*address\.address$/, []],
  [/\.(address|peer_addr|rpa)$/, ({ addresses }) => addresses],
  [/\.(address_type|peer_addr_type)$/, [0, 0, 0, 1]],
  [/timer\.handle$/, [0, 1, 2, 3, 4]],
  [/\.(handle|advertising_set|adv_sid)$/, (known) => [...known.recent('handle'), 0, 0, 1]],
  [/\.(sync|session|cid|bonding|analyzer)$/, (known, field) => [...known.recent(field), 0]],

  [/^gattdb_.*\.included_service$/, (known) => [H.battery, ...known.recent('service')]],
  [/^gattdb_.*\.(service|characteristic|descriptor|attribute)$/, recent()],
  [/^gattdb_add_service\.property$/, [0, 1]],
  [/^gattdb_.*descriptor\.property$/, [3, 1, 7, 0x201]],
  [/^gattdb_.*descriptor\.uuid$/, [...['2901', '2902', '2904'].map(uuid), uuid(LONG_UUID)]],
  [/^gattdb_.*\.property$/, [0x3e, 0x0a, 0x10, 0x22, 0x10b]],
  [/^gattdb_.*\.value$/, hex('01', '', '01020304')],
  [/\.security$/, [0, 0, 0, 0x49, 0x1ff]], [/\.value_type$/, [2, 1, 3]], [/\.maxlen$/, [20, 0, 255, 512, 600]],

  [/^gatt_(set_characteristic_notif|server_(send_\w*(notif|indic)|notify|read_client)).*\.characteristic$/, NOTIFYING],
  [/^gatt_set_characteristic_notification\.flags$/, [1, 2, 0]],
  [/\.(characteristic|descriptor|attribute)$/, ATTRIBUTES],
  [/\.uuid$|find_attribute\.type$/, UUIDS],
  [/\.service$/, [service(1), service(H.main), service(H.battery, H.helper - 1)]],
  [/\.characteristic_list$/, [Buffer.of(H.plain, 0, H.user, 0), Buffer.of(H.long, 0, H.level, 0, H.bonded, 0)]],
  [/^gatt.*\.start$/, [1, H.plain]], [/^gatt.*\.end$/, [0xffff, H.long]],
  [/\.offset$/, [0, 0, 0, 1, 22]], [/\.max_mtu$/, [247, 23, 50, 250]], [/\.caps$/, [1, 2, 3]],
  [/\.(att_errorcode|errorcode|l2cap_errorcode|result)$/, [0, 0, 0, 0, 0x80]],

  [/\.(spsm|le_psm)$/, [0x80, 0x25]], [/\.(max_sdu|mtu)$/, [512, 23]], [/\.(max_pdu|mps)$/, [250, 23, 100, 252]],
  [/\.(credits?|initial_credit)$/, [4, 1, 0, 100, 0xffff]],

  [/directed\.connect$/, [5, 1, 4, 0]], [/^extended.*\.connect$/, [0, 4, 4, 3]], [/\.connect$/, [2, 2, 2, 2, 0, 3, 4]],
  [/\.discover$/, [2, 2, 2, 0, 1, 3, 4]],
  [/^advertiser_configure\.flags$/, [0, 0, 4, 0x10, 0x20, 0x40, 0x60]],
  [/random_address\.addr_type$/, [2, 1, 3]],
  [/^test_dtm_tx_cw\.packet_type$/, [0xfe, 0xfd]], [/^test_.*\.packet_type$/, [0, 1, 0xfe]], [/^ota.*\.packet_type$/, [2, 4]],
  [/\.(packet_type|scan_rsp)$/, [0, 1, 2, 4, 8]], [/\.configurations$/, [1, 2, 4, 8]],
  [/^pawr.*\.(adv|response)_data$/, [...hex('01', ''), ...[20, 100, 248].map(counting)]],
  [/advertiser.*\.data$|\.adv_data$|buffer_write\.data$/, ADVERTISING_DATA],
  [/(periodic|pawr).*\.flags$/, [2, 2, 3, 0]],
  [/\.interval_min$/, [80, 32]], [/\.interval_max$/, [80, 160]], [/\.duration$/, [0, 0, 50]], [/\.maxevents$/, [0, 0, 3]],
  [/classification\.channel_map$/, hex('ffffffff1f', '0300000000')],
  [/analyzer.*\.channel_map$/, hex('ffffffff1f')], [/\.channel_map$/, [7, 7, 1, 6]],
  [/^scanner.*\.interval$|\.scan_interval$/, [16, 160]], [/\.(scan_)?window$/, [16, 4]], [/\.filter_policy$/, [0, 1, 2, 3]],
  [/(discovery?|scanner_start)\.(discover_)?mode$/, [2, 2, 1]], [/\.(reporting_)?mode$/, [1, 1, 0]],
  [/\.(initiating|scanning|primary)_phy$/, [1, 1, 1, 4]], [/\.(secondary_|central_|peripheral_)?phy$/, [1, 2, 4]],
  [/\.phys$/, [1, 4, 5]], [/\.preferred_phy$/, [2, 1, 4, 8]], [/\.accepted_phy$/, [0xff, 0xff, 1]],

  [/\.num_subevents$/, [2, 1, 4]], [/\.subevent_interval$/, [20, 16]], [/\.response_slot_delay$/, [10, 4]],
  [/\.response_slot_spacing$/, [20, 4]], [/\.response_slots$/, [3, 1]], [/\.response_slot_count$/, [2, 1, 0]],
  [/\.subevents$/, hex('0001', '00', '01', '0302')],

  [/\.min_interval$/, [24, 6, 6]], [/\.max_interval$/, [24, 40, 80]], [/\.latency$/, [0, 0, 4]], [/\.max_ce_length$/, [0xffff, 2]],
  [/\.(supervision_|max_)?timeout$/, [100, 100, 600]], [/analyzer.*\.interval$/, [24, 6]], [/\.hop$/, [5, 16]],
  [/\.min_subrate$/, [1, 2]], [/\.max_subrate$/, [4, 2, 10]],
  [/\.tx_data_len$/, [100, 27, 251]], [/\.tx_time_us$/, [2120, 328, 17_040]],
  [/\.min_power$/, [-30, -300]], [/\.(max_|tx_)?power$/, [0, -300, 80]],
  [/\.low$/, [3100, 500, 0]], [/\.high$/, [3140, 0]], [/\.packet_count$/, [4, 1, 100]],

  [/^sm_configure\.flags$/, [0, 0, 0, 0, 0, 1, 1, 2, 4, 5, 8, 9, 15, 16, 32, 64, 128]],
  [/^sm_set_oob_data\./, [...hex('', ''), Buffer.alloc(16, 1)]], [/remote_oob_data\./, [bytes(''), Buffer.alloc(32, 1)]],
  [/^sm_.*oob\.enable$/, [0, 0, 1]], [/\.(oob_data|irk)$/, [Buffer.alloc(16, 1), bytes('')]],
  [/\.io_capabilities$/, [3, 0, 1, 2, 4]], [/\.passkey$/, [PASSKEY, PASSKEY, PASSKEY, 1, -1]], [/\.confirm$/, [1, 1, 1, 0]],
  [/\.bondable$/, [1, 1, 0]], [/\.minimum_key_size$/, [7, 16]], [/\.max_bonding_count$/, [32, 1, 2]], [/\.key_type$/, [1, 2, 3]],
  [/bonding(db_set)?_data\.type$/, [2, 1, 3, 4, 5, 6, 7, 8, 9]], [/bonding(db_set)?_data\.data$/, [bytes(''), Buffer.alloc(16, 1), Buffer.alloc(10, 1)]],

  [/\.cte_length$/, [20, 2]], [/\.cte_types$/, [7, 1]], [/\.cte_count$/, [1, 2, 16]], [/\.sync_cte_type$/, [0, 0, 1, 0x10]],
  [/\.slot_durations$/, [1, 2]], [/\.switching_pattern$/, hex('000104')],

  [/^system_linklayer_configure\.key$/, [3, 1, 2, 4, 5, 7, 8, 9, 11, 16, 17, 20]],
  [/^system_linklayer_configure\.data$/, hex('07', '01', '0001', '1000', '01000000', '02000000', 'c4d8c4d8c4d8c4d8')],
  [/^(nvm|flash).*\.key$/, [0x4000, 0x4000, 0x4001, ...Object.values(SystemKey)]],
  [/^user_message_to_target\./, hex('010a14', '01ffff', '02', '03', '040102', '050102')],
  [/^user_manage_event_filter\./, FILTER_COMMANDS],
  [/\.mask$/, [0xd00, 0x100]], [/^coex.*\.options$/, [0x500, 0x100, 0]], [/^coex.*\.(priority|request)$/, [175, 255, 0]],
  [/\.dfu$/, [0, 0, 0, 0, 1, 2]], [/\.halt$/, [0, 0, 1]], [/\.time$/, [3277, 0, 32768]], [/\.reserved$/, [0]],
  [/\.(value|data|name)$/, [bytes('01'), ...LENGTHS.map(counting)]],
];

const choicesByField = new Map<string, Choices>();

function choicesFor(key: string) {
  if (!choicesByField.has(key))
    choicesByField.set(key, LIKELY.find(([pattern]) => pattern.test(key))?.[1] ?? [0, 1, 2]);
  return choicesByField.get(key);
}

/** Any value of a type, and often one at the edge. */
function wild(random: Random, type: FieldType) {
  if (holdsBytes(type)) return random.bytes(isArray(type) ? pick(random, LENGTHS) : FIELD_BYTES[type]);
  if (type === 'bd_addr') return random.bytes(6).toString('hex').match(/../g).join(':');
  const count = 2 ** (8 * FIELD_BYTES[type]);
  const min = type.startsWith('int') ? -count / 2 : 0;
  return pick(random, [min, min + count - 1, random.below(40), min + random.below(count)]);
}

/** `variety` is the chance that a field has another value than its first choice. */
export function plausibleParams(random: Random, known: Known, command: string, fields: Fields, variety = 1) {
  const params = {};
  for (const [field, type] of Object.entries(fields)) {
    const choices = choicesFor(`${command}.${field}`);
    const values = typeof choices === 'function' ? choices(known, field) : choices;
    const varies = random.chance(variety);
    const likely = varies
      ? pick(random, values)
      : values.find((each) => toFieldValue(type, each) !== undefined);
    params[field] =
      (varies && random.chance(0.04) ? undefined : toFieldValue(type, likely)) ?? wild(random, type);
  }
  return params;
}

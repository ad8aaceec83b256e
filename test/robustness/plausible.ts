/** Parameters that mostly get past the range checks, to where the state is. */
import { SystemKey } from '../../ps-store/keys.ts';
import type { Random } from '../../radio/base/random.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { bytes } from '../support/bytes.ts';
import { H, LONG_UUID, MAIN_UUID, service, USER_UUID, uuid } from '../support/gatt.ts';
import { PASSKEY } from '../support/pairing.ts';
import { pick } from './effort.ts';

/** What a host knows of its surroundings. */
interface Known {
  readonly connections: number[];
  readonly addresses: string[];
}

const RANGES = {
  uint8: [0, 0xff],
  int8: [-0x80, 0x7f],
  uint16: [0, 0xffff],
  int16: [-0x8000, 0x7fff],
  uint32: [0, 0xffffffff],
  int32: [-0x80000000, 0x7fffffff],
};
const LENGTHS = [0, 1, 1, 2, 4, 16, 20, 31, 56, 100, 244, 250];
const BUSY_ATTRIBUTES = [H.plain, H.long, H.long, H.user, H.user, H.stream + 1];
const ATTRIBUTES = [3, 4, 6, 8, ...Object.values(H), ...Array(4).fill(BUSY_ATTRIBUTES).flat()];
const UUIDS = ['1801', '180f', '2a19', '2803', '2902', MAIN_UUID, LONG_UUID, USER_UUID].map(uuid);
const OOB_DATA = [bytes(''), bytes(''), Buffer.alloc(16, 1)];

/** By the name of a command and its field, or of the field alone. Any other number is 0, 1 or 2. */
const LIKELY = {
  'gatt_set_characteristic_notification.characteristic': [3, H.stream, H.alarm, H.encrypted, H.bonded],
  'gatt_server_send_characteristic_notification.characteristic': [H.stream, H.alarm, H.encrypted, H.bonded],
  'gatt_server_find_attribute.type': UUIDS,
  'le_gap_start_advertising.discover': [2, 2, 2, 0, 1, 3, 4],
  'le_gap_start_advertising.connect': [2, 2, 2, 2, 0, 3, 4],
  'le_gap_set_advertise_random_address.addr_type': [1, 2, 3],
  'le_gap_set_long_advertising_data.packet_type': [0, 1, 2, 4, 8],
  'sm_configure.flags': [0, 0, 0, 0, 0, 1, 1, 2, 4, 5, 8, 9, 15, 16],
  'sm_set_oob_data.oob_data': OOB_DATA,
  'sm_set_sc_remote_oob_data.oob_data': [bytes(''), Buffer.alloc(32, 1)],
  'sm_use_sc_oob.enable': [0, 0, 0, 1],
  'system_linklayer_configure.key': [1, 2, 3, 4, 5, 7, 9],
  'system_linklayer_configure.data': [bytes('01'), bytes('07'), bytes('01000000'), bytes('02000000')],
  'le_gap_set_data_channel_classification.channel_map': [bytes('ffffffff1f'), bytes('0300000000')],
  ...{ characteristic: ATTRIBUTES, descriptor: ATTRIBUTES, attribute: ATTRIBUTES, uuid: UUIDS },
  service: [service(1), service(H.main), service(H.battery, H.helper - 1)],
  characteristic_list: [Buffer.of(H.plain, 0, H.user, 0), Buffer.of(H.long, 0, H.level, 0, H.bonded, 0)],
  ...{ offset: [0, 0, 0, 1, 22], maxlen: [0, 10, 600], max_mtu: [23, 50, 247, 250] },
  ...{ att_errorcode: [0, 0, 0, 0x80], caps: [1, 2, 3], reserved: [0] },
  ...{ min_interval: [6, 6, 24], max_interval: [24, 40, 80], latency: [0, 0, 4], timeout: [100, 100, 600] },
  ...{ interval_min: [32, 80], interval_max: [80, 160], duration: [0, 0, 50], maxevents: [0, 0, 3] },
  ...{
    scan_interval: [16, 160],
    scan_window: [4, 16],
    channel_map: [7, 7, 1, 6],
    max_ce_length: [2, 0xffff],
  },
  ...{ phy: [1, 2, 4], preferred_phy: [1, 2, 4, 8], accepted_phy: [0xff, 0xff, 1], phys: [1, 4, 5] },
  ...{
    initiating_phy: [1, 1, 1, 4],
    scanning_phy: [1, 1, 4],
    primary_phy: [1, 1, 4],
    secondary_phy: [1, 2, 4],
  },
  ...{ handle: [0, 0, 1], adv_sid: [0, 1], address_type: [0, 0, 0, 1], configurations: [1, 2, 4, 8] },
  ...{ scan_rsp: [0, 1, 2, 4, 8], mode: [2, 2, 1], power: [-300, 0, 80], time: [0, 3277, 32768] },
  ...{ io_capabilities: [0, 1, 2, 3, 4], passkey: [PASSKEY, PASSKEY, PASSKEY, 1, -1], confirm: [1, 1, 1, 0] },
  ...{ bondable: [1, 1, 0], minimum_key_size: [7, 16], max_bonding_count: [1, 2, 32] },
  ...{ cte_length: [2, 20], cte_types: [7, 1], slot_durations: [1, 2], switching_pattern: [bytes('000104')] },
  ...{ dfu: [0, 0, 0, 0, 1, 2], halt: [0, 0, 1], key: [0x4000, 0x4001, ...Object.values(SystemKey)] },
};

/** Any value of a type, and often one at the edge. */
function wild(random: Random, type: string) {
  if (type === 'uint8array') return random.bytes(pick(random, LENGTHS));
  if (type === 'bd_addr') return random.bytes(6).toString('hex').match(/../g).join(':');
  const [min, max] = RANGES[type];
  return pick(random, [min, max, random.below(40), min + random.below(max - min)]);
}

function likely(random: Random, known: Known, command: string, field: string, type: string) {
  if (field === 'connection') return pick(random, known.connections) ?? 1;
  // A device that took another's address would never be told from it.
  if (type === 'bd_addr') return command.includes('_set_') ? undefined : pick(random, known.addresses);
  const choices = LIKELY[`${command}.${field}`] ?? LIKELY[field] ?? [0, 1, 2];
  const value = pick(random, choices);
  return Buffer.isBuffer(value) === (type === 'uint8array') ? value : undefined;
}

export function plausibleParams(random: Random, known: Known, command: string) {
  const valueOf = (field: string, type: string) =>
    (random.chance(0.96) ? likely(random, known, command, field, type) : undefined) ?? wild(random, type);
  return Object.fromEntries(
    Object.entries<string>(commands[command].params).map(([field, type]) => [field, valueOf(field, type)]),
  );
}

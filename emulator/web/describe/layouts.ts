/** The fields of link-layer control PDUs and of L2CAP signaling, in the specification's order. */
import { hex } from '../../../radio/base/bytes.ts';
import { CHANNEL_RESULTS } from '../../../stack/l2cap/channel.ts';
import type { Field } from '../protocol/rows.ts';

/** A field with no name is skipped. */
type Part = readonly [name: string, bytes: number, format: (value: Buffer) => string];
type Layout = readonly Part[];

const unsigned = (value: Buffer): number => value.readUIntLE(0, value.length);

const count = (name: string, bytes = 2): Part => [name, bytes, (value) => String(unsigned(value))];
const scaled = (name: string, factor: number, unit: string): Part => [
  name,
  2,
  (value) => `${unsigned(value) * factor}${unit}`,
];
const code = (name: string, bytes = 2): Part => [name, bytes, (value) => hex(unsigned(value), 2 * bytes)];
const decibels = (name: string, unit: string): Part => [name, 1, (value) => `${value.readInt8(0)}${unit}`];
const raw = (name: string, bytes: number): Part => [name, bytes, (value) => value.toString('hex')];
const phys = (name: string, names = ['1M', '2M', 'coded']): Part => [
  name,
  1,
  (value) => names.filter((_, bit) => unsigned(value) & (1 << bit)).join('|') || 'none',
];

const interval = (name: string): Part => scaled(name, 1.25, 'ms');
const LATENCY = count('latency');
const TIMEOUT = scaled('timeout', 10, 'ms');
const INSTANT = count('instant');
const TX_POWER = decibels('tx_power', 'dBm');
const DELTA = decibels('delta', 'dB');
const TONE: Part = [
  'tone',
  1,
  (value) => `${(unsigned(value) & 0x1f) * 8}us ${unsigned(value) >> 6 ? 'AoD' : 'AoA'}`,
];
const POWER_PHYS = ['1M', '2M', 'S8', 'S2'];

const PARAMETER_RANGE = [interval('min_interval'), interval('max_interval'), LATENCY, TIMEOUT];
const FEATURES = [raw('features', 8)];
const LENGTHS = [
  count('rx_bytes'),
  scaled('rx_time', 1, 'us'),
  count('tx_bytes'),
  scaled('tx_time', 1, 'us'),
];
const PHYS = [phys('tx'), phys('rx')];
const SYNC = [count('service_data'), raw('', 2), interval('interval')];

/** Core Vol 6, Part B, 2.4.2. Those that are not here are shown in hex. */
export const CONTROL_LAYOUTS: Readonly<Record<string, Layout>> = {
  LL_CONNECTION_UPDATE_IND: [raw('', 3), interval('interval'), LATENCY, TIMEOUT, INSTANT],
  LL_CHANNEL_MAP_IND: [raw('map', 5), INSTANT],
  LL_ENC_REQ: [raw('rand', 8), code('ediv'), raw('skd', 8), raw('iv', 4)],
  LL_ENC_RSP: [raw('skd', 8), raw('iv', 4)],
  LL_UNKNOWN_RSP: [code('opcode', 1)],
  LL_FEATURE_REQ: FEATURES,
  LL_FEATURE_RSP: FEATURES,
  LL_PERIPHERAL_FEATURE_REQ: FEATURES,
  LL_VERSION_IND: [count('version', 1), code('company'), code('subversion')],
  LL_CONNECTION_PARAM_REQ: PARAMETER_RANGE,
  LL_CONNECTION_PARAM_RSP: PARAMETER_RANGE,
  LL_LENGTH_REQ: LENGTHS,
  LL_LENGTH_RSP: LENGTHS,
  LL_PHY_REQ: PHYS,
  LL_PHY_RSP: PHYS,
  LL_PHY_UPDATE_IND: [phys('from_central'), phys('from_peripheral'), INSTANT],
  LL_CTE_REQ: [TONE],
  LL_PERIODIC_SYNC_IND: SYNC,
  LL_PERIODIC_SYNC_WR_IND: SYNC,
  LL_POWER_CONTROL_REQ: [phys('phy', POWER_PHYS), DELTA, TX_POWER],
  LL_POWER_CONTROL_RSP: [raw('', 1), DELTA, TX_POWER],
  LL_POWER_CHANGE_IND: [phys('phy', POWER_PHYS), raw('', 1), DELTA, TX_POWER],
  LL_SUBRATE_REQ: [count('min_factor'), count('max_factor'), LATENCY, count('continuation'), TIMEOUT],
  LL_SUBRATE_IND: [count('factor'), count('base_event'), LATENCY, count('continuation'), TIMEOUT],
};

const CHANNEL_TERMS = [count('mtu'), count('mps'), count('credits')];
const CHANNEL_RESULT: Part = [
  'result',
  2,
  (value) => CHANNEL_RESULTS[unsigned(value)] ?? hex(unsigned(value), 4),
];
const CHANNEL_ENDS = [code('destination'), code('source')];

/** By code (Core Vol 3, Part A, 4). */
export const SIGNALING = new Map<number | undefined, readonly [name: string, Layout]>([
  [0x01, ['L2CAP_COMMAND_REJECT_RSP', [code('reason')]]],
  [0x06, ['L2CAP_DISCONNECTION_REQ', CHANNEL_ENDS]],
  [0x07, ['L2CAP_DISCONNECTION_RSP', CHANNEL_ENDS]],
  [0x12, ['L2CAP_CONNECTION_PARAMETER_UPDATE_REQ', PARAMETER_RANGE]],
  [0x13, ['L2CAP_CONNECTION_PARAMETER_UPDATE_RSP', [code('result')]]],
  [0x14, ['L2CAP_LE_CREDIT_BASED_CONNECTION_REQ', [code('spsm'), code('source'), ...CHANNEL_TERMS]]],
  [0x15, ['L2CAP_LE_CREDIT_BASED_CONNECTION_RSP', [code('destination'), ...CHANNEL_TERMS, CHANNEL_RESULT]]],
  [0x16, ['L2CAP_FLOW_CONTROL_CREDIT_IND', [code('channel'), count('credits')]]],
]);

/** As many fields as the bytes hold. */
export function readLayout(layout: Layout, data: Buffer): Field[] {
  const fields: Field[] = [];
  let offset = 0;
  for (const [name, bytes, format] of layout) {
    if (offset + bytes > data.length) break;
    if (name) fields.push([name, format(data.subarray(offset, offset + bytes))]);
    offset += bytes;
  }
  return fields;
}

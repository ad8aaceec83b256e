/** What the numbers in messages stand for, where a person could not tell at a glance. It holds for both dialects. */
import { hex } from '../../radio/base/bytes.ts';
import { CHANNEL_RESULTS } from '../l2cap/channel.ts';

export interface FieldMeaning {
  /** For someone who fills the field in. */
  readonly hint?: string;
  readonly of: (value: number) => string | undefined;
}

function choices(names: Readonly<Record<number, string>>): FieldMeaning {
  const listed = Object.entries(names).map(([value, name]) => `${value} ${name}`);
  return { hint: listed.join(', '), of: (value) => names[value] };
}

function time(unitMs: number, unit = `${unitMs} ms`): FieldMeaning {
  return {
    hint: `in units of ${unit}`,
    of: (value) => (value === 0 ? undefined : `${Number((value * unitMs).toFixed(3))} ms`),
  };
}

const IN_HEX: FieldMeaning = { of: (value) => hex(value, 4) };

/** By `message.field`. The first that matches counts. */
const MEANINGS: readonly (readonly [RegExp, FieldMeaning])[] = [
  [/\.((min|max|adv|periodic|subevent)_interval)$/, time(1.25)],
  [/(connection_parameters|analyzer_start|scheduling_details)\.interval$/, time(1.25)],
  [/(periodic|pawr).*\.interval_(min|max)$/, time(1.25)],
  [/\.(interval_(min|max)|scan_interval|scan_window)$|^scanner_.*\.(interval|window)$/, time(0.625)],
  [/\.(max_|supervision_)?timeout$/, time(10)],
  [/soft_timer\.time$/, time(1000 / 32768, '1/32768 s')],
  [/^(flash_ps|nvm)_.*\.key$|^l2cap_.*(cid|psm)$|\.access_address$/, IN_HEX],
  [/^l2cap_.*errorcode$/, choices(CHANNEL_RESULTS)],
  [/phy_status\.phy$/, choices({ 1: '1M', 2: '2M', 4: 'Coded S=8', 8: 'Coded S=2' })],
  [/\.(initiating|primary|secondary|adv)_phy$/, choices({ 1: '1M', 2: '2M', 4: 'Coded' })],
  [/\.(role|master)$/, choices(['peripheral', 'central'])],
  [/\.discover$/, choices(['not discoverable', 'limited', 'general', 'broadcast', 'own data'])],
  [
    /\.connect$/,
    choices([
      'not connectable',
      'directed, high duty',
      'connectable and scannable',
      'scannable only',
      'connectable only',
      'directed, low duty',
    ]),
  ],
  [
    /\.security_mode$/,
    choices(['not encrypted', 'encrypted', 'authenticated', 'authenticated, Secure Connections']),
  ],
  [
    /\.io_capabilities$/,
    choices(['DisplayOnly', 'DisplayYesNo', 'KeyboardOnly', 'NoInputNoOutput', 'KeyboardDisplay']),
  ],
  [
    /\.att_opcode$/,
    choices({
      0x08: 'read by type',
      0x09: 'read by type',
      0x0a: 'read',
      0x0b: 'read',
      0x0c: 'read blob',
      0x0d: 'read blob',
      0x0e: 'read multiple',
      0x0f: 'read multiple',
      0x12: 'write',
      0x16: 'prepare write',
      0x18: 'execute write',
      0x1b: 'notification',
      0x1d: 'indication',
      0x52: 'write without response',
    }),
  ],
  [/\.status_flags$/, choices({ 1: 'subscription', 2: 'confirmation' })],
  [
    /\.client_config(_flags)?$|characteristic_notification\.flags$/,
    choices(['off', 'notifications', 'indications', 'both']),
  ],
  [/\.data_status$/, choices({ 0: 'complete', 1: 'more follows', 2: 'truncated', 0xff: 'not received' })],
  [/\.cte_type$/, choices({ 0: 'AoA', 1: 'AoD 1 us', 2: 'AoD 2 us', 0xff: 'none' })],
  [
    /^external_bondingdb_.*\.type$/,
    choices([
      'address',
      'address type',
      'remote LTK',
      'local LTK',
      'remote EDIV and Rand',
      'local EDIV and Rand',
      'IRK',
      'metadata',
      'subscriptions',
      'client features',
      'database hash',
    ]),
  ],
];

const found = new Map<string, FieldMeaning | undefined>();

/** For a field that a dialect declares. */
export function meaningOf(message: string, field: string): FieldMeaning | undefined {
  const key = `${message}.${field}`;
  if (!found.has(key)) found.set(key, MEANINGS.find(([pattern]) => pattern.test(key))?.[1]);
  return found.get(key);
}

/** Whether a message's `data` or `adv_data` holds AD structures. */
export function carriesAdvertisingData(message: string): boolean {
  return /adv.*_data$|scan(ner)?_.*(report|response)$|sync_(data|report|subevent_report)$/.test(message);
}

/** Advertising data in words (Core Specification Supplement, Part A). Any bytes may be given. */
import { printable } from '../../../gatt-db/input/input-error.ts';
import { formatUuid } from '../../../gatt-db/uuid.ts';
import { adFields, AdType, describeMalformed } from '../../../radio/advertising-data.ts';
import { hex, reversed } from '../../../radio/base/bytes.ts';
import { decodeUrl } from '../../config/eddystone-url.ts';
import type { Field } from '../protocol/rows.ts';
import { nameOfUuid } from './gatt-values.ts';

/** Undefined if the value has the wrong size for its type. */
type Decoder = (value: Buffer) => Field | undefined;

/** By bit. */
const FLAGS = ['limited discoverable', 'general discoverable', 'no BR/EDR'];
/** Bluetooth Assigned Numbers, 7.1. */
const COMPANIES = new Map([
  [0x0047, 'Bluegiga'],
  [0x004c, 'Apple'],
  [0x02ff, 'Silicon Labs'],
]);
const IBEACON = /^4c000215.{42}$/;
const EDDYSTONE_URL = /^aafe10.{4}/;
const EDDYSTONE_UID = /^aafe00..(.{20})(.{12})/;
const INTERVAL_UNIT_MS = 1.25;

function uuidText(uuid: Buffer): string {
  const text = formatUuid(uuid);
  const name = nameOfUuid(text);
  return name ? `${name} (${text})` : text;
}

function uuidList(label: string, uuidBytes: number): Decoder {
  return (value) => {
    if (value.length % uuidBytes !== 0) return undefined;
    const uuids = Array.from({ length: value.length / uuidBytes }, (_, index) =>
      uuidText(value.subarray(index * uuidBytes, (index + 1) * uuidBytes)),
    );
    return [label, uuids.join(', ') || 'none'];
  };
}

function sized(bytes: number, label: string, read: (value: Buffer) => string): Decoder {
  return (value) => (value.length === bytes ? [label, read(value)] : undefined);
}

function name(label: string): Decoder {
  return (value) => [label, `"${printable(value.toString())}"`];
}

function flags(value: Buffer): string {
  const bits = value.readUInt8(0);
  const known = bits >> FLAGS.length === 0 && FLAGS.filter((_, bit) => bits & (1 << bit)).join(', ');
  return known || hex(bits);
}

function serviceData(uuidBytes: number): Decoder {
  return (value) =>
    value.length < uuidBytes
      ? undefined
      : ['Service data', `${uuidText(value.subarray(0, uuidBytes))}: ${value.toString('hex', uuidBytes)}`];
}

function eddystone(value: Buffer): Field | undefined {
  const digits = value.toString('hex');
  if (EDDYSTONE_URL.test(digits)) return ['Eddystone URL', printable(decodeUrl(value.subarray(4)))];
  const [, namespace, instance = ''] = EDDYSTONE_UID.exec(digits) ?? [];
  return namespace ? ['Eddystone UID', `namespace ${namespace}, instance ${instance}`] : undefined;
}

function manufacturerData(value: Buffer): Field | undefined {
  if (IBEACON.test(value.toString('hex'))) {
    const uuid = formatUuid(reversed(value.subarray(4, 20)));
    const [major, minor, rssi] = [value.readUInt16BE(20), value.readUInt16BE(22), value.readInt8(24)];
    return ['iBeacon', `${uuid}, major ${major}, minor ${minor}, ${rssi} dBm at 1 m`];
  }
  if (value.length < 2) return undefined;
  const company = value.readUInt16LE(0);
  return ['Manufacturer data', `${COMPANIES.get(company) ?? hex(company, 4)}: ${value.toString('hex', 2)}`];
}

const DECODERS = new Map<number, Decoder>([
  [AdType.flags, sized(1, 'Flags', flags)],
  [AdType.someUuids16, uuidList('Some services', 2)],
  [AdType.allUuids16, uuidList('Services', 2)],
  [AdType.someUuids128, uuidList('Some services', 16)],
  [AdType.allUuids128, uuidList('Services', 16)],
  [AdType.shortenedName, name('Shortened name')],
  [AdType.completeName, name('Name')],
  [AdType.txPowerLevel, sized(1, 'TX power', (value) => `${value.readInt8(0)} dBm`)],
  [
    AdType.connectionIntervalRange,
    sized(4, 'Connection interval', (value) => {
      const range = [0, 2].map((offset) => value.readUInt16LE(offset) * INTERVAL_UNIT_MS);
      return `${range.join(' to ')} ms`;
    }),
  ],
  [AdType.serviceData16, (value) => eddystone(value) ?? serviceData(2)(value)],
  [AdType.appearance, sized(2, 'Appearance', (value) => hex(value.readUInt16LE(0), 4))],
  [AdType.serviceData128, serviceData(16)],
  [AdType.manufacturerData, manufacturerData],
]);

export function decodeAdvertisingData(data: Buffer): Field[] {
  const fields = [...adFields(data)].map(
    ({ type, value }): Field => DECODERS.get(type)?.(value) ?? [`Type ${hex(type)}`, value.toString('hex')],
  );
  const malformed = describeMalformed(data);
  return malformed === undefined ? fields : [...fields, ['Malformed', malformed]];
}

/** For data that may be a fragment, or not be made of structures at all. */
export function decodeIfWhole(data: Buffer): Field[] | undefined {
  return describeMalformed(data) === undefined ? decodeAdvertisingData(data) : undefined;
}

/** The one thing that tells a person most about an advertiser: its name, or else its last structure. */
export function headlineOf(decoded: readonly Field[]): string | undefined {
  const named = decoded.find(([label]) => /name$/i.test(label));
  return named?.[1] ?? decoded.findLast(([label]) => label !== 'Flags')?.join(' ');
}

/** Advertising data is a run of structures: length, type, value (Core Vol 3, Part C, 11). */
import { pack } from './base/bytes.ts';
import type { ReceivedCte } from './cte.ts';

export const MAX_LEGACY_DATA_BYTES = 31;
export const MAX_EXTENDED_DATA_BYTES = 1650;
export const AD_HEADER_BYTES = 2;

/** Bluetooth Assigned Numbers, 2.3. */
export const AdType = {
  flags: 0x01,
  someUuids16: 0x02,
  allUuids16: 0x03,
  someUuids128: 0x06,
  allUuids128: 0x07,
  shortenedName: 0x08,
  completeName: 0x09,
  txPowerLevel: 0x0a,
  connectionIntervalRange: 0x12,
  serviceData16: 0x16,
  appearance: 0x19,
  deviceAddress: 0x1b,
  serviceData128: 0x21,
  responseTiming: 0x32,
  manufacturerData: 0xff,
} as const;

/** The bits of the flags structure (Core Specification Supplement, Part A, 1.3). */
export const AdFlag = { limitedDiscoverable: 0x01, generalDiscoverable: 0x02, noBrEdr: 0x04 } as const;

export type DataStatus = 'complete' | 'more' | 'truncated';

/** One received packet. Chained data comes as several, all but the last with status `more`. */
export interface ReceivedData {
  readonly data: Buffer;
  readonly status: DataStatus;
  readonly rssiDbm: number;
  readonly txPowerDbm: number | undefined;
  readonly cte?: ReceivedCte | undefined;
}

export interface AdField {
  readonly type: number;
  readonly value: Buffer;
}

export function adStructure(type: number, value: Buffer): Buffer {
  return pack(value.length + 1, type, value);
}

/** The structures in any bytes, up to a length of zero. The last may be shorter than its length says. */
export function* adFields(data: Buffer): Generator<AdField> {
  for (let offset = 0, length = data[0]; length; offset += length + 1, length = data[offset]) {
    const type = data[offset + 1];
    if (type !== undefined)
      yield { type, value: data.subarray(offset + AD_HEADER_BYTES, offset + length + 1) };
  }
}

/** The value of the first structure of this type that has one. */
function findStructure(data: Buffer, type: number): Buffer | undefined {
  for (const field of adFields(data)) if (field.type === type && field.value.length > 0) return field.value;
  return undefined;
}

/** The first byte of the flags; 0 if the data holds none. */
export function readFlags(data: Buffer): number {
  return findStructure(data, AdType.flags)?.[0] ?? 0;
}

export function readName(data: Buffer): string | undefined {
  return (findStructure(data, AdType.completeName) ?? findStructure(data, AdType.shortenedName))?.toString();
}

/** Says how the data breaks the format, if it does. A length of zero ends it early, which is allowed. */
export function describeMalformed(data: Buffer): string | undefined {
  for (let offset = 0, length = data[0]; length; offset += length + 1, length = data[offset]) {
    const remaining = data.length - offset - 1;
    if (length > remaining) {
      return `the structure at offset ${offset} has length ${length}, but only ${remaining} bytes follow`;
    }
  }
  return undefined;
}

/** Advertising data is a run of structures: length, type, value (Core Vol 3, Part C, 11). */
import { pack } from '../../radio/bytes.ts';

/** From Bluetooth Assigned Numbers. */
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
} as const;

/** The bits of the flags structure (Core Specification Supplement, Part A, 1.3). */
export const AdFlag = { limitedDiscoverable: 0x01, generalDiscoverable: 0x02, noBrEdr: 0x04 } as const;

export const AD_HEADER_BYTES = 2;

export function adStructure(type: number, value: Buffer): Buffer {
  return pack(value.length + 1, type, value);
}

/** The value of the first structure of this type that has one. Any bytes may be given. */
export function findStructure(data: Buffer, type: number): Buffer | undefined {
  for (let offset = 0, length = data[0]; length; offset += length + 1, length = data[offset]) {
    if (length > 1 && data[offset + 1] === type)
      return data.subarray(offset + AD_HEADER_BYTES, offset + length + 1);
  }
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

/** A UUID as ATT and BGAPI carry it: 2 or 16 bytes, little-endian. */
export type Uuid = Buffer;

export function uuid16(value: number): Uuid {
  return Buffer.of(value & 0xff, value >> 8);
}

/** The types that GATT itself defines or reads (Bluetooth Assigned Numbers). */
export const Uuids = {
  genericAccess: uuid16(0x1800),
  genericAttribute: uuid16(0x1801),
  txPowerService: uuid16(0x1804),
  primaryService: uuid16(0x2800),
  secondaryService: uuid16(0x2801),
  include: uuid16(0x2802),
  characteristic: uuid16(0x2803),
  extendedProperties: uuid16(0x2900),
  userDescription: uuid16(0x2901),
  clientConfiguration: uuid16(0x2902),
  serverConfiguration: uuid16(0x2903),
  presentationFormat: uuid16(0x2904),
  aggregateFormat: uuid16(0x2905),
  deviceName: uuid16(0x2a00),
  appearance: uuid16(0x2a01),
  preferredConnectionParameters: uuid16(0x2a04),
  serviceChanged: uuid16(0x2a05),
  txPowerLevel: uuid16(0x2a07),
  clientSupportedFeatures: uuid16(0x2b29),
  databaseHash: uuid16(0x2b2a),
} as const;

const BASE_UUID = Buffer.from('0000000000001000800000805f9b34fb', 'hex').reverse();
const SHORT_UUID_OFFSET = 12;

/** Compares as ATT does: a 16-bit UUID equals its 128-bit form. */
export function sameUuid(a: Uuid, b: Uuid): boolean {
  if (a.length === 2 && b.length === 2) return a[0] === b[0] && a[1] === b[1];
  return expanded(a).equals(expanded(b));
}

const DECLARATION_TYPES = [Uuids.primaryService, Uuids.secondaryService, Uuids.include, Uuids.characteristic];

export function isDeclarationType(type: Uuid): boolean {
  return DECLARATION_TYPES.some((each) => sameUuid(each, type));
}

function expanded(uuid: Uuid): Uuid {
  if (uuid.length !== 2) return uuid;
  const full = Buffer.from(BASE_UUID);
  full.set(uuid, SHORT_UUID_OFFSET);
  return full;
}

/** The 16-bit form of a UUID that has one; otherwise the UUID itself. */
export function shortened(uuid: Uuid): Uuid {
  const short = uuid.subarray(SHORT_UUID_OFFSET, SHORT_UUID_OFFSET + 2);
  return uuid.length > 2 && sameUuid(short, uuid) ? short : uuid;
}

/** Reads `180f` or `1d14d6ee-fd63-4fa1-bfa4-8f47b42119f0`, also with `0x` or in Windows' braces. */
export function parseUuid(text: string): Uuid | undefined {
  const digits = text
    .trim()
    .replace(/^0x|^{(.*)}$/i, '$1')
    .replaceAll('-', '');
  return /^([0-9a-f]{4}|[0-9a-f]{32})$/i.test(digits) ? Buffer.from(digits, 'hex').reverse() : undefined;
}

export function formatUuid(uuid: Uuid): string {
  return Buffer.from(uuid)
    .reverse()
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, '$1-$2-$3-$4-$5');
}

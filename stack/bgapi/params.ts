/** A message's parameters, made from or checked against its declaration. */
import { ADDRESS_BYTES, isAddress } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import type { Fields, FieldType } from './declaration.ts';
import { MAX_PAYLOAD_BYTES } from './frame.ts';
import type { AnyParams } from './messages.ts';

const MAX_ARRAY_BYTES = 255;

/** For an array, the size of its length. */
export const FIELD_BYTES: Readonly<Record<FieldType, number>> = {
  uint8: 1,
  int8: 1,
  uint16: 2,
  int16: 2,
  errorcode: 2,
  uint32: 4,
  int32: 4,
  bd_addr: ADDRESS_BYTES,
  uint8array: 1,
  uint16array: 2,
  bytes2: 2,
  bytes3: 3,
  bytes5: 5,
  bytes10: 10,
  bytes16: 16,
};

const HOLD_BYTES = new Set(Object.keys(FIELD_BYTES).filter((type) => /array$|^bytes/.test(type)));

export function isArray(type: FieldType): boolean {
  return type === 'uint8array' || type === 'uint16array';
}

export function holdsBytes(type: FieldType): boolean {
  return HOLD_BYTES.has(type);
}

function blankOf(type: FieldType): AnyParams[string] {
  if (type === 'bd_addr') return '00:00:00:00:00:00';
  if (isArray(type)) return NO_BYTES;
  return holdsBytes(type) ? Buffer.alloc(FIELD_BYTES[type]) : 0;
}

/** All zeros and empty arrays: what a refused command returns beside its result. */
export function blankParams(fields: Fields): Record<string, AnyParams[string]> {
  const params: Record<string, AnyParams[string]> = {};
  for (const [name, type] of Object.entries(fields)) params[name] = blankOf(type);
  return params;
}

function numberRange(type: FieldType): [min: number, max: number] {
  const max = 0xffffffff >>> (32 - 8 * FIELD_BYTES[type]);
  return type.startsWith('int') ? [~(max >>> 1), max >>> 1] : [0, max];
}

/** A value in the form that messages hold, or undefined if it does not fit the type. */
export function toFieldValue(type: FieldType, value: unknown): AnyParams[string] | undefined {
  if (holdsBytes(type)) {
    if (!(value instanceof Uint8Array)) return undefined;
    const fits = isArray(type) ? value.length <= MAX_ARRAY_BYTES : value.length === FIELD_BYTES[type];
    return fits ? Buffer.from(value) : undefined;
  }
  if (type === 'bd_addr')
    return typeof value === 'string' && isAddress(value) ? value.toLowerCase() : undefined;
  const [min, max] = numberRange(type);
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max
    ? value
    : undefined;
}

/** What `toFieldValue` accepts, in words. */
export function describeFieldType(type: FieldType): string {
  if (holdsBytes(type))
    return isArray(type) ? `at most ${MAX_ARRAY_BYTES} bytes` : `${FIELD_BYTES[type]} bytes`;
  if (type === 'bd_addr') return 'an address such as 00:0b:57:00:00:01';
  return `a whole number from ${numberRange(type).join(' to ')}`;
}

/** Throws a TypeError that names the message and the field at fault. */
export function checkParams(message: string, fields: Fields, given: object): AnyParams {
  const params: Record<string, AnyParams[string]> = {};
  for (const name in fields) {
    const type = fields[name] ?? 'uint8';
    const value = toFieldValue(type, Reflect.get(given, name));
    if (value === undefined) throw new TypeError(`${message}: ${name} must be ${describeFieldType(type)}`);
    params[name] = value;
  }
  return params;
}

/** Whether a message with these parameters fits in one frame. */
export function fitsPayload(fields: Fields, params: AnyParams): boolean {
  let bytes = 0;
  for (const [name, type] of Object.entries(fields)) {
    const value = params[name];
    bytes += FIELD_BYTES[type] + (typeof value === 'object' && isArray(type) ? value.length : 0);
  }
  return bytes <= MAX_PAYLOAD_BYTES;
}

/** Whether `params` has each value that `pattern` gives. */
export function matchesParams(params: AnyParams, pattern: AnyParams): boolean {
  for (const name in pattern) {
    const [wanted, value] = [pattern[name], params[name]];
    if (
      wanted !== value &&
      !(typeof wanted === 'object' && typeof value === 'object' && value.equals(wanted))
    )
      return false;
  }
  return true;
}

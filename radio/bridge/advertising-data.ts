/** Advertising data as a run of length, type and value (Core Vol 3, Part C, 11). */
import { pack } from '../bytes.ts';

/** Bluetooth Assigned Numbers, 2.3. */
export const AdType = {
  flags: 0x01,
  someUuids16: 0x02,
  allUuids16: 0x03,
  someUuids128: 0x06,
  allUuids128: 0x07,
  shortName: 0x08,
  name: 0x09,
  txPower: 0x0a,
  intervalRange: 0x12,
  serviceData16: 0x16,
  appearance: 0x19,
  serviceData128: 0x21,
  manufacturerData: 0xff,
} as const;

export interface AdField {
  readonly type: number;
  readonly value: Buffer;
}

export function* adFields(data: Buffer): Generator<AdField> {
  for (let at = 0; at + 1 < data.length && data.readUInt8(at) > 0; at += 1 + data.readUInt8(at)) {
    yield { type: data.readUInt8(at + 1), value: data.subarray(at + 2, at + 1 + data.readUInt8(at)) };
  }
}

export function adBytes({ type, value }: AdField): Buffer {
  return pack(1 + value.length, type, value);
}

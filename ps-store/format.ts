/**
 * The state file. All numbers are little-endian.
 *
 *   "VGPS" · version u16 · application state u8 · application version u32
 *   for each entry: key u16 · length u16 · value
 *   CRC-32 of all that came before, u32
 *
 * Version 1 holds a store of up to 2048 bytes, and version 2 one of up to 40960. A file gets the lowest version
 * that holds its contents, so that older releases open what they can.
 */
import { crc32 } from 'node:zlib';
import { PS_CAPACITY_BYTES, NVM3_CAPACITY_BYTES, usedBytes, type FlashContents } from './store.ts';

const MAGIC = 'VGPS';
const CAPACITY_BY_VERSION: Readonly<Record<number, number>> = {
  1: PS_CAPACITY_BYTES,
  2: NVM3_CAPACITY_BYTES,
};
const HEADER_BYTES = 11;
const ENTRY_HEADER_BYTES = 4;
const CRC_BYTES = 4;
const ApplicationState = { broken: 0, intact: 1, brokenOverTheAir: 2 } as const;

export const MAX_FILE_BYTES = HEADER_BYTES + NVM3_CAPACITY_BYTES + CRC_BYTES;

export function encodeContents({ entries, application }: FlashContents): Buffer {
  const storeBytes = usedBytes(entries);
  const file = Buffer.alloc(HEADER_BYTES + storeBytes + CRC_BYTES);
  let offset = file.write(MAGIC);
  offset = file.writeUInt16LE(storeBytes <= PS_CAPACITY_BYTES ? 1 : 2, offset);
  const broken = application.recovery ? ApplicationState.brokenOverTheAir : ApplicationState.broken;
  offset = file.writeUInt8(application.intact ? ApplicationState.intact : broken, offset);
  offset = file.writeUInt32LE(application.version, offset);
  for (const [key, value] of entries) {
    offset = file.writeUInt16LE(key, offset);
    offset = file.writeUInt16LE(value.length, offset);
    offset += value.copy(file, offset);
  }
  return file.subarray(0, file.writeUInt32LE(crc32(file.subarray(0, offset)), offset));
}

/** Returns the contents, or in words what is wrong with the file. */
export function decodeContents(file: Buffer): FlashContents | string {
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) return 'it is not a state file';
  if (file.length < HEADER_BYTES + CRC_BYTES) return 'it is damaged: it ends early';
  const version = file.readUInt16LE(MAGIC.length);
  const capacityBytes = CAPACITY_BY_VERSION[version];
  if (!capacityBytes) return `it has format version ${version}, and this release reads versions 1 and 2`;
  const body = file.subarray(0, -CRC_BYTES);
  if (crc32(body) !== file.readUInt32LE(body.length)) return 'it is damaged: its checksum does not match';

  const entries = new Map<number, Buffer>();
  let offset = HEADER_BYTES;
  while (offset + ENTRY_HEADER_BYTES <= body.length) {
    const start = offset + ENTRY_HEADER_BYTES;
    const end = start + body.readUInt16LE(offset + 2);
    entries.set(body.readUInt16LE(offset), body.subarray(start, end));
    offset = end;
  }
  if (offset !== body.length) return 'it is damaged: its last entry is cut short';
  if (usedBytes(entries) > capacityBytes) return 'it is damaged: it holds more than the store can';
  const state = body.readUInt8(6);
  const recovery = state === ApplicationState.brokenOverTheAir ? 'ota' : undefined;
  const intact = state === ApplicationState.intact;
  return { entries, application: { intact, recovery, version: body.readUInt32LE(7) } };
}

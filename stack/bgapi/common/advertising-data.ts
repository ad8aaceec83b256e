/** The ways of a host's data into an advertising set, or into the store for the over-the-air loader. */
import { SystemKey } from '../../../ps-store/keys.ts';
import { describeMalformed, MAX_LEGACY_DATA_BYTES } from '../../../radio/advertising-data.ts';
import type { Context } from '../../core/context.ts';
import type { AdvertisingSet } from '../../gap/advertising/advertising-set.ts';
import { requireLength } from '../../gap/advertising/rules.ts';
import type { Firmware } from '../../system/firmware.ts';

/** Longer data has to come through the system data buffer. */
const MAX_INLINE_BYTES = 253;

export type Destination = (data: Buffer, set: AdvertisingSet, context: Context) => void;

/** Both by packet type. */
export const PACKETS: Record<number, Destination> = {
  0: (data, set) => set.setData('data', data),
  1: (data, set) => set.setData('scanResponse', data),
};
export const OTA_KEYS = { 2: SystemKey.ota_advertisement_packet, 4: SystemKey.ota_scan_response_packet };

export const toTrain: Destination = (data, set) => set.setPeriodicData(data);

export const PACKETS_AND_TRAIN: Record<number, Destination> = { ...PACKETS, 8: toTrain };

/** The loader runs after a reset, so its data waits in the persistent store. */
export function storeOtaData({ store }: Context, key: number, data: Buffer): void {
  requireLength(data, MAX_LEGACY_DATA_BYTES, 'advertising in OTA mode');
  if (data.length > 0) store.save(key, data);
  else store.erase(key);
}

/** Data that came in the command itself. */
export function inlineData(data: Buffer): Buffer {
  requireLength(data, MAX_INLINE_BYTES, 'this command');
  return data;
}

export function setAdvertisingData(
  { gap, context }: Firmware,
  handle: number,
  data: Buffer,
  destination: Destination,
): void {
  destination(data, gap.sets.get(handle), context);
  const fault = describeMalformed(data);
  if (fault !== undefined)
    context.mistake('malformed-advertising-data', `the data for set ${handle} is malformed: ${fault}`);
}

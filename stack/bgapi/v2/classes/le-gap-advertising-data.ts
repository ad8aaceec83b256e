import { SystemKey } from '../../../../ps-store/keys.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../../../radio/advertising-data.ts';
import { requireChoice } from '../../../core/refusal.ts';
import type { AdvertisingSet } from '../../../gap/advertising/advertising-set.ts';
import { requireLength } from '../../../gap/advertising/rules.ts';
import { describeMalformed } from '../../../gap/shared/ad-structures.ts';
import type { Firmware } from '../../../system/firmware.ts';
import type { Handlers } from './ncp.ts';

/** Longer data has to come through the system data buffer. */
const MAX_DIRECT_BYTES = 253;

type Destination = (data: Buffer, set: AdvertisingSet, firmware: Firmware) => void;

/** The over-the-air loader runs after a reset, so its data waits in the persistent store. */
function otaDestination(key: number): Destination {
  return (data, _set, { context }) => {
    requireLength(data, MAX_LEGACY_DATA_BYTES, 'advertising in OTA mode');
    if (data.length > 0) context.store.save(key, data);
    else context.store.erase(key);
  };
}

const DEPRECATED_DESTINATIONS: Record<number, Destination> = {
  0: (data, set) => set.setData('data', data),
  1: (data, set) => set.setData('scanResponse', data),
  2: otaDestination(SystemKey.ota_advertisement_packet),
  4: otaDestination(SystemKey.ota_scan_response_packet),
};

const DESTINATIONS: Record<number, Destination> = {
  ...DEPRECATED_DESTINATIONS,
  8: (data, set) => set.setPeriodicData(data),
};

export const advertisingDataHandlers = {
  le_gap_bt5_set_adv_data(firmware, { handle, scan_rsp, adv_data }) {
    requireLength(adv_data, MAX_DIRECT_BYTES, 'this command');
    deliver(firmware, handle, requireChoice('scan_rsp', scan_rsp, DESTINATIONS), adv_data);
  },

  le_gap_set_adv_data(firmware, { scan_rsp, adv_data }) {
    requireLength(adv_data, MAX_DIRECT_BYTES, 'this command');
    deliver(firmware, 0, requireChoice('scan_rsp', scan_rsp, DEPRECATED_DESTINATIONS), adv_data);
  },

  le_gap_set_long_advertising_data(firmware, { handle, packet_type }) {
    // The buffer is emptied even if the command is refused.
    const data = firmware.dataBuffer.take();
    deliver(firmware, handle, requireChoice('packet_type', packet_type, DESTINATIONS), data);
  },
} satisfies Partial<Handlers<'le_gap'>>;

function deliver(firmware: Firmware, handle: number, destination: Destination, data: Buffer): void {
  destination(data, firmware.gap.advertisingSet(handle), firmware);
  const fault = describeMalformed(data);
  if (fault !== undefined) {
    firmware.context.mistake(
      'malformed-advertising-data',
      `the data for set ${handle} is malformed: ${fault}`,
    );
  }
}

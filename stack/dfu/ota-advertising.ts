/** What a device in OTA mode says about itself (the vendor's AN1086, 3.8). */
import { SystemKey } from '../../ps-store/keys.ts';
import type { PsStore } from '../../ps-store/store.ts';
import { addressBytes, type Address } from '../../radio/address.ts';
import { AdFlag, adStructure, AdType, MAX_LEGACY_DATA_BYTES } from '../../radio/advertising-data.ts';
import { NO_BYTES, pack } from '../../radio/base/bytes.ts';
import type { Payload } from '../gap/advertising/settings.ts';
import { txPowerLevel } from '../gap/device-state/tx-power.ts';

/** What fits in a legacy advertisement beside the flags and the device's address. */
export const MAX_OTA_NAME_BYTES = 17;

export const OTA_TX_DECI_DBM = 0;

const DEFAULT_NAME = Buffer.from('OTA');

export function otaName(store: PsStore): Buffer {
  return store.load(SystemKey.ota_device_name)?.subarray(0, MAX_OTA_NAME_BYTES) ?? DEFAULT_NAME;
}

/** Each packet that the application has stored takes the place of the default one. */
export function otaPayload(store: PsStore, identity: Address): Payload {
  return {
    data: store.load(SystemKey.ota_advertisement_packet) ?? defaultData(otaName(store), identity),
    scanResponse: store.load(SystemKey.ota_scan_response_packet) ?? NO_BYTES,
  };
}

function defaultData(name: Buffer, { value, type }: Address): Buffer {
  const essentials = pack(
    adStructure(AdType.flags, pack(AdFlag.generalDiscoverable | AdFlag.noBrEdr)),
    adStructure(AdType.completeName, name),
    // The specification puts the type last, but the chip puts it first, and the vendor's hosts expect that.
    adStructure(AdType.deviceAddress, pack(type, addressBytes(value))),
  );
  const whole = pack(essentials, adStructure(AdType.txPowerLevel, txPowerLevel(OTA_TX_DECI_DBM)));
  return whole.length <= MAX_LEGACY_DATA_BYTES ? whole : essentials;
}

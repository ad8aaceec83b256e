/** Advertising reports, put together again from what noble has parsed and merged. */
import { AddressType, isAddress, type Address } from '../../../address.ts';
import {
  AD_HEADER_BYTES,
  AdFlag,
  adStructure,
  AdType,
  MAX_LEGACY_DATA_BYTES,
  type AdField,
} from '../../../advertising-data.ts';
import { NO_BYTES, pack } from '../../../base/bytes.ts';
import type { Report } from '../../messages.ts';
import { staticAddressOf } from '../../static-address.ts';
import { uuidBytes, type NoblePeripheral } from './libraries.ts';

const GENERAL_DISCOVERABLE_LE_ONLY = AdFlag.generalDiscoverable | AdFlag.noBrEdr;
const MAX_FIELD_BYTES = MAX_LEGACY_DATA_BYTES - AD_HEADER_BYTES;

/** macOS names a device by a UUID. A static address made from that is the same in every run. */
export function addressOf({ id, address, addressType }: NoblePeripheral): Address {
  const value = address.replaceAll('-', ':').toLowerCase();
  if (isAddress(value))
    return { value, type: addressType === 'random' ? AddressType.random : AddressType.public };
  return staticAddressOf(id);
}

function* fieldsOf({ connectable, advertisement }: NoblePeripheral): Generator<AdField> {
  const { serviceUuids = [], serviceData = [], manufacturerData, localName, txPowerLevel } = advertisement;
  // noble drops the flags, and without them a host that looks for discoverable devices would find none.
  if (connectable) yield { type: AdType.flags, value: pack(GENERAL_DISCOVERABLE_LE_ONLY) };
  const uuids = serviceUuids.map(uuidBytes);
  const short = uuids.filter((uuid) => uuid.length === 2);
  if (short.length > 0) yield { type: AdType.allUuids16, value: pack(...short) };
  for (const uuid of uuids) if (uuid.length > 2) yield { type: AdType.allUuids128, value: uuid };
  if (manufacturerData?.length) yield { type: AdType.manufacturerData, value: manufacturerData };
  for (const { uuid: text, data } of serviceData) {
    const uuid = uuidBytes(text);
    yield { type: uuid.length === 2 ? AdType.serviceData16 : AdType.serviceData128, value: pack(uuid, data) };
  }
  if (localName) {
    const name = Buffer.from(localName);
    const type = name.length > MAX_FIELD_BYTES ? AdType.shortenedName : AdType.completeName;
    yield { type, value: name.subarray(0, MAX_FIELD_BYTES) };
  }
  if (txPowerLevel !== undefined) yield { type: AdType.txPowerLevel, value: pack(txPowerLevel) };
}

/** What does not fit in the advertisement goes into a scan response, and what fits in neither is lost. */
export function reportsOf(peripheral: NoblePeripheral): Report[] {
  let data = NO_BYTES;
  let overflow = NO_BYTES;
  for (const field of fieldsOf(peripheral)) {
    const bytes = adStructure(field.type, field.value);
    if (data.length + bytes.length <= MAX_LEGACY_DATA_BYTES) data = pack(data, bytes);
    else if (overflow.length + bytes.length <= MAX_LEGACY_DATA_BYTES) overflow = pack(overflow, bytes);
  }
  const { connectable, rssi } = peripheral;
  const hasResponse = overflow.length > 0;
  const sender = {
    address: addressOf(peripheral),
    connectable,
    scannable: connectable || hasResponse,
    rssiDbm: rssi,
  };
  const advertisement = { ...sender, isScanResponse: false, data };
  return hasResponse ? [advertisement, { ...sender, isScanResponse: true, data: overflow }] : [advertisement];
}

/** What beacons broadcast: Apple's iBeacon, Google's Eddystone, or the bytes that the user gives. */
import { parseUuid } from '../../../gatt-db/uuid.ts';
import { AdFlag, adStructure, AdType } from '../../../radio/advertising-data.ts';
import { NO_BYTES, pack, reversed, uint16 } from '../../../radio/base/bytes.ts';
import { encodeUrl } from '../../config/eddystone-url.ts';
import { bytesOf } from '../../config/fields.ts';
import type { PeerOf } from '../../config/peers.ts';

type BeaconSpec = PeerOf<'beacon'>;

const FLAGS = adStructure(AdType.flags, pack(AdFlag.generalDiscoverable | AdFlag.noBrEdr));
/** What a receiver hears of a beacon at 0 dBm. Eddystone gives it for 0 m, 41 dB above that at 1 m. */
const RSSI_DBM_AT_1_M = -40;
const RSSI_DBM_AT_0_M = RSSI_DBM_AT_1_M + 41;

/** Apple's company id, and the type and length of an iBeacon. */
const IBEACON_PREFIX = pack(uint16(0x004c), 0x02, 0x15);
const DEFAULT_IBEACON_UUID = '76676563-6b6f-4000-8000-000000000001';

const EDDYSTONE_SERVICE = uint16(0xfeaa);
const EddystoneFrame = { uid: 0x00, url: 0x10 } as const;
const UID_RESERVED = Buffer.alloc(2);

/** `index` is the beacon's place in its crowd, from 0. */
export function beaconData({ hex, eddystone, ibeacon }: BeaconSpec, index: number): Buffer {
  if (hex !== undefined) return bytesOf(hex);
  return pack(FLAGS, eddystone ? eddystoneData(eddystone, index) : iBeaconData(ibeacon ?? {}, index));
}

function iBeaconData(fields: NonNullable<BeaconSpec['ibeacon']>, index: number): Buffer {
  const { uuid = DEFAULT_IBEACON_UUID, major = 1, minor = 1 } = fields;
  const bigEndian = [parseUuid(uuid) ?? NO_BYTES, uint16(major), uint16((minor + index) & 0xffff)].map(
    reversed,
  );
  return adStructure(AdType.manufacturerData, pack(IBEACON_PREFIX, ...bigEndian, RSSI_DBM_AT_1_M));
}

function eddystoneData({ url, uid = '' }: NonNullable<BeaconSpec['eddystone']>, index: number): Buffer {
  const frame =
    url === undefined
      ? pack(EddystoneFrame.uid, RSSI_DBM_AT_0_M, countedUp(bytesOf(uid), index), UID_RESERVED)
      : pack(EddystoneFrame.url, RSSI_DBM_AT_0_M, encodeUrl(url));
  return pack(
    adStructure(AdType.allUuids16, EDDYSTONE_SERVICE),
    adStructure(AdType.serviceData16, pack(EDDYSTONE_SERVICE, frame)),
  );
}

function countedUp(uid: Buffer, index: number): Buffer {
  const offset = uid.length - Uint32Array.BYTES_PER_ELEMENT;
  uid.writeUInt32BE((uid.readUInt32BE(offset) + index) >>> 0, offset);
  return uid;
}

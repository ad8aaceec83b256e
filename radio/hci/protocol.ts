/** The packets of the Host Controller Interface (Core Vol 4, Part E, 5.4), as H4 frames them (Part A, 2). */
import { pack, uint16 } from '../base/bytes.ts';

export const PacketType = { command: 1, acl: 2, synchronous: 3, event: 4, isochronous: 5 } as const;

/** Core Vol 4, Part E, 7.7. */
export const EventCode = {
  disconnectionComplete: 0x05,
  encryptionChange: 0x08,
  commandComplete: 0x0e,
  commandStatus: 0x0f,
  hardwareError: 0x10,
  numberOfCompletedPackets: 0x13,
  dataBufferOverflow: 0x1a,
  encryptionKeyRefreshComplete: 0x30,
  leMeta: 0x3e,
} as const;

/** The subevents of the LE Meta event (7.7.65). */
export const LeEventCode = {
  connectionComplete: 0x01,
  advertisingReport: 0x02,
  connectionUpdateComplete: 0x03,
  readRemoteFeaturesComplete: 0x04,
  longTermKeyRequest: 0x05,
  dataLengthChange: 0x07,
  phyUpdateComplete: 0x0c,
} as const;

/** Advertising_Type (7.8.5), and but for the last also the Event_Type of a report (7.7.65.2). */
export const AdvertisingType = {
  connectable: 0,
  directed: 1,
  scannable: 2,
  nonConnectable: 3,
  slowDirected: 4,
} as const;
export const SCAN_RESPONSE_REPORT = 4;

export const RoleCode = { central: 0, peripheral: 1 } as const;
export const PhyCode = { '1m': 1, '2m': 2, 'coded-s8': 3, 'coded-s2': 3 } as const;

/** Bits of the link layer's feature set (Core Vol 6, Part B, 4.6). */
export const LeFeature = {
  encryption: 1 << 0,
  peripheralFeatureExchange: 1 << 3,
  dataLengthExtension: 1 << 5,
  phy2m: 1 << 8,
  phyCoded: 1 << 11,
} as const;

export function commandPacket(opcode: number, parameters: Buffer): Buffer {
  return pack(PacketType.command, uint16(opcode), parameters.length, parameters);
}

export function eventPacket(code: number, parameters: Buffer): Buffer {
  return pack(PacketType.event, code, parameters.length, parameters);
}

/** Tells a host that it must reset the controller. The meaning of its code is left to the vendor. */
export const HARDWARE_ERROR = eventPacket(EventCode.hardwareError, pack(0));

export function isAdvertisingReport([type, code, , subevent]: Buffer): boolean {
  return type === PacketType.event && code === EventCode.leMeta && subevent === LeEventCode.advertisingReport;
}

/** The type of a legacy advertisement. Every connectable one that is not directed is scannable. */
export function advertisingType(properties: { connectable: boolean; scannable: boolean }): number {
  if (properties.connectable) return AdvertisingType.connectable;
  return properties.scannable ? AdvertisingType.scannable : AdvertisingType.nonConnectable;
}

export function advertisingProperties(type: number): { connectable: boolean; scannable: boolean } {
  return {
    connectable: type === AdvertisingType.connectable || type === AdvertisingType.directed,
    scannable: type === AdvertisingType.connectable || type === AdvertisingType.scannable,
  };
}

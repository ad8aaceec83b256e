/** The packets of the Host Controller Interface (Core Vol 4, Part E, 5.4), as H4 frames them (Part A, 2). */
import { pack, uint16 } from '../base/bytes.ts';
import { HciStatus } from '../hci-status.ts';

export const PacketType = { command: 1, acl: 2, synchronous: 3, event: 4, isochronous: 5 } as const;

/** Core Vol 4, Part E, 7.7. */
export const EventCode = {
  disconnectionComplete: 0x05,
  encryptionChange: 0x08,
  readRemoteVersionInformationComplete: 0x0c,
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
  remoteConnectionParameterRequest: 0x06,
  dataLengthChange: 0x07,
  enhancedConnectionComplete: 0x0a,
  directedAdvertisingReport: 0x0b,
  phyUpdateComplete: 0x0c,
  extendedAdvertisingReport: 0x0d,
} as const;

/** 7.3.1. */
export const DEFAULT_EVENT_MASK = 0x0000_1fff_ffff_ffffn;

/** In both masks, an event's bit is one less than its code. */
export function maskBit(code: number): bigint {
  return 1n << BigInt(code - 1);
}

/** Those that a host may give (7.1.6). The last is Pairing With Unit Key Not Supported. */
export const DISCONNECT_REASONS: readonly number[] = [
  HciStatus.authenticationFailure,
  HciStatus.remoteUserTerminated,
  HciStatus.remoteLowResources,
  HciStatus.remotePowerOff,
  HciStatus.unsupportedRemoteFeature,
  HciStatus.unacceptableParameters,
  0x29,
];

/** Min_CE_Length and Max_CE_Length, left to the controller. */
export const ANY_EVENT_LENGTH = Buffer.alloc(4);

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
  connectionParametersRequest: 1 << 1,
  extendedReject: 1 << 2,
  peripheralFeatureExchange: 1 << 3,
  dataLengthExtension: 1 << 5,
  extendedScannerFilterPolicies: 1 << 7,
  phy2m: 1 << 8,
  phyCoded: 1 << 11,
} as const;

export function commandPacket(opcode: number, parameters: Buffer): Buffer {
  return pack(PacketType.command, uint16(opcode), parameters.length, parameters);
}

export function eventPacket(code: number, parameters: Buffer): Buffer {
  return pack(PacketType.event, code, parameters.length, parameters);
}

/** Num_HCI_Command_Packets. Each command is answered at once, so a host that sends more does no harm. */
const COMMAND_CREDITS = 1;

/** The parameters of Command Complete (7.7.14). `returned` begins with the status. */
export function commandComplete(opcode: number, returned: Buffer): Buffer {
  return pack(COMMAND_CREDITS, uint16(opcode), returned);
}

/** The parameters of Command Status (7.7.15). */
export function commandStatus(opcode: number, status: number): Buffer {
  return pack(status, COMMAND_CREDITS, uint16(opcode));
}

/** Tells a host that it must reset the controller. The meaning of its code is left to the vendor. */
export const HARDWARE_ERROR = eventPacket(EventCode.hardwareError, pack(0));

export function isAdvertisingReport([type, code, , subevent]: Buffer): boolean {
  const isReport =
    subevent === LeEventCode.advertisingReport || subevent === LeEventCode.directedAdvertisingReport;
  return type === PacketType.event && code === EventCode.leMeta && isReport;
}

interface Properties {
  readonly connectable: boolean;
  readonly scannable: boolean;
}

/** The type of a legacy advertisement. Every connectable one that is not directed is scannable. */
export function advertisingType(
  { connectable, scannable }: Properties,
  directed?: { readonly highDuty: boolean },
): number {
  if (directed) return directed.highDuty ? AdvertisingType.directed : AdvertisingType.slowDirected;
  if (connectable) return AdvertisingType.connectable;
  return scannable ? AdvertisingType.scannable : AdvertisingType.nonConnectable;
}

export function advertisingProperties(type: number): Properties {
  return {
    connectable: type !== AdvertisingType.scannable && type !== AdvertisingType.nonConnectable,
    scannable: type === AdvertisingType.connectable || type === AdvertisingType.scannable,
  };
}

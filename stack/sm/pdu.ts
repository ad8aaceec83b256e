/** The packets of the Security Manager Protocol (Core Vol 3, Part H, 3.3 to 3.6). */
import { pack } from '../../radio/base/bytes.ts';

/** Each command's code, and the size of the data that follows the code. */
const COMMANDS = {
  'Pairing Request': { code: 0x01, dataBytes: 6 },
  'Pairing Response': { code: 0x02, dataBytes: 6 },
  'Pairing Confirm': { code: 0x03, dataBytes: 16 },
  'Pairing Random': { code: 0x04, dataBytes: 16 },
  'Pairing Failed': { code: 0x05, dataBytes: 1 },
  'Encryption Information': { code: 0x06, dataBytes: 16 },
  'Central Identification': { code: 0x07, dataBytes: 10 },
  'Identity Information': { code: 0x08, dataBytes: 16 },
  'Identity Address Information': { code: 0x09, dataBytes: 7 },
  'Signing Information': { code: 0x0a, dataBytes: 16 },
  'Security Request': { code: 0x0b, dataBytes: 1 },
  'Pairing Public Key': { code: 0x0c, dataBytes: 64 },
  'Pairing DHKey Check': { code: 0x0d, dataBytes: 16 },
  'Keypress Notification': { code: 0x0e, dataBytes: 1 },
} as const;

export type PduName = keyof typeof COMMANDS;

export interface Pdu {
  readonly name: PduName;
  /** As it came: see `dataBytesOf` for what it should be. */
  readonly data: Buffer;
}

const NAMES = new Map<number | undefined, PduName>(
  (Object.keys(COMMANDS) as PduName[]).map((name) => [COMMANDS[name].code, name]),
);

export function encodePdu(name: PduName, data: Buffer): Buffer {
  return pack(COMMANDS[name].code, data);
}

/** Gives undefined for an empty packet or a reserved code. */
export function decodePdu(packet: Buffer): Pdu | undefined {
  const name = NAMES.get(packet[0]);
  return name && { name, data: packet.subarray(1) };
}

/** Whether the packet is one of key distribution (3.6). */
export function carriesKey({ name }: Pdu): boolean {
  const { code } = COMMANDS[name];
  return code >= COMMANDS['Encryption Information'].code && code <= COMMANDS['Signing Information'].code;
}

export function dataBytesOf(name: PduName): number {
  return COMMANDS[name].dataBytes;
}

/** 3.5.1. */
export const IoCapability = {
  displayOnly: 0,
  displayYesNo: 1,
  keyboardOnly: 2,
  noInputNoOutput: 3,
  keyboardDisplay: 4,
} as const;

/** The bits of AuthReq (3.5.1). */
export const AuthReq = { bonding: 0x01, mitm: 0x04, secureConnections: 0x08 } as const;

/** The bits of a key distribution field (3.6.1). */
export const KeyDistribution = { encKey: 0x01, idKey: 0x02 } as const;

/** What a Pairing Request or Response carries. */
export interface Features {
  readonly ioCapability: number;
  /** 1 if the sender holds out-of-band data from the receiver. */
  readonly oobDataFlag: number;
  readonly authReq: number;
  readonly maxKeyBytes: number;
  readonly initiatorKeys: number;
  readonly responderKeys: number;
}

export function encodeFeatures(features: Features): Buffer {
  const { ioCapability, oobDataFlag, authReq, maxKeyBytes, initiatorKeys, responderKeys } = features;
  return pack(ioCapability, oobDataFlag, authReq, maxKeyBytes, initiatorKeys, responderKeys);
}

export function decodeFeatures(data: Buffer): Features {
  return {
    ioCapability: data.readUInt8(0),
    oobDataFlag: data.readUInt8(1),
    authReq: data.readUInt8(2),
    maxKeyBytes: data.readUInt8(3),
    initiatorKeys: data.readUInt8(4),
    responderKeys: data.readUInt8(5),
  };
}

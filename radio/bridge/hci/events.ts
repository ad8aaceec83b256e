/** Reading a controller's events (Core Vol 4, Part E, 7.7). Whatever is too short for its layout is skipped. */
import type { Address } from '../../address.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../advertising-data.ts';
import { NO_BYTES } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { typedAddressAt } from '../../hci/parameters.ts';
import {
  AdvertisingType,
  EventCode,
  LeEventCode,
  RoleCode,
  SCAN_RESPONSE_REPORT,
} from '../../hci/protocol.ts';
import { timingAt } from '../../link.ts';
import type { LinkOrigin } from '../messages.ts';

/** The events that the host reads, and the least length of each one's parameters. */
const MIN_BYTES = {
  commandComplete: 3,
  commandStatus: 4,
  hardwareError: 0,
  numberOfCompletedPackets: 1,
  disconnectionComplete: 4,
  encryptionChange: 4,
  encryptionKeyRefreshComplete: 3,
  connectionComplete: 17,
  enhancedConnectionComplete: 29,
  advertisingReport: 1,
  extendedAdvertisingReport: 1,
  connectionUpdateComplete: 9,
  readRemoteFeaturesComplete: 11,
  longTermKeyRequest: 12,
  remoteConnectionParameterRequest: 10,
  dataLengthChange: 10,
  phyUpdateComplete: 5,
} as const;

export interface HciEvent {
  readonly name: keyof typeof MIN_BYTES;
  readonly parameters: Buffer;
}

function namesByCode(codes: Record<string, number>): Map<number | undefined, HciEvent['name']> {
  const known = Object.entries(codes).filter(([name]) => name in MIN_BYTES);
  return new Map(known.map(([name, code]) => [code, name as HciEvent['name']]));
}
const NAMES = namesByCode(EventCode);
const LE_NAMES = namesByCode(LeEventCode);

export function readEvent(code: number, payload: Buffer): HciEvent | undefined {
  const isLe = code === EventCode.leMeta;
  const name = isLe ? LE_NAMES.get(payload[0]) : NAMES.get(code);
  const parameters = isLe ? payload.subarray(1) : payload;
  return name && parameters.length >= MIN_BYTES[name] ? { name, parameters } : undefined;
}

export interface CommandAnswer {
  readonly credits: number;
  readonly opcode: number;
  /** Absent if the event only grants credits. */
  readonly status: number | undefined;
  readonly returned: Buffer;
}

/** 7.7.14 and 7.7.15. Undefined for any other event. */
export function readAnswer({ name, parameters }: HciEvent): CommandAnswer | undefined {
  if (name !== 'commandComplete' && name !== 'commandStatus') return undefined;
  const isComplete = name === 'commandComplete';
  const creditsAt = isComplete ? 0 : 1;
  return {
    credits: parameters.readUInt8(creditsAt),
    opcode: parameters.readUInt16LE(creditsAt + 1),
    status: parameters[isComplete ? 3 : 0],
    returned: isComplete ? parameters.subarray(4) : NO_BYTES,
  };
}

export interface ConnectionComplete extends Omit<LinkOrigin, 'id'> {
  readonly status: number;
  readonly handle: number;
  /** A central has connected, or directed advertising has timed out. Any other event ends an attempt to connect. */
  readonly endsAdvertising: boolean;
}

/** 7.7.65.1, or 7.7.65.10, which has two private addresses before the timing. */
export function readConnectionComplete({ name, parameters }: HciEvent): ConnectionComplete {
  const status = parameters.readUInt8(0);
  const role = parameters[3] === RoleCode.central ? 'central' : 'peripheral';
  return {
    status,
    handle: parameters.readUInt16LE(1),
    role,
    endsAdvertising:
      status === HciStatus.advertisingTimeout || (status === HciStatus.success && role === 'peripheral'),
    peer: typedAddressAt(parameters, 4),
    timing: timingAt(parameters, name === 'connectionComplete' ? 11 : 23),
  };
}

export interface LegacyReport {
  /** An `AdvertisingType`, or `SCAN_RESPONSE_REPORT`. */
  readonly type: number;
  readonly address: Address;
  readonly data: Buffer;
  readonly rssiDbm: number;
}

/** The Event_Type that an extended report gives each legacy packet. */
const LEGACY_TYPES = new Map<number, number>([
  [0x13, AdvertisingType.connectable],
  [0x15, AdvertisingType.directed],
  [0x12, AdvertisingType.scannable],
  [0x10, AdvertisingType.nonConnectable],
  [0x1b, SCAN_RESPONSE_REPORT],
  [0x1a, SCAN_RESPONSE_REPORT],
]);

/** 7.7.65.2, or the legacy packets in 7.7.65.13, which a controller sends when the kernel scans with it. */
export function* readReports({ name, parameters }: HciEvent): Generator<LegacyReport> {
  const isExtended = name === 'extendedAdvertisingReport';
  const [peerAt, dataAt, trailingBytes] = isExtended ? [2, 24, 0] : [1, 9, 1];
  for (let rest = parameters.subarray(1); rest.length >= dataAt;) {
    const end = dataAt + rest.readUInt8(dataAt - 1);
    if (rest.length < end + trailingBytes) return;
    const type = isExtended ? LEGACY_TYPES.get(rest.readUInt16LE(0)) : rest.readUInt8(0);
    const data = rest.subarray(dataAt, end);
    if (type !== undefined && type <= SCAN_RESPONSE_REPORT && data.length <= MAX_LEGACY_DATA_BYTES)
      yield {
        type,
        address: typedAddressAt(rest, peerAt),
        data,
        rssiDbm: rest.readInt8(isExtended ? 13 : end),
      };
    rest = rest.subarray(end + trailingBytes);
  }
}

/** 7.7.19. */
export function* readCompletedPackets(parameters: Buffer): Generator<[handle: number, count: number]> {
  for (let at = 1; at + 4 <= parameters.length; at += 4)
    yield [parameters.readUInt16LE(at), parameters.readUInt16LE(at + 2)];
}

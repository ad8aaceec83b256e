/** Reading and checking the parameters that several commands share. */
import { addressBytes, AddressType, readAddress, type Address } from '../address.ts';
import { hex, pack, uint16 } from '../base/bytes.ts';
import { HciStatus } from '../hci-status.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SLOT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  timingBytes,
  type TimingRequest,
} from '../link.ts';

/** Thrown where a command is turned down, before it has changed anything. */
export class HciRefusal extends Error {
  readonly status: number;

  constructor(status: keyof typeof HciStatus, why: string) {
    super(why);
    this.status = HciStatus[status];
  }
}

/** Returns `value`, and refuses it outside `min` to `max`, both included. */
export function inRange(name: string, value: number, min: number, max: number): number {
  if (value >= min && value <= max) return value;
  throw new HciRefusal(
    'invalidParameters',
    `${name} is ${hex(value)}, but must be from ${hex(min)} to ${hex(max)}`,
  );
}

export function flag(name: string, value: number): boolean {
  return inRange(name, value, 0, 1) === 1;
}

/** Types 2 and 3 are the public and the random identity behind a resolving list (7.8.5). */
function addressType(value: number): AddressType {
  return value & 1 ? AddressType.random : AddressType.public;
}

export function ownAddressType(value: number): AddressType {
  return addressType(inRange('Own_Address_Type', value, 0, 3));
}

/** Reads an address type and the address that follows it. */
export function typedAddressAt(bytes: Buffer, offset: number): Address {
  return { type: addressType(bytes.readUInt8(offset)), value: readAddress(bytes, offset + 1) };
}

/** The same, for a command that allows the types up to `maxType`. */
export function readTypedAddress(name: string, bytes: Buffer, maxType: number): Address {
  inRange(name, bytes.readUInt8(0), 0, maxType);
  return typedAddressAt(bytes, 0);
}

export function typedAddressBytes({ type, value }: Address): Buffer {
  return pack(type, addressBytes(value));
}

export function readScanTiming(bytes: Buffer, offset: number): { intervalUs: number; windowUs: number } {
  const interval = inRange('LE_Scan_Interval', bytes.readUInt16LE(offset), 0x0004, 0x4000);
  const window = inRange('LE_Scan_Window', bytes.readUInt16LE(offset + 2), 0x0004, interval);
  return { intervalUs: interval * SLOT_US, windowUs: window * SLOT_US };
}

/** The four connection parameters of 7.8.12 and 7.8.18. */
export function timingRequestBytes(request: TimingRequest): Buffer {
  const { minIntervalUs, maxIntervalUs, latency, timeoutUs } = request;
  return pack(
    uint16(minIntervalUs / CONNECTION_INTERVAL_UNIT_US),
    timingBytes({ intervalUs: maxIntervalUs, latency, timeoutUs }),
  );
}

/** Reads the four connection parameters of 7.8.12 and 7.8.18. */
export function readTimingRequest(bytes: Buffer, offset: number): TimingRequest {
  const min = inRange('Connection_Interval_Min', bytes.readUInt16LE(offset), 0x0006, 0x0c80);
  const max = inRange('Connection_Interval_Max', bytes.readUInt16LE(offset + 2), min, 0x0c80);
  const latency = inRange('Max_Latency', bytes.readUInt16LE(offset + 4), 0, 0x01f3);
  const timeout = inRange('Supervision_Timeout', bytes.readUInt16LE(offset + 6), 0x000a, 0x0c80);
  const maxIntervalUs = max * CONNECTION_INTERVAL_UNIT_US;
  const timeoutUs = timeout * SUPERVISION_TIMEOUT_UNIT_US;
  if (timeoutUs <= 2 * (1 + latency) * maxIntervalUs) {
    throw new HciRefusal(
      'invalidParameters',
      `Supervision_Timeout is ${hex(timeout)}, but must outlast twice (1 + Max_Latency) intervals`,
    );
  }
  return { minIntervalUs: min * CONNECTION_INTERVAL_UNIT_US, maxIntervalUs, latency, timeoutUs };
}

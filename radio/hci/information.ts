/** What the controller says about itself (Core Vol 4, Part E, 7.4 and 7.8). */
import { pack, uint16, uint32 } from '../base/bytes.ts';
import { commands } from './commands.ts';
import { inRange } from './parameters.ts';
import { LeFeature } from './protocol.ts';

const BLUETOOTH_5_0 = 0x09;
/** The company identifier that is set aside for tests. */
const NO_COMPANY = 0xffff;
const SUBVERSION = uint16(0);

export const VERSION = pack(BLUETOOTH_5_0, SUBVERSION, BLUETOOTH_5_0, uint16(NO_COMPANY), SUBVERSION);

/** What the simulated link layer of every peer says: Bluetooth 5.1, by Silicon Labs. */
export const PEER_VERSION = pack(0x0a, uint16(0x02ff), SUBVERSION);

function bitField(bytes: number, bits: readonly number[]): Buffer {
  const field = Buffer.alloc(bytes);
  for (const bit of bits) field[bit >> 3] = field.readUInt8(bit >> 3) | (1 << (bit & 7));
  return field;
}

export const SUPPORTED_COMMANDS = bitField(
  64,
  Object.values(commands).flatMap(({ listedAt }) => (listedAt ? [8 * listedAt[0] + listedAt[1]] : [])),
);

/** Core Vol 2, Part C, 3.3. */
const LmpFeature = { brEdrNotSupported: 37, leSupported: 38 } as const;
export const LMP_FEATURES = bitField(8, Object.values(LmpFeature));

export const LE_FEATURES = pack(
  uint32(Object.values(LeFeature).reduce((all, bit) => all | bit, 0)),
  uint32(0),
);

/** All 42 combinations of states in 7.8.27 work. */
export const LE_STATES = bitField(8, [...Array(42).keys()]);

/** The bounds of a data packet's payload and airtime (Core Vol 6, Part B, 4.5.10). */
export const MIN_DATA_LENGTH = { octets: 27, timeUs: 328 } as const;
export const MAX_DATA_LENGTH = { octets: 251, timeUs: 17_040 } as const;

/** The limits for sending and then for receiving. The link layer limits a packet's length, not its time. */
export function dataLengthBytes(octets: number): Buffer {
  const limits = pack(uint16(octets), uint16(MAX_DATA_LENGTH.timeUs));
  return pack(limits, limits);
}

/** Checks a host's suggestion of a data length. A controller is free to use another, and this one does. */
export function checkDataLength(bytes: Buffer): void {
  inRange('TX_Octets', bytes.readUInt16LE(0), MIN_DATA_LENGTH.octets, MAX_DATA_LENGTH.octets);
  inRange('TX_Time', bytes.readUInt16LE(2), MIN_DATA_LENGTH.timeUs, MAX_DATA_LENGTH.timeUs);
}

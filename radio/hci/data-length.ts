/** The limits of a link's packets, as HCI carries them (Core Vol 4, Part E, 7.7.65.7 and 7.8.33). */
import { pack, uint16 } from '../base/bytes.ts';
import { MAX_OCTETS, MAX_PACKET_US, MIN_OCTETS, MIN_PACKET_US, type DataLength } from '../link.ts';
import { inRange } from './parameters.ts';

/** For one direction. */
export interface PacketLimit {
  readonly octets: number;
  readonly timeUs: number;
}

export const SHORTEST: PacketLimit = { octets: MIN_OCTETS, timeUs: MIN_PACKET_US };
export const LONGEST: PacketLimit = { octets: MAX_OCTETS, timeUs: MAX_PACKET_US };

export function limitBytes({ octets, timeUs }: PacketLimit): Buffer {
  return pack(uint16(octets), uint16(timeUs));
}

/** Reads and checks a host's suggestion. */
export function readLimit(bytes: Buffer): PacketLimit {
  return {
    octets: inRange('TX_Octets', bytes.readUInt16LE(0), MIN_OCTETS, MAX_OCTETS),
    timeUs: inRange('TX_Time', bytes.readUInt16LE(2), MIN_PACKET_US, MAX_PACKET_US),
  };
}

export function dataLengthBytes({ txOctets, txTimeUs, rxOctets, rxTimeUs }: DataLength): Buffer {
  return pack(...[txOctets, txTimeUs, rxOctets, rxTimeUs].map(uint16));
}

export function readDataLength(bytes: Buffer): DataLength {
  return {
    txOctets: bytes.readUInt16LE(0),
    txTimeUs: bytes.readUInt16LE(2),
    rxOctets: bytes.readUInt16LE(4),
    rxTimeUs: bytes.readUInt16LE(6),
  };
}

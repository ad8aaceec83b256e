/** L2CAP packets in ACL data packets (Core Vol 4, Part E, 5.4.2). */
import { pack, uint16 } from '../base/bytes.ts';
import { L2CAP_HEADER_BYTES } from '../link.ts';
import { PacketType } from './protocol.ts';

/** What LE_Read_Buffer_Size reports. */
export const ACL_PACKET_BYTES = 251;
export const ACL_BUFFERS = 16;

const HANDLE_BITS = 12;
/** Packet_Boundary_Flag. A controller starts a packet with `start`, and so do some hosts. */
const Boundary = { hostStart: 0, continuation: 1, start: 2 } as const;

interface L2capPacket {
  readonly channel: number;
  readonly payload: Buffer;
}

export function readAclHeader(header: number): { handle: number; isStart: boolean; isHostStart: boolean } {
  const boundary = (header >> HANDLE_BITS) & 0b11;
  return {
    handle: header & ((1 << HANDLE_BITS) - 1),
    isStart: boundary !== Boundary.continuation,
    isHostStart: boundary === Boundary.hostStart,
  };
}

export function* aclPackets(
  handle: number,
  { channel, payload }: L2capPacket,
  bufferBytes = ACL_PACKET_BYTES,
  first: 'start' | 'hostStart' = 'start',
): Generator<Buffer> {
  const whole = pack(uint16(payload.length), uint16(channel), payload);
  for (let start = 0; start < whole.length; start += bufferBytes) {
    const fragment = whole.subarray(start, start + bufferBytes);
    const boundary = start === 0 ? Boundary[first] : Boundary.continuation;
    yield pack(PacketType.acl, uint16(handle | (boundary << HANDLE_BITS)), uint16(fragment.length), fragment);
  }
}

/** Joins fragments. Those that make no packet are dropped, and `complain` is told why. */
export class Reassembly {
  readonly #complain: (why: string) => void;
  #partial: Buffer | undefined;

  constructor(complain: (why: string) => void) {
    this.#complain = complain;
  }

  /** Returns the packet that `fragment` completes, if any. */
  add(fragment: Buffer, isStart: boolean): L2capPacket | undefined {
    const earlier = this.#partial;
    this.#partial = undefined;
    if (isStart && earlier) this.#complain('a new L2CAP packet started before the last was complete');
    if (!isStart && !earlier) {
      this.#complain('a continuing fragment came with no L2CAP packet started');
      return undefined;
    }
    const bytes = Buffer.concat(isStart || !earlier ? [fragment] : [earlier, fragment]);
    const length = bytes.length < L2CAP_HEADER_BYTES ? Infinity : L2CAP_HEADER_BYTES + bytes.readUInt16LE(0);
    if (bytes.length === length) {
      return { channel: bytes.readUInt16LE(2), payload: bytes.subarray(L2CAP_HEADER_BYTES) };
    }
    if (bytes.length < length) this.#partial = bytes;
    else this.#complain(`an L2CAP packet has ${bytes.length} bytes, but its header makes it ${length}`);
    return undefined;
  }
}

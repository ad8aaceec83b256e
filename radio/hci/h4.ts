/**
 * Cuts a byte stream into packets (Core Vol 4, Part A). A byte that is no packet type means that the stream is
 * out of sync: all is then skipped up to the next HCI_Reset, or its answer, as section 4 prescribes.
 */
import { NO_BYTES } from '../base/bytes.ts';
import { EventCode, PacketType } from './protocol.ts';

/** After its type, each packet has a header and then its payload's length. */
const LAYOUTS: Readonly<Record<number, { readonly headerBytes: number; readonly lengthBytes: number }>> = {
  [PacketType.command]: { headerBytes: 2, lengthBytes: 1 },
  [PacketType.acl]: { headerBytes: 2, lengthBytes: 2 },
  [PacketType.synchronous]: { headerBytes: 2, lengthBytes: 1 },
  [PacketType.event]: { headerBytes: 1, lengthBytes: 1 },
  [PacketType.isochronous]: { headerBytes: 2, lengthBytes: 2 },
};

interface Direction {
  /** The packet type that goes only the other way. */
  readonly foreignType: number;
  /** The packet that brings the stream into sync. Undefined stands for any byte. */
  readonly reset: readonly (number | undefined)[];
  /** A controller may still be sending to its last host. */
  readonly startsInSync: boolean;
}

export const FROM_HOST: Direction = {
  foreignType: PacketType.event,
  reset: [PacketType.command, 0x03, 0x0c, 0],
  startsInSync: true,
};

export const FROM_CONTROLLER: Direction = {
  foreignType: PacketType.command,
  reset: [PacketType.event, EventCode.commandComplete, 4, undefined, 0x03, 0x0c],
  startsInSync: false,
};

interface H4Packet {
  readonly type: number;
  /** The opcode of a command, the code of an event, or the handle and flags of data. */
  readonly header: number;
  readonly payload: Buffer;
  /** With its type, header and length. */
  readonly totalBytes: number;
}

/** The packet with which `bytes` begin, if it is whole. */
export function readPacket(bytes: Buffer): H4Packet | undefined {
  const type = bytes[0] ?? 0;
  const layout = LAYOUTS[type];
  if (!layout) return undefined;
  const { headerBytes, lengthBytes } = layout;
  const start = 1 + headerBytes + lengthBytes;
  if (bytes.length < start) return undefined;
  const totalBytes = start + bytes.readUIntLE(1 + headerBytes, lengthBytes);
  if (bytes.length < totalBytes) return undefined;
  return {
    type,
    header: bytes.readUIntLE(1, headerBytes),
    payload: bytes.subarray(start, totalBytes),
    totalBytes,
  };
}

export type PacketListener = (type: number, header: number, payload: Buffer) => void;

interface H4Listener {
  readonly packet: PacketListener;
  lostSync(byte: number): void;
}

export class H4Reader {
  readonly #direction: Direction;
  readonly #listener: H4Listener;
  #unread = NO_BYTES;
  #inSync: boolean;

  constructor(direction: Direction, listener: H4Listener) {
    this.#direction = direction;
    this.#inSync = direction.startsInSync;
    this.#listener = listener;
  }

  push(bytes: Buffer): void {
    this.#unread = this.#unread.length === 0 ? bytes : Buffer.concat([this.#unread, bytes]);
    while (this.#inSync ? this.#takePacket() : this.#findReset());
  }

  reset(): void {
    this.#unread = NO_BYTES;
    this.#inSync = this.#direction.startsInSync;
  }

  /** Returns whether it got anywhere. */
  #takePacket(): boolean {
    const type = this.#unread[0];
    if (type === undefined) return false;
    if (!LAYOUTS[type] || type === this.#direction.foreignType) {
      this.#inSync = false;
      this.#listener.lostSync(type);
      return true;
    }
    const packet = readPacket(this.#unread);
    if (!packet) return false;
    this.#unread = this.#unread.subarray(packet.totalBytes);
    this.#listener.packet(type, packet.header, packet.payload);
    return true;
  }

  #findReset(): boolean {
    const { reset } = this.#direction;
    const unread = this.#unread;
    const at = unread.findIndex((_, start) =>
      reset.every((byte, offset) => byte === undefined || byte === unread[start + offset]),
    );
    this.#inSync = at >= 0;
    this.#unread = unread.subarray(this.#inSync ? at : 1 - reset.length);
    return this.#inSync;
  }
}

/**
 * Cuts a host's byte stream into packets (Core Vol 4, Part A). A byte that is no packet type means that the
 * stream is out of step: all is then skipped up to the next HCI_Reset, as section 4 prescribes.
 */
import { NO_BYTES } from '../base/bytes.ts';
import { commands } from './commands.ts';
import { commandPacket, PacketType } from './protocol.ts';

const RESET = commandPacket(commands.Reset.opcode, NO_BYTES);

/** In every packet from a host, the length follows the type and a 16-bit opcode or handle. */
const LENGTH_OFFSET = 3;
const LENGTH_BYTES: Readonly<Record<number, number>> = {
  [PacketType.command]: 1,
  [PacketType.acl]: 2,
  [PacketType.synchronous]: 1,
  [PacketType.isochronous]: 2,
};

interface H4Listener {
  /** `header` is the opcode of a command, or the handle and flags of data. */
  packet(type: number, header: number, payload: Buffer): void;
  lostStep(byte: number): void;
}

export class H4Reader {
  readonly #listener: H4Listener;
  #unread = NO_BYTES;
  #inStep = true;

  constructor(listener: H4Listener) {
    this.#listener = listener;
  }

  push(bytes: Buffer): void {
    this.#unread = this.#unread.length === 0 ? bytes : Buffer.concat([this.#unread, bytes]);
    while (this.#inStep ? this.#takePacket() : this.#findReset());
  }

  reset(): void {
    this.#unread = NO_BYTES;
    this.#inStep = true;
  }

  /** Returns whether it got anywhere. */
  #takePacket(): boolean {
    const unread = this.#unread;
    const type = unread[0];
    if (type === undefined) return false;
    const lengthBytes = LENGTH_BYTES[type];
    if (lengthBytes === undefined) {
      this.#inStep = false;
      this.#listener.lostStep(type);
      return true;
    }
    const start = LENGTH_OFFSET + lengthBytes;
    if (unread.length < start) return false;
    const end = start + unread.readUIntLE(LENGTH_OFFSET, lengthBytes);
    if (unread.length < end) return false;
    this.#unread = unread.subarray(end);
    this.#listener.packet(type, unread.readUInt16LE(1), unread.subarray(start, end));
    return true;
  }

  #findReset(): boolean {
    const at = this.#unread.indexOf(RESET);
    this.#inStep = at >= 0;
    this.#unread = this.#unread.subarray(this.#inStep ? at : 1 - RESET.length);
    return this.#inStep;
  }
}

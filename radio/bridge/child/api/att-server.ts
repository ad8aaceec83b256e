/** Answers the emulator's ATT requests from a peer's table (Core Vol 3, Part F, 3.4). They come one at a time. */
import { NO_BYTES, pack, uint16 } from '../../../base/bytes.ts';
import {
  AttError,
  AttFailure,
  DEFAULT_MTU,
  errorResponse,
  Execution,
  MAX_VALUE_BYTES,
  Opcode,
  PREPARE_HEADER_BYTES,
  VALUE_HEADER_BYTES,
} from './att.ts';
import { uuidBytes, uuidText } from './libraries.ts';
import type { RemoteAttribute } from './remote-table.ts';

/** The Format of a Find Information response. */
const UuidFormat = { short: 1, long: 2 } as const;
/** The opcode and the length or format that precede the entries of a search's response. */
const LIST_HEADER_BYTES = 2;

export class AttServer {
  mtu = DEFAULT_MTU;
  readonly #attributes: readonly RemoteAttribute[];
  readonly #peerMtu: number;
  /** noble writes whole values only, so the pieces are joined here. */
  readonly #prepared = new Map<number, Buffer>();
  /** noble reads whole values only, so the pieces after the first come from here. */
  #lastRead: { readonly handle: number; readonly value: Buffer } | undefined;

  constructor(attributes: readonly RemoteAttribute[], peerMtu: number) {
    this.#attributes = attributes;
    this.#peerMtu = peerMtu;
  }

  async respond(request: Buffer): Promise<Buffer> {
    const opcode = request.readUInt8(0);
    try {
      return pack(opcode + 1, await this.#serve(opcode, request)).subarray(0, this.mtu);
    } catch (error) {
      if (!(error instanceof AttFailure)) throw error;
      return errorResponse(opcode, error);
    }
  }

  /** A command has no answer, even if it fails. */
  async command(command: Buffer): Promise<void> {
    const attribute = this.#attributes[command.readUInt16LE(1) - 1];
    await attribute?.writeWithoutResponse?.(command.subarray(VALUE_HEADER_BYTES)).catch(() => undefined);
  }

  /** Gives what follows the response's opcode. */
  #serve(opcode: number, request: Buffer): Buffer | Promise<Buffer> {
    switch (opcode) {
      case Opcode.exchangeMtu:
        this.mtu = Math.min(request.readUInt16LE(1), this.#peerMtu);
        return uint16(this.mtu);
      case Opcode.findInformation:
        return this.#findInformation(request);
      case Opcode.findByTypeValue:
        return this.#findByTypeValue(request);
      case Opcode.readByType:
        return this.#readByType(request, ({ handle }) => uint16(handle));
      case Opcode.readByGroupType:
        return this.#readByType(request, ({ handle, endHandle }) => pack(uint16(handle), uint16(endHandle)));
      case Opcode.read:
        return this.#readPiece(request.readUInt16LE(1), 0);
      case Opcode.readBlob:
        return this.#readPiece(request.readUInt16LE(1), request.readUInt16LE(3));
      case Opcode.readMultiple:
        return this.#readMultiple(request);
      case Opcode.write:
        return this.#write(request.readUInt16LE(1), request.subarray(VALUE_HEADER_BYTES));
      case Opcode.prepareWrite:
        return this.#prepare(request);
      case Opcode.executeWrite:
        return this.#execute(request.readUInt8(1) === Execution.write);
      default:
        throw new AttFailure(AttError.requestNotSupported);
    }
  }

  #findInformation(request: Buffer): Buffer {
    const entries = this.#inRange(request).map(({ handle, type }) => pack(uint16(handle), type));
    const list = this.#list(request, entries);
    return pack(list.entryBytes === 4 ? UuidFormat.short : UuidFormat.long, list.bytes);
  }

  async #findByTypeValue(request: Buffer): Promise<Buffer> {
    const wanted = shortest(request.subarray(7));
    const entries: Buffer[] = [];
    for (const { handle, endHandle } of this.#inRange(request, request.subarray(5, 7))) {
      if ((await this.#read(handle)).equals(wanted)) entries.push(pack(uint16(handle), uint16(endHandle)));
    }
    return this.#list(request, entries).bytes;
  }

  async #readByType(request: Buffer, handlesOf: (attribute: RemoteAttribute) => Buffer): Promise<Buffer> {
    const entries: Buffer[] = [];
    for (const attribute of this.#inRange(request, shortest(request.subarray(5)))) {
      if (entries.length > 0 && !attribute.read) break;
      const entry = pack(handlesOf(attribute), await this.#read(attribute.handle));
      entries.push(entry.subarray(0, this.mtu - LIST_HEADER_BYTES));
    }
    const list = this.#list(request, entries);
    return pack(list.entryBytes, list.bytes);
  }

  #inRange(request: Buffer, type?: Buffer): RemoteAttribute[] {
    const [start, end] = [request.readUInt16LE(1), request.readUInt16LE(3)];
    if (start === 0 || start > end) throw new AttFailure(AttError.invalidHandle, start);
    return this.#attributes.slice(start - 1, end).filter((each) => !type || each.type.equals(type));
  }

  /** As many of the first entries as fit and have one length. */
  #list(request: Buffer, entries: readonly Buffer[]): { entryBytes: number; bytes: Buffer } {
    const entryBytes = entries[0]?.length;
    if (entryBytes === undefined) throw new AttFailure(AttError.attributeNotFound, request.readUInt16LE(1));
    const fitting = entries.slice(0, Math.floor((this.mtu - LIST_HEADER_BYTES) / entryBytes));
    const firstOdd = fitting.findIndex(({ length }) => length !== entryBytes);
    return { entryBytes, bytes: Buffer.concat(firstOdd < 0 ? fitting : fitting.slice(0, firstOdd)) };
  }

  #read(handle: number): Promise<Buffer> {
    const { read } = this.#at(handle);
    if (!read) throw new AttFailure(AttError.readNotPermitted, handle);
    return read();
  }

  async #readPiece(handle: number, offset: number): Promise<Buffer> {
    const last = this.#lastRead;
    const value = offset > 0 && last?.handle === handle ? last.value : await this.#read(handle);
    if (offset > value.length) throw new AttFailure(AttError.invalidOffset, handle);
    this.#lastRead = value.length - offset < this.mtu - 1 ? undefined : { handle, value };
    return value.subarray(offset);
  }

  async #readMultiple(request: Buffer): Promise<Buffer> {
    const values: Buffer[] = [];
    for (let at = 1; at + 1 < request.length; at += 2)
      values.push(await this.#read(request.readUInt16LE(at)));
    return Buffer.concat(values);
  }

  async #write(handle: number, value: Buffer): Promise<Buffer> {
    this.#lastRead = undefined;
    await this.#writerOf(handle)(value);
    return NO_BYTES;
  }

  #prepare(request: Buffer): Buffer {
    const handle = request.readUInt16LE(1);
    this.#writerOf(handle);
    const earlier = this.#prepared.get(handle) ?? NO_BYTES;
    if (request.readUInt16LE(3) !== earlier.length) throw new AttFailure(AttError.invalidOffset, handle);
    const value = pack(earlier, request.subarray(PREPARE_HEADER_BYTES));
    if (value.length > MAX_VALUE_BYTES) throw new AttFailure(AttError.prepareQueueFull, handle);
    this.#prepared.set(handle, value);
    return request.subarray(1);
  }

  async #execute(commit: boolean): Promise<Buffer> {
    const writes = commit ? [...this.#prepared] : [];
    this.#prepared.clear();
    for (const [handle, value] of writes) await this.#write(handle, value);
    return NO_BYTES;
  }

  #writerOf(handle: number): (value: Buffer) => Promise<void> {
    const { write } = this.#at(handle);
    if (!write) throw new AttFailure(AttError.writeNotPermitted, handle);
    return write;
  }

  #at(handle: number): RemoteAttribute {
    const attribute = this.#attributes[handle - 1];
    if (!attribute) throw new AttFailure(AttError.invalidHandle, handle);
    return attribute;
  }
}

/** The table holds each UUID in its shortest form. */
function shortest(uuid: Buffer): Buffer {
  return uuidBytes(uuidText(uuid));
}

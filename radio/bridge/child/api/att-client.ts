/** Makes a central's reads and writes on the emulator's ATT server, one request at a time (Core Vol 3, Part G, 4). */
import { NO_BYTES, pack, uint16 } from '../../../base/bytes.ts';
import { Sequence } from '../common/waiting.ts';
import {
  AttError,
  AttFailure,
  DEFAULT_MTU,
  Execution,
  MAX_VALUE_BYTES,
  Opcode,
  PREPARE_HEADER_BYTES,
  VALUE_HEADER_BYTES,
} from './att.ts';

const ERROR_CODE_OFFSET = 4;

export class AttClient {
  readonly #send: (pdu: Buffer) => void;
  readonly #procedures = new Sequence();
  #mtu = DEFAULT_MTU;
  #exchanged = false;
  #onResponse: ((response: Buffer) => void) | undefined;
  /** The central's MTU may differ from this link's, so a value is read whole and handed out from here. */
  #lastRead: { readonly handle: number; readonly value: Buffer } | undefined;

  constructor(send: (pdu: Buffer) => void) {
    this.#send = send;
  }

  responded(response: Buffer): void {
    this.#onResponse?.(response);
  }

  /** Passes the central's MTU on, the first time that it is known. */
  learnMtu(mtu: number): void {
    if (this.#exchanged || mtu <= DEFAULT_MTU) return;
    this.#exchanged = true;
    void this.#procedures.add(async () => {
      this.#mtu = Math.min(mtu, (await this.#request(Opcode.exchangeMtu, uint16(mtu))).readUInt16LE());
    });
  }

  read(handle: number, offset: number): Promise<Buffer> {
    return this.#procedures.add(async () => {
      const last = this.#lastRead;
      const value = offset > 0 && last?.handle === handle ? last.value : await this.#readWhole(handle);
      this.#lastRead = { handle, value };
      if (offset > value.length) throw new AttFailure(AttError.invalidOffset, handle);
      return value.subarray(offset);
    });
  }

  write(handle: number, value: Buffer, offset = 0, withoutResponse = false): Promise<void> {
    // A command cannot be sent in pieces, but its length shows what the central's MTU is at least.
    if (withoutResponse) this.learnMtu(VALUE_HEADER_BYTES + value.length);
    return this.#procedures.add(async () => {
      this.#lastRead = undefined;
      const fits = offset === 0 && VALUE_HEADER_BYTES + value.length <= this.#mtu;
      if (!fits) await this.#writeLong(handle, value, offset);
      else if (withoutResponse) this.#send(pack(Opcode.writeCommand, uint16(handle), value));
      else await this.#request(Opcode.write, uint16(handle), value);
    });
  }

  async #readWhole(handle: number): Promise<Buffer> {
    let piece = await this.#request(Opcode.read, uint16(handle));
    let value = piece;
    while (piece.length === this.#mtu - 1 && value.length < MAX_VALUE_BYTES) {
      // A server may turn down a read past the end of a value that just filled its last piece.
      piece = await this.#request(Opcode.readBlob, uint16(handle), uint16(value.length)).catch(
        () => NO_BYTES,
      );
      value = pack(value, piece);
    }
    return value;
  }

  async #writeLong(handle: number, value: Buffer, offset: number): Promise<void> {
    const pieceBytes = this.#mtu - PREPARE_HEADER_BYTES;
    try {
      for (let at = 0; at < value.length; at += pieceBytes) {
        await this.#request(
          Opcode.prepareWrite,
          uint16(handle),
          uint16(offset + at),
          value.subarray(at, at + pieceBytes),
        );
      }
    } catch (error) {
      await this.#request(Opcode.executeWrite, Execution.cancel);
      throw error;
    }
    await this.#request(Opcode.executeWrite, Execution.write);
  }

  /** Gives what follows the response's opcode. The central's own timeout ends a link whose host never answers. */
  async #request(opcode: number, ...parameters: (number | Buffer)[]): Promise<Buffer> {
    const response = await new Promise<Buffer>((resolve) => {
      this.#onResponse = resolve;
      this.#send(pack(opcode, ...parameters));
    });
    if (response[0] === Opcode.error) throw new AttFailure(response.readUInt8(ERROR_CODE_OFFSET));
    return response.subarray(1);
  }
}

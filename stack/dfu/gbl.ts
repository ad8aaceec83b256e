/**
 * Reads a Gecko Bootloader (GBL) file as it arrives, in pieces of any size and in constant memory.
 *
 * The file is a run of tags: a 32-bit id, a 32-bit length and a body, all little-endian. The parser takes a
 * tag's head, then the fields at the start of its body, then passes over the rest; the end tag stops it.
 */
import { crc32 } from 'node:zlib';
import { hex } from '../../radio/base/bytes.ts';

const HEAD_BYTES = 8;
const MAJOR_VERSION = 3;
const TYPE_ENCRYPTED = 0x1;

interface Tag {
  readonly name: 'header' | 'application' | 'program' | 'end' | 'other';
  /** The size of the fields that its body begins with. */
  readonly fieldBytes: number;
  /** Whether data may follow them. */
  readonly hasData: boolean;
}

const HEADER_ID = 0x03a617eb;
const APPLICATION: Tag = { name: 'application', fieldBytes: 28, hasData: false };
const PROGRAM: Tag = { name: 'program', fieldBytes: 4, hasData: true };
const OTHER: Tag = { name: 'other', fieldBytes: 0, hasData: true };
const TAGS = new Map<number, Tag>([
  [HEADER_ID, { name: 'header', fieldBytes: 8, hasData: false }],
  [0xf40a0af4, APPLICATION],
  [0xfd0303fd, PROGRAM],
  [0xfe0101fe, PROGRAM],
  [0xfc0404fc, { name: 'end', fieldBytes: 4, hasData: false }],
]);

export interface GblProblem {
  readonly kind: 'format' | 'checksum';
  readonly why: string;
}

export class GblParser {
  /** Whether the header was accepted. */
  begun = false;
  /** Whether the end tag came, with the right checksum. Later bytes are padding. */
  complete = false;
  /** Why the file was rejected. Nothing more is read after that. */
  problem: GblProblem | undefined;
  applicationVersion: number | undefined;
  /** How much of the file has been read. */
  offset = 0;

  readonly #collected = Buffer.alloc(APPLICATION.fieldBytes);
  #collectedBytes = 0;
  /** The tag whose fields are being collected; undefined while a head is. */
  #tag: Tag | undefined;
  #dataBytesLeft = 0;
  #crc = 0;

  push(piece: Buffer): void {
    let at = 0;
    while (at < piece.length && !this.complete && !this.problem) {
      const inData = !this.#tag && this.#dataBytesLeft > 0;
      const wanted = inData ? this.#dataBytesLeft : this.#bytesToCollect - this.#collectedBytes;
      const bytes = piece.subarray(at, at + wanted);
      at += bytes.length;
      this.offset += bytes.length;
      if (this.#tag?.name !== 'end') this.#crc = crc32(bytes, this.#crc);
      if (inData) this.#dataBytesLeft -= bytes.length;
      else this.#collect(bytes);
    }
  }

  get #bytesToCollect(): number {
    return this.#tag?.fieldBytes ?? HEAD_BYTES;
  }

  #collect(bytes: Buffer): void {
    this.#collectedBytes += bytes.copy(this.#collected, this.#collectedBytes);
    if (this.#collectedBytes < this.#bytesToCollect) return;
    this.#collectedBytes = 0;
    const tag = this.#tag;
    this.#tag = undefined;
    // No field that matters here lies beyond the first two words.
    const first = this.#collected.readUInt32LE(0);
    const second = this.#collected.readUInt32LE(4);
    if (!tag) this.#readHead(first, second);
    else if (tag.name === 'header') this.#readHeader(first, second);
    else if (tag.name === 'application') this.applicationVersion = second;
    else if (tag.name === 'end') this.#readEnd(first);
  }

  #readHead(id: number, length: number): void {
    const tag = TAGS.get(id) ?? OTHER;
    const { name, fieldBytes, hasData } = tag;
    const start = this.offset - HEAD_BYTES;
    if (!this.begun && id !== HEADER_ID) {
      this.#reject(
        `it is not a GBL file: it begins with ${hex(id, 8)}, not the header tag ${hex(HEADER_ID, 8)}`,
      );
    } else if (this.begun && id === HEADER_ID) {
      this.#reject(`a second header tag stands at byte ${start}`);
    } else if (hasData ? length < fieldBytes : length !== fieldBytes) {
      const rule = `${hasData ? 'at least ' : ''}${fieldBytes}`;
      this.#reject(`the ${name} tag at byte ${start} has length ${length}, but must have ${rule}`);
    } else {
      this.#tag = fieldBytes > 0 ? tag : undefined;
      this.#dataBytesLeft = length - fieldBytes;
    }
  }

  #readHeader(version: number, type: number): void {
    if (version >>> 24 !== MAJOR_VERSION) {
      this.#reject(
        `its header has version ${hex(version, 8)}, but the major version must be ${MAJOR_VERSION}`,
      );
    } else if (type & TYPE_ENCRYPTED) {
      this.#reject('it is encrypted, and the device holds no key');
    } else {
      this.begun = true;
    }
  }

  #readEnd(crc: number): void {
    this.complete = crc === this.#crc;
    if (this.complete) return;
    const why = `its end tag has the CRC-32 ${hex(crc, 8)}, but the bytes received give ${hex(this.#crc, 8)}`;
    this.problem = { kind: 'checksum', why };
  }

  #reject(why: string): void {
    this.problem = { kind: 'format', why };
  }
}

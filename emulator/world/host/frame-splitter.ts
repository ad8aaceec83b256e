import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { declaredLength, HEADER_BYTES, isFrameStart } from '../../../stack/bgapi/frame.ts';

/** Cuts a stream into frames as the vendor's host library does: a byte that cannot start one is skipped. */
export class FrameSplitter {
  #bytes = NO_BYTES;
  #offset = 0;

  /** What has been pushed and is not yet part of a whole frame. */
  get rest(): Buffer {
    return this.#bytes.subarray(this.#offset);
  }

  push(bytes: Buffer): void {
    this.#bytes = this.#offset === this.#bytes.length ? bytes : Buffer.concat([this.rest, bytes]);
    this.#offset = 0;
  }

  /** The next whole frame, or a stray byte as a number; undefined when more must come first. */
  next(): Buffer | number | undefined {
    const bytes = this.#bytes;
    const start = this.#offset;
    if (start === bytes.length) return undefined;
    if (!isFrameStart(bytes.readUInt8(start))) return bytes.readUInt8(this.#offset++);
    if (bytes.length - start < HEADER_BYTES) return undefined;
    const end = start + HEADER_BYTES + declaredLength(bytes, start);
    if (end > bytes.length) return undefined;
    this.#offset = end;
    return end - start === bytes.length ? bytes : bytes.subarray(start, end);
  }
}

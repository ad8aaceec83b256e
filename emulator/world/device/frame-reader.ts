/**
 * Cuts the host's bytes into frames as the NCP firmware does: the first four bytes are a header, whatever
 * they are, and only a timeout gets it back in step. The bootloader looks for a start byte instead.
 */
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS, type Scheduler, type Timer } from '../../../radio/base/clock.ts';
import { COMMAND_TYPE, declaredLength, HEADER_BYTES } from '../../../stack/bgapi/frame.ts';

/** The firmware's receive buffer. A longer frame never becomes complete. */
const MAX_BUFFERED_PAYLOAD_BYTES = 356;

interface FrameListener {
  frame(frame: Buffer): void;
  abandoned(partial: Buffer, why: string): void;
}

export class FrameReader {
  seeksStartByte = false;
  readonly #listener: FrameListener;
  readonly #timeout: Timer;
  readonly #timeoutUs: number;
  #partial = NO_BYTES;

  constructor(clock: Scheduler, timeoutUs: number, listener: FrameListener) {
    this.#timeoutUs = timeoutUs;
    this.#listener = listener;
    this.#timeout = clock.timer(() => this.#abandon());
  }

  get midFrame(): boolean {
    return this.#partial.length > 0;
  }

  /** How many of these bytes to `read` next, so as to complete no more than one frame. */
  portionOf(bytes: Buffer): number {
    if (this.#skips(bytes)) return 1;
    const start = this.midFrame ? this.#partial : bytes;
    if (this.#overflows) return bytes.length;
    const frameBytes = HEADER_BYTES + (start.length < HEADER_BYTES ? 0 : declaredLength(start));
    return Math.min(bytes.length, frameBytes - this.#partial.length);
  }

  read(bytes: Buffer): void {
    if (this.#overflows || this.#skips(bytes)) return;
    const frame = this.midFrame ? Buffer.concat([this.#partial, bytes]) : bytes;
    const length = frame.length - HEADER_BYTES;
    if (length >= 0 && length <= MAX_BUFFERED_PAYLOAD_BYTES && length === declaredLength(frame)) {
      this.clear();
      this.#listener.frame(frame);
    } else {
      if (!this.midFrame) this.#timeout.after(this.#timeoutUs);
      this.#partial = frame;
    }
  }

  clear(): void {
    this.#partial = NO_BYTES;
    this.#timeout.cancel();
  }

  get #overflows(): boolean {
    return this.#partial.length >= HEADER_BYTES && declaredLength(this.#partial) > MAX_BUFFERED_PAYLOAD_BYTES;
  }

  #skips(bytes: Buffer): boolean {
    return this.seeksStartByte && !this.midFrame && (bytes.readUInt8(0) & ~1) !== COMMAND_TYPE;
  }

  #abandon(): void {
    const partial = this.#partial;
    const header = partial.toString('hex', 0, HEADER_BYTES);
    let problem = `only ${partial.length} of a header's ${HEADER_BYTES} bytes came (${header})`;
    if (partial.length >= HEADER_BYTES) {
      const outcome = this.#overflows
        ? 'more than the chip can take'
        : `but only ${partial.length - HEADER_BYTES} came`;
      problem = `the header ${header} declares ${declaredLength(partial)} bytes, ${outcome}`;
    }
    this.clear();
    this.#listener.abandoned(
      partial,
      `${problem}; the frame was thrown away after ${this.#timeoutUs / MS} ms`,
    );
  }
}

import { SECOND } from '../../../radio/base/clock.ts';

/** The receive buffer of a host that reads at a fixed rate, on a UART with no flow control. */
export class HostBuffer {
  readonly #capacityBytes: number;
  readonly #bytesPerUs: number;
  readonly #byteUs: number;
  #usedBytes = 0;
  #lastByteUs = -Infinity;

  /** `byteUs` is how long the wire takes over a byte. */
  constructor(capacityBytes: number, bytesPerSecond: number, byteUs: number) {
    this.#capacityBytes = capacityBytes;
    this.#bytesPerUs = bytesPerSecond / SECOND;
    this.#byteUs = byteUs;
  }

  /** Of bytes that have come in up to `nowUs`, those that found room. */
  accept(bytes: Buffer, nowUs: number): Buffer {
    const kept = bytes.filter((_, index) => {
      // Where the wire takes no virtual time, bytes still cannot come closer together than it allows.
      const arrivalUs = Math.max(
        this.#lastByteUs + this.#byteUs,
        nowUs - (bytes.length - 1 - index) * this.#byteUs,
      );
      this.#usedBytes = Math.max(0, this.#usedBytes - (arrivalUs - this.#lastByteUs) * this.#bytesPerUs);
      this.#lastByteUs = arrivalUs;
      const fits = this.#usedBytes + 1 <= this.#capacityBytes;
      if (fits) this.#usedBytes++;
      return fits;
    });
    return Buffer.from(kept);
  }
}

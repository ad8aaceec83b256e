import { NO_BYTES } from '../../radio/base/bytes.ts';
import { Refusal } from '../core/refusal.ts';

/** Room for the longest advertising data, and for a host to overshoot it and be told so. */
const CAPACITY_BYTES = 4096;

/** Collects data that is too long for one command. */
export class DataBuffer {
  #data = NO_BYTES;

  append(data: Buffer): void {
    if (this.#data.length + data.length > CAPACITY_BYTES) {
      throw new Refusal(
        'out-of-memory',
        `the data buffer holds ${this.#data.length} of ${CAPACITY_BYTES} bytes, so ${data.length} more do not fit`,
      );
    }
    this.#data = Buffer.concat([this.#data, data]);
  }

  /** Returns the data and empties the buffer. */
  take(): Buffer {
    const data = this.#data;
    this.#data = NO_BYTES;
    return data;
  }
}

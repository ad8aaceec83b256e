import { L2CAP_HEADER_BYTES } from '../../link.ts';

/**
 * Joins fragments into L2CAP packets (Core Vol 3, Part A, 7.2). It holds one packet at most, and drops one
 * whose fragments do not add up to its stated length.
 */
export class Reassembler {
  readonly #deliver: (channel: number, payload: Buffer) => void;
  #frame: Buffer | undefined;
  #filled = 0;

  constructor(deliver: (channel: number, payload: Buffer) => void) {
    this.#deliver = deliver;
  }

  start(fragment: Buffer): void {
    this.#frame = undefined;
    if (fragment.length < L2CAP_HEADER_BYTES) return;
    const frameBytes = L2CAP_HEADER_BYTES + fragment.readUInt16LE(0);
    if (fragment.length === frameBytes) {
      this.#complete(fragment);
    } else {
      this.#frame = Buffer.allocUnsafe(frameBytes);
      this.#filled = 0;
      this.continue(fragment);
    }
  }

  continue(fragment: Buffer): void {
    const frame = this.#frame;
    if (!frame) return;
    fragment.copy(frame, this.#filled);
    this.#filled += fragment.length;
    if (this.#filled >= frame.length) this.#frame = undefined;
    if (this.#filled === frame.length) this.#complete(frame);
  }

  #complete(frame: Buffer): void {
    this.#deliver(frame.readUInt16LE(2), frame.subarray(L2CAP_HEADER_BYTES));
  }
}

import type { ResultName } from '../../bgapi/results.ts';
import { Refusal } from '../../refusal.ts';

/** In an Error Response that concerns no attribute. */
export const NO_ATTRIBUTE = 0x0000;

/**
 * The server's refusal to use an attribute (Core Vol 3, Part F, 3.4.1.1). A peer gets it as an Error Response,
 * and the local host as the result of its command.
 */
export class AttError extends Refusal {
  readonly handle: number;

  constructor(result: ResultName, handle: number, why: string) {
    super(result, why);
    this.handle = handle;
  }

  /** The code on the air. */
  get code(): number {
    return this.result & 0xff;
  }
}

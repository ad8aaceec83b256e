/**
 * All that the skip clock allows a host. It cannot see into the program, and so takes silence for waiting; these keep
 * it from running past one that is merely slow. Those in milliseconds are on the wall clock.
 */
import { SECOND } from '../../../radio/base/clock.ts';

export const SKIP_ALLOWANCES = {
  /**
   * How far time may jump once the hosts have been quiet for so long. A longer jump asks for a longer silence, so
   * that a host that is slow to answer does not run into a 30 s protocol timeout.
   */
  jumps: [
    { quietMs: 2, reachUs: 2 * SECOND },
    { quietMs: 20, reachUs: 20 * SECOND },
    { quietMs: 100, reachUs: 24 * 3600 * SECOND },
  ],
  /** A host that has said nothing this long after it opened its port only listens. The vendor's wait for 1 s. */
  firstWordMs: 2000,

  // The rest are made by `vgecko run`.

  /** Of several hosts, time does not jump until each has started, or this has passed. */
  startMs: 30_000,
  /** A boot takes its time, up to this, so that a command which a chip would lose in it is lost every time. */
  bootMs: 1000,
  /** Given to a host that owes a peer an answer, before time jumps and before the host can be blamed. */
  answerMs: 500,
  /** A phone gives up on a step after 30 s. While it has steps left, a jump stops here until `answerMs` have passed. */
  phoneJumpUs: 20 * SECOND,
  /** Of the silences that a host itself ends, so much is not counted against a `within`. */
  deadlineMs: 1000,
} as const;

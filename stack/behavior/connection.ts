import type { LinkCapabilities } from '../../radio/link-features.ts';

/** Where generations of firmware differ in connections. */
export interface ConnectionBehavior {
  /** Absent for a link layer of Bluetooth 5.1. */
  readonly capabilities?: LinkCapabilities;
  /** The most peripheral latency that a command may ask for. */
  readonly maxLatency: number;
  /** Whether a host should leave the minimum length of a connection event at 0. */
  readonly reservesMinEventLength: boolean;
}

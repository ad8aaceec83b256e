/** The timing fields that CONNECT_IND and LL_CONNECTION_UPDATE_IND share (Core Vol 6, Part B, 2.3.3.1). */
import { pack, uint16 } from '../../base/bytes.ts';
import { MS, SECOND } from '../../base/clock.ts';
import { DATA_CHANNELS } from '../../channel-map.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  timingAt,
  timingBytes,
  type Timing,
  type TimingRequest,
} from '../../link.ts';
import { isUncoded } from '../../phy.ts';
import type { Transmission } from '../air/transmission.ts';

export const TIMING_BYTES = 9;

// A simulated central has no other use for its time, so it always sends as the transmit window opens.
const WINDOW_SIZE = 1;
const WINDOW_OFFSET = 0;
const WINDOW_BYTES = 3;

const MIN_INTERVAL_US = 7.5 * MS;
const MAX_INTERVAL_US = 4 * SECOND;
const MIN_TIMEOUT_US = 100 * MS;

export function chooseTiming({ maxIntervalUs, latency, timeoutUs }: TimingRequest): Timing {
  return { intervalUs: maxIntervalUs, latency, timeoutUs };
}

/** The first event comes a transmitWindowDelay after the connection request (4.5.3). */
export function firstAnchorUs({ channel, phy, endUs }: Transmission): number {
  const auxiliaryUnits = isUncoded(phy) ? 2 : 3;
  const units = channel >= DATA_CHANNELS ? 1 : auxiliaryUnits;
  return endUs + units * CONNECTION_INTERVAL_UNIT_US;
}

/** Whether the supervision timeout leaves room to miss one of the events that the peripheral attends (4.5.2). */
export function outlastsLatency({ intervalUs, latency, timeoutUs }: Timing, subrateFactor = 1): boolean {
  return timeoutUs > 2 * (1 + latency) * subrateFactor * intervalUs;
}

export function isTiming({ intervalUs, timeoutUs }: Timing): boolean {
  return intervalUs >= MIN_INTERVAL_US && intervalUs <= MAX_INTERVAL_US && timeoutUs >= MIN_TIMEOUT_US;
}

export function windowAndTimingBytes(timing: Timing): Buffer {
  return pack(WINDOW_SIZE, uint16(WINDOW_OFFSET), timingBytes(timing));
}

/** The reverse of `windowAndTimingBytes`; undefined if no link could run on it. */
export function readTiming(bytes: Buffer, offset: number): Timing | undefined {
  const timing = timingAt(bytes, offset + WINDOW_BYTES);
  return isTiming(timing) ? timing : undefined;
}

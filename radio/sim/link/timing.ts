/** The timing fields that CONNECT_IND and LL_CONNECTION_UPDATE_IND share (Core Vol 6, Part B, 2.3.3.1). */
import { pack, uint16 } from '../../base/bytes.ts';
import { MS, SECOND } from '../../base/clock.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  timingBytes,
  type Timing,
  type TimingRequest,
} from '../../link.ts';

export const TIMING_BYTES = 9;

// A simulated central has no other use for its time, so it always sends as the transmit window opens.
const WINDOW_SIZE = 1;
const WINDOW_OFFSET = 0;

const MIN_INTERVAL_US = 7.5 * MS;
const MAX_INTERVAL_US = 4 * SECOND;
const MIN_TIMEOUT_US = 100 * MS;

export function chooseTiming({ maxIntervalUs, latency, timeoutUs }: TimingRequest): Timing {
  return { intervalUs: maxIntervalUs, latency, timeoutUs };
}

export function windowAndTimingBytes(timing: Timing): Buffer {
  return pack(WINDOW_SIZE, uint16(WINDOW_OFFSET), timingBytes(timing));
}

/** Undefined if no link could run on it. */
export function readTiming(bytes: Buffer, offset: number): Timing | undefined {
  const intervalUs = bytes.readUInt16LE(offset + 3) * CONNECTION_INTERVAL_UNIT_US;
  const latency = bytes.readUInt16LE(offset + 5);
  const timeoutUs = bytes.readUInt16LE(offset + 7) * SUPERVISION_TIMEOUT_UNIT_US;
  const valid = intervalUs >= MIN_INTERVAL_US && intervalUs <= MAX_INTERVAL_US && timeoutUs >= MIN_TIMEOUT_US;
  return valid ? { intervalUs, latency, timeoutUs } : undefined;
}

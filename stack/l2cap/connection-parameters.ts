import { MS } from '../../radio/base/clock.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type TimingRequest,
} from '../../radio/link.ts';
import { Refusal, requireOrder, requireRange } from '../core/refusal.ts';

// In the units of `ConnectionParameters` (Core Vol 3, Part A, 4.20).
export const MIN_INTERVAL = 0x0006;
export const MAX_INTERVAL = 0x0c80;
const MAX_LATENCY = 0x01f4;
export const MIN_TIMEOUT = 0x000a;
export const MAX_TIMEOUT = 0x0c80;

/** Connection parameters in the units of L2CAP: 1.25 ms and 10 ms. */
interface ConnectionParameters {
  readonly min_interval: number;
  readonly max_interval: number;
  readonly latency: number;
  readonly timeout: number;
}

/** Converts parameters, whether a host's or a peer's, and refuses those that no link could have. */
export function requireTiming({
  min_interval,
  max_interval,
  latency,
  timeout,
}: ConnectionParameters): TimingRequest {
  requireRange('min_interval', min_interval, MIN_INTERVAL, MAX_INTERVAL);
  requireRange('max_interval', max_interval, MIN_INTERVAL, MAX_INTERVAL);
  requireOrder({ min_interval, max_interval }, 'min_interval', 'max_interval');
  requireRange('latency', latency, 0, MAX_LATENCY);
  requireRange('timeout', timeout, MIN_TIMEOUT, MAX_TIMEOUT);
  const maxIntervalUs = max_interval * CONNECTION_INTERVAL_UNIT_US;
  const timeoutUs = timeout * SUPERVISION_TIMEOUT_UNIT_US;
  const leastUs = (1 + latency) * maxIntervalUs * 2;
  if (timeoutUs <= leastUs) {
    throw new Refusal(
      'invalid-parameter',
      `timeout is ${timeout} (${timeoutUs / MS} ms), but must exceed (1 + latency) × max_interval × 2, which is ${leastUs / MS} ms`,
    );
  }
  return { minIntervalUs: min_interval * CONNECTION_INTERVAL_UNIT_US, maxIntervalUs, latency, timeoutUs };
}

import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type TimingRequest,
} from '../../../link.ts';

/** Connection parameters as noble takes them when it connects: in the units of HCI. */
export type NobleTiming = Readonly<Record<'minInterval' | 'maxInterval' | 'latency' | 'timeout', number>>;

export function nobleTiming(request: TimingRequest): NobleTiming {
  return {
    minInterval: request.minIntervalUs / CONNECTION_INTERVAL_UNIT_US,
    maxInterval: request.maxIntervalUs / CONNECTION_INTERVAL_UNIT_US,
    latency: request.latency,
    timeout: request.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
  };
}

/** The timing that a phone asks for, and that it grants. */
import { MS, SECOND } from '../../../../radio/base/clock.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type TimingRequest,
} from '../../../../radio/link.ts';
import { Refusal } from '../../../../stack/core/refusal.ts';
import { durationUs } from '../../../config/duration.ts';
import type { PeerOf } from '../../../config/peers.ts';
import type { PhoneTiming } from '../../../config/phone-profiles.ts';

const APPLE_STEP_US = 15 * MS;

/** In BGAPI's units. */
export interface TimingFields {
  readonly min_interval: number;
  readonly max_interval: number;
  readonly latency: number;
  readonly timeout: number;
}

export function timingFields({ interval, latency, timeout }: PhoneTiming): TimingFields {
  const units = Math.floor(durationUs(interval) / CONNECTION_INTERVAL_UNIT_US);
  return {
    min_interval: units,
    max_interval: units,
    latency,
    timeout: Math.ceil(durationUs(timeout) / SUPERVISION_TIMEOUT_UNIT_US),
  };
}

/** The first of Apple's rules for connection parameters (Technical Q&A QA1931) that a request breaks. */
function brokenAppleRule({
  minIntervalUs,
  maxIntervalUs,
  latency,
  timeoutUs,
}: TimingRequest): string | undefined {
  const longestSleepUs = maxIntervalUs * (latency + 1);
  const rules = {
    'the minimum interval must be a multiple of 15 ms': minIntervalUs % APPLE_STEP_US === 0,
    'the maximum interval must be 15 ms or more above the minimum, unless both are 15 ms':
      maxIntervalUs >= minIntervalUs + APPLE_STEP_US || maxIntervalUs === APPLE_STEP_US,
    'the latency must be at most 30': latency <= 30,
    'the timeout must be from 2 s to 6 s': timeoutUs >= 2 * SECOND && timeoutUs <= 6 * SECOND,
    'maximum interval × (latency + 1) must be at most 2 s': longestSleepUs <= 2 * SECOND,
    'the timeout must exceed 3 × maximum interval × (latency + 1)': timeoutUs > 3 * longestSleepUs,
  };
  return Object.entries(rules).find(([, holds]) => !holds)?.[0];
}

/** Gives the request back, or throws a Refusal. */
export function grantTiming(grants: PeerOf<'phone'>['grants'], request: TimingRequest): TimingRequest {
  if (grants === 'none') throw new Refusal('invalid-parameter', 'this phone grants no change of timing');
  const broken = grants === 'apple' ? brokenAppleRule(request) : undefined;
  if (broken !== undefined) throw new Refusal('invalid-parameter', `by Apple's rules, ${broken}`);
  return request;
}

/** How a phone treats a connection. A profile is a set of these keys, each of which can also be given singly. */
import * as z from 'zod';
import { durationUs, type Duration } from './duration.ts';
import { period } from './peer-values.ts';

const interval = period('7.5ms', '4s');

export const phoneBehavior = z.strictObject({
  profile: z
    .enum(['ios', 'android'])
    .optional()
    .describe('Gives defaults for the keys that phones differ in.'),
  timing: z
    .strictObject({
      interval: interval.optional().describe('Default: 50ms.'),
      latency: z.int().min(0).max(499).optional().describe('Default: 0.'),
      timeout: period('100ms', '32s').optional().describe('The supervision timeout. Default: 1s.'),
    })
    .optional()
    .describe('What its connections begin with.'),
  discoveryInterval: z
    .union([interval, z.literal(false)], 'must be a time from 7.5ms to 4s, or false')
    .optional()
    .describe('The connection interval that it changes to while it discovers services.'),
  grants: z
    .enum(['all', 'apple', 'none'])
    .optional()
    .describe("Which of a peripheral's requests for other timing it grants. Default: all."),
  cache: z
    .boolean()
    .optional()
    .describe('Keep what it has discovered, until Service Changed says otherwise.'),
});

interface Behavior extends z.infer<typeof phoneBehavior> {
  readonly mtu?: number | undefined;
  readonly pairing?:
    { readonly legacy?: boolean | undefined; readonly ignoreRequests?: number | undefined } | undefined;
}

/** Each has all the habits that phones of its kind are known for, though no one model need have them all. */
const PROFILES: Record<NonNullable<Behavior['profile']>, Behavior> = {
  ios: {
    timing: { interval: '30ms', timeout: '720ms' },
    mtu: 185,
    grants: 'apple',
    cache: true,
    pairing: { ignoreRequests: 1 },
  },
  android: {
    timing: { interval: '45ms', timeout: '5s' },
    mtu: 250,
    discoveryInterval: '7.5ms',
    cache: true,
    pairing: { legacy: true },
  },
};

export interface PhoneTiming {
  readonly interval: Duration;
  readonly latency: number;
  readonly timeout: Duration;
}

/** A phone's keys, with its profile's for those that it leaves out. */
export function withProfile<Spec extends Behavior>(spec: Spec): Spec {
  const profile = spec.profile && PROFILES[spec.profile];
  if (!profile) return spec;
  const [timing, pairing] = [
    { ...profile.timing, ...spec.timing },
    { ...profile.pairing, ...spec.pairing },
  ];
  return { ...profile, ...spec, timing, pairing };
}

export function timingOf({ timing = {} }: Behavior): PhoneTiming {
  const { interval = '50ms', latency = 0, timeout = '1s' } = timing;
  return { interval, latency, timeout };
}

/** Core Vol 6, Part B, 4.5.2. */
export function timeoutOutlastsInterval(written: Behavior): boolean {
  const spec = withProfile(written);
  const { interval, latency, timeout } = timingOf(spec);
  const longestUs = Math.max(
    (1 + latency) * durationUs(interval),
    spec.discoveryInterval ? durationUs(spec.discoveryInterval) : 0,
  );
  return durationUs(timeout) > 2 * longestUs;
}

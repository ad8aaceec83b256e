/** A profile is a set of a phone's keys, each of which can also be given singly. */
import { durationUs, type Duration } from './duration.ts';
import type { PhoneBehavior } from './phone-behavior.ts';

interface Behavior extends PhoneBehavior {
  readonly mtu?: number | undefined;
  readonly pairing?:
    { readonly legacy?: boolean | undefined; readonly ignoreRequests?: number | undefined } | undefined;
}

/** Each does all that phones of its kind are known for, though no one model need do it all. */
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

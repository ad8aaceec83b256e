import { MS, SECOND } from '../../radio/base/clock.ts';

const UNITS_US = {
  us: 1,
  µs: 1,
  ms: MS,
  s: SECOND,
  m: 60 * SECOND,
  min: 60 * SECOND,
  h: 3600 * SECOND,
  d: 86_400 * SECOND,
};

export const DURATION_PATTERN = new RegExp(`^(\\d{1,9}(?:\\.\\d+)?) ?(${Object.keys(UNITS_US).join('|')})$`);

/** A length of time with its unit, such as `250ms` or `1.5s`. Only 0 needs none. */
export type Duration = string | 0;

/** Reads a duration that has been validated. */
export function durationUs(duration: Duration): number {
  const [, amount = '0', unit = 's'] = DURATION_PATTERN.exec(String(duration)) ?? [];
  return Math.round(Number(amount) * UNITS_US[unit as keyof typeof UNITS_US]);
}

export function durationMs(duration: Duration): number {
  return durationUs(duration) / MS;
}

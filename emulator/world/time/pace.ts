/** How virtual time follows the wall clock, both counted from the last moment they were lined up. */
import { MS } from '../../../radio/base/clock.ts';
import { SKIP_ALLOWANCES } from './skip-allowances.ts';

export interface Pace {
  /** How much virtual time has certainly passed after so much wall time. */
  elapsedUs(wallMs: number): number;
  /** How far ahead a timer may be and still fire by then. */
  reachUs(wallMs: number): number;
  /** The wall time after which a timer that far ahead is in reach. */
  waitMs(aheadUs: number): number;
}

/** The wall clock times a speed. At speed 0 it is the manual clock. */
export function realPace(speed: number): Pace {
  const elapsedUs = (wallMs: number): number => Math.floor(wallMs * speed * MS);
  return {
    elapsedUs,
    reachUs: elapsedUs,
    waitMs: (aheadUs) => (speed > 0 ? aheadUs / MS / speed : Infinity),
  };
}

const JUMPS = SKIP_ALLOWANCES.jumps;

/** Lined up at each exchange with a host. With nothing to jump to, or in mid-frame, it follows the wall clock. */
export function skipPace(hostIsMidFrame: () => boolean): Pace {
  const real = realPace(1);
  const jumps = (): readonly (typeof JUMPS)[number][] => (hostIsMidFrame() ? [] : JUMPS);
  const elapsedUs = (wallMs: number): number => (wallMs < JUMPS[0].quietMs ? 0 : real.elapsedUs(wallMs));
  return {
    elapsedUs,
    reachUs: (wallMs) =>
      Math.max(elapsedUs(wallMs), jumps().findLast((jump) => jump.quietMs <= wallMs)?.reachUs ?? 0),
    waitMs: (aheadUs) =>
      Math.min(
        Math.max(JUMPS[0].quietMs, real.waitMs(aheadUs)),
        jumps().find((jump) => aheadUs <= jump.reachUs)?.quietMs ?? Infinity,
      ),
  };
}

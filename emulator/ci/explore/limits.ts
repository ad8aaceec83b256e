/** When a trial counts as a hang. */
import { SECOND } from '../../../radio/base/clock.ts';
import { durationMs, type Duration } from '../../config/duration.ts';
import type { WorldSpec } from '../../config/schema.ts';
import type { Outcome } from '../run/run.ts';

const CLEAN_RUN_TIMEOUT = '60s';
/** A trial may take this many times the clean run, and this much longer still for the host to recover. */
const HANG = { factor: 3, extraWallMs: 5000, extraVirtualSeconds: 180 };
/** Under lockstep only a loop that never lets time move gets this far. */
const LAST_RESORT = { factor: 20, extraWallMs: 60_000 };

export interface Limits {
  /** In virtual time, under lockstep. */
  readonly timeLimit?: Duration | undefined;
  /** On the wall clock, as a flag would give it. Absent where the report must not depend on the machine. */
  readonly timeout?: string | undefined;
  readonly timeoutMs: number | undefined;
}

function onWallClock(timeout: string | undefined): Limits {
  return { timeout, timeoutMs: timeout === undefined ? undefined : durationMs(timeout) };
}

export function cleanRunLimits({ clock }: WorldSpec, timeout: string | undefined): Limits {
  return onWallClock(clock === 'lockstep' ? timeout : (timeout ?? CLEAN_RUN_TIMEOUT));
}

export function trialLimits(world: WorldSpec, timeout: string | undefined, clean: Outcome): Limits {
  if (world.clock !== 'lockstep')
    return onWallClock(timeout ?? `${Math.round(HANG.factor * clean.wallMs + HANG.extraWallMs)}ms`);
  const { timeLimit = `${Math.ceil((HANG.factor * clean.timeUs) / SECOND) + HANG.extraVirtualSeconds}s` } =
    world;
  if (timeout !== undefined) return { timeLimit, ...onWallClock(timeout) };
  return { timeLimit, timeoutMs: LAST_RESORT.factor * clean.wallMs + LAST_RESORT.extraWallMs };
}

export function describeLimits({ timeLimit, timeout = '' }: Limits): string {
  return `A trial hangs after ${timeLimit === undefined ? timeout : `${timeLimit} of virtual time`}.`;
}

/** What gives `vgecko run` the same limits. */
export function limitFlags({ timeLimit, timeout }: Limits): string[] {
  return [...(timeLimit ? ['--time-limit', timeLimit] : []), ...(timeout ? ['--timeout', timeout] : [])];
}

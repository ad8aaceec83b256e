/** How each program fared, as the checks of a run. */
import { formatTime } from '../../world/core/describe.ts';
import type { Check } from '../../world/core/verdict-report.ts';
import type { World } from '../../world/world.ts';
import type { Exit, Program } from '../programs/program.ts';
import type { Hang } from '../programs/time-keeper.ts';
import type { Verdict } from '../verdict/verdict.ts';
import { describeActivity, type HostActivity } from './host-activity.ts';

/** A program at the moment that its run ended. */
export type Ended = Pick<Program, 'device' | 'exit'>;

export function hasCrashed({ exit }: Ended): boolean {
  return exit !== undefined && exit.code !== 0;
}

export function explainHang(
  hang: Hang,
  world: World,
  verdict: Verdict,
  hosts: readonly HostActivity[],
): string {
  const now = `${formatTime(world.clock.nowUs)} s`;
  const what = {
    timeout: 'it was still running at the timeout',
    deadlock: `it hung at ${now}, with every host idle and nothing due`,
    'time-limit': `it was still running at ${now} of virtual time, which is the limit (--time-limit sets it)`,
  }[hang];
  if (verdict.hasGoals && verdict.allMet) return `${what}, though all was met; --until met ends a run there`;
  const activities = hosts.map((activity) => describeActivity(activity, true));
  return `${what}; ${activities.join('; ') || 'no host has used a device'}`;
}

function exitCheck(name: string, { code, signal }: Exit): Check {
  if (signal) return { name, status: 'failed', why: `it was ended by ${signal}` };
  return code === 0
    ? { name, status: 'passed' }
    : { name, status: 'failed', why: `it exited with code ${code}` };
}

/** A check for each program. The main one comes first, and answers for a hang. */
export function programChecks(
  programs: readonly Ended[],
  hang: string | undefined,
  hasFailed: boolean,
): Check[] {
  const wasCutShort = hasFailed || hang !== undefined || programs.some(hasCrashed);
  return programs.map(({ device, exit }, index): Check => {
    const name = device === undefined ? 'the program' : `the host of ${device}`;
    if (exit) return exitCheck(name, exit);
    if (index === 0 && hang !== undefined) return { name, status: 'failed', why: hang };
    return wasCutShort ? { name, status: 'skipped', why: 'it was stopped' } : { name, status: 'passed' };
  });
}

/** One run of the programs with some faults added. */
import type { WorldSpec } from '../../config/schema.ts';
import { openSession } from '../../web/open-session.ts';
import { runPrograms, type Outcome, type RunOptions } from '../run/run.ts';
import type { Candidate } from './kinds.ts';
import { watchPoints, type Point } from './points.ts';
import { detailOf, symptomOf } from './symptom.ts';

/** The faults of one trial, in the order that they strike. */
export type Plan = readonly Candidate[];

export interface Trial {
  readonly plan: Plan;
  readonly outcome: Outcome;
  /** How it failed, without the details that differ from run to run. Absent if it passed. */
  readonly symptom: string | undefined;
  /** What tells this failure from another with the same symptom. */
  readonly detail: string | undefined;
  /** What the host went on to do after the plan's last fault. */
  readonly points: readonly Point[];
}

type TrialOptions = Pick<RunOptions, 'programs' | 'timeoutMs' | 'strict' | 'signals' | 'onNotice'> & {
  readonly trace?: string | undefined;
};

export function withPlan(world: WorldSpec, plan: Plan): WorldSpec {
  return { ...world, faults: [...(world.faults ?? []), ...plan.map(({ fault }) => fault)] };
}

export async function runTrial(world: WorldSpec, plan: Plan, options: TrialOptions): Promise<Trial> {
  let points: readonly Point[] = [];
  const outcome = await runPrograms(withPlan(world, plan), {
    ...options,
    copyState: true,
    output: 'hidden',
    async open(simulation, sessionOptions) {
      const session = await openSession(simulation, { ...sessionOptions, trace: options.trace });
      // Faults are numbered from 1 in the order listed.
      const lastToStrike = (world.faults?.length ?? 0) + plan.length;
      points = watchPoints(simulation, plan.length > 0 ? lastToStrike : undefined);
      return session;
    },
  });
  return { plan, outcome, points, symptom: symptomOf(outcome), detail: detailOf(outcome) };
}

/** One run of the program with some faults added. */
import type { WorldSpec } from '../../config/schema.ts';
import { openSession } from '../../web/open-session.ts';
import { PROGRAM_CHECK, runProgram, type Outcome, type RunOptions } from '../run/run.ts';
import { failuresOf } from '../verdict/check.ts';
import type { Candidate } from './kinds.ts';
import { watchPoints, type Point } from './points.ts';

/** The faults of one trial, in the order that they strike. */
export type Plan = readonly Candidate[];

export interface Trial {
  readonly plan: Plan;
  readonly outcome: Outcome;
  /** How it failed, without the details that differ from run to run. Absent if it passed. */
  readonly symptom: string | undefined;
  /** What the host went on to do after the plan's last fault. */
  readonly points: readonly Point[];
}

type TrialOptions = Pick<RunOptions, 'command' | 'timeoutMs' | 'strict' | 'signals' | 'onLingering'>;

export function withPlan(world: WorldSpec, plan: Plan): WorldSpec {
  return { ...world, faults: [...(world.faults ?? []), ...plan.map(({ fault }) => fault)] };
}

function symptomOf({ checks }: Outcome): string | undefined {
  const [first] = failuresOf(checks);
  return first?.name === PROGRAM_CHECK ? first.why : first?.name;
}

export async function runTrial(world: WorldSpec, plan: Plan, options: TrialOptions): Promise<Trial> {
  let points: readonly Point[] = [];
  const outcome = await runProgram(withPlan(world, plan), {
    ...options,
    copyState: true,
    captured: true,
    async open(simulation) {
      const session = await openSession(simulation);
      // Faults are numbered from 1 in the order listed.
      const lastToStrike = (world.faults?.length ?? 0) + plan.length;
      points = watchPoints(simulation, plan.length > 0 ? lastToStrike : undefined);
      return session;
    },
  });
  return { plan, outcome, points, symptom: symptomOf(outcome) };
}

/**
 * The search, a level at a time. Level 1 tries one fault at each point of the clean run. Each further level adds
 * a fault to a trial that the host survived, at a point that it reached afterwards, which puts its recovery to the test.
 */
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { candidatesAt, type Candidate, type KindName } from './kinds.ts';
import { mapInParallel } from './pool.ts';
import type { Plan, Trial } from './trial.ts';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

interface SearchOptions {
  readonly kinds: readonly KindName[];
  readonly depth: number;
  /** The most trials to run. */
  readonly budget: number;
  readonly shard: Shard;
  readonly jobs: number;
  readonly attempt: (plan: Plan) => Promise<Trial>;
  readonly onProgress: (progress: Progress) => void;
}

export interface Progress {
  readonly tried: number;
  /** So far: each level is planned when the one before it is over. */
  readonly planned: number;
  readonly failed: number;
}

export interface SearchResult {
  readonly tried: number;
  /** How many plans the budget left out. */
  readonly untried: number;
  readonly failures: readonly Trial[];
}

/** A plan's name, which is the same on every machine. */
export function fingerprint(plan: Plan): string {
  const faults = JSON.stringify(plan.map(({ fault }) => fault));
  return createHash('sha256').update(faults).digest('hex').slice(0, 8);
}

/** By name and not by place in the list, since the clean run may differ a little from one machine to the next. */
function inShard(plan: Plan, { index, count }: Shard): boolean {
  return parseInt(fingerprint(plan), 16) % count === index - 1;
}

/** Each plan once. If there are too many, an even sample that is the same each time. */
function choose(plans: readonly Plan[], most: number): { chosen: Plan[]; leftOut: number } {
  const named = [...new Map(plans.map((plan) => [fingerprint(plan), plan]))];
  if (named.length > most) named.sort(([a], [b]) => (a < b ? -1 : 1));
  return { chosen: named.slice(0, most).map(([, plan]) => plan), leftOut: Math.max(0, named.length - most) };
}

export async function search(clean: Trial, options: SearchOptions): Promise<SearchResult> {
  const { kinds, depth, budget, shard, jobs, attempt, onProgress } = options;
  const failures: Trial[] = [];
  const failsAlone = ({ fault }: Candidate): boolean =>
    failures.some(({ plan }) => plan.length === 1 && isDeepStrictEqual(plan[0]?.fault, fault));
  const extend = ({ plan, points }: Trial): Plan[] =>
    candidatesAt(points, kinds)
      .filter((candidate) => !failsAlone(candidate))
      .map((candidate) => [...plan, candidate]);

  let [tried, untried, failed] = [0, 0, 0];
  let plans = extend(clean).filter((plan) => inShard(plan, shard));
  for (let level = 1; plans.length > 0; level++) {
    const { chosen, leftOut } = choose(plans, budget - tried);
    const planned = tried + chosen.length;
    untried += leftOut;
    const trials = await mapInParallel(chosen, jobs, async (plan) => {
      const trial = await attempt(plan);
      if (!trial.outcome.passed) failed++;
      onProgress({ tried: ++tried, planned, failed });
      return trial;
    });
    failures.push(...trials.filter(({ outcome }) => !outcome.passed));
    plans = level < depth ? trials.filter(({ outcome }) => outcome.passed).flatMap(extend) : [];
  }
  return { tried, untried, failures };
}

/** From failed trials to findings: grouped, confirmed by a second run, and shrunk to the fewest faults. */
import type { Candidate } from './kinds.ts';
import { mapInParallel } from './pool.ts';
import type { Plan, Trial } from './trial.ts';

/** How many of a group's trials are run again before its failure is put down to chance. */
const MAX_CONFIRMATIONS = 3;

type Attempt = (plan: Plan) => Promise<Trial>;

export interface Finding {
  readonly trial: Trial;
  /** The other plans that failed in the same way. */
  readonly alike: readonly Plan[];
}

export interface Findings {
  readonly confirmed: readonly Finding[];
  /** Failures that did not happen again. */
  readonly unconfirmed: readonly Finding[];
}

/** A refusal is handled where its command is sent, so each command that mishandles one is a bug of its own. */
function causeOf({ kind, fault }: Candidate): string {
  return fault.do === 'fail' ? `${kind} ${fault.device ?? ''} ${fault.command ?? ''}` : kind;
}

/** The same kinds of fault with the same symptom and detail are taken for the same bug. */
function merged(findings: readonly Finding[]): Finding[] {
  const groups = new Map<string, Finding>();
  for (const finding of findings) {
    const { plan, symptom, detail } = finding.trial;
    const key = JSON.stringify([plan.map(causeOf), symptom, detail]);
    const first = groups.get(key);
    groups.set(key, first ? { ...first, alike: [...first.alike, plan, ...finding.alike] } : finding);
  }
  return [...groups.values()];
}

/** Leaves out one fault after another, for as long as the symptom stays. */
async function shrink(trial: Trial, attempt: Attempt): Promise<Trial> {
  if (trial.plan.length === 1) return trial;
  for (const needless of trial.plan) {
    const smaller = await attempt(trial.plan.filter((candidate) => candidate !== needless));
    if (smaller.symptom === trial.symptom) return shrink(smaller, attempt);
  }
  return trial;
}

async function confirm({ trial, alike }: Finding, attempt: Attempt): Promise<Finding | undefined> {
  const plans = [trial.plan, ...alike];
  for (const plan of plans.slice(0, MAX_CONFIRMATIONS)) {
    const again = await attempt(plan);
    if (again.symptom === trial.symptom)
      return { trial: await shrink(again, attempt), alike: plans.filter((other) => other !== plan) };
  }
  return undefined;
}

export async function findingsOf(
  failures: readonly Trial[],
  jobs: number,
  attempt: Attempt,
): Promise<Findings> {
  const suspects = merged(failures.map((trial) => ({ trial, alike: [] })));
  const verdicts = await mapInParallel(suspects, jobs, (suspect) => confirm(suspect, attempt));
  return {
    confirmed: merged(verdicts.filter((finding) => finding !== undefined)),
    unconfirmed: suspects.filter((_, index) => verdicts[index] === undefined),
  };
}

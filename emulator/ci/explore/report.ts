/** A search and its findings in words. */
import { counted } from '../../../gatt-db/input/counted.ts';
import { subjectsOf } from '../../config/fields.ts';
import { describeActivity } from '../run/host-activity.ts';
import { commandLines, evidenceLines, indented } from '../run/report.ts';
import type { Outcome } from '../run/run.ts';
import type { Finding } from './findings.ts';
import type { Progress } from './search.ts';
import type { Plan } from './trial.ts';

const MAX_LISTED_PLANS = 3;
/** Where the output is a log, progress gets a line after so many trials. It then reads the same for each search. */
const TRIALS_PER_LINE = 100;

/** `reset at event le_connection_opened #1 on dut, then …` */
export function describePlan(plan: Plan): string {
  const steps = plan.map(({ kind, fault }) => {
    const place = subjectsOf(fault).map((subject) => `${subject.kind} ${subject.name}`);
    return `${kind} at ${place.join()} #${fault.nth ?? 1} on ${fault.watch ?? fault.device ?? ''}`;
  });
  return steps.join(', then ');
}

function alikeLines(alike: readonly Plan[]): string[] {
  if (alike.length === 0) return [];
  const listed = indented(alike.slice(0, MAX_LISTED_PLANS).map(describePlan));
  return [`${counted(alike.length, 'other trial')} failed in the same way, such as:`, ...listed];
}

/** A hang's own line has this already. */
function activityLines({ hang, hosts, hasExited }: Outcome): string[] {
  return hang ? [] : indented(hosts.map((activity) => describeActivity(activity, !hasExited)));
}

export function findingLines({ trial, alike }: Finding, repeat: readonly string[]): string[] {
  return [
    ...indented(trial.outcome.failures),
    ...activityLines(trial.outcome),
    ...evidenceLines(trial.outcome),
    ...alikeLines(alike),
    'To repeat it:',
    ...commandLines(repeat),
  ];
}

/** Returns what shows progress on standard error: one line that is rewritten, or a new one now and then. */
export function progressMeter(): (progress: Progress) => void {
  const { stderr } = process;
  return ({ tried, planned, failed }) => {
    const progress = `${tried} of ${counted(planned, 'trial')} run`;
    const line = `${progress}, ${failed} failed`;
    if (stderr.isTTY) {
      stderr.write(`\r${line}${tried === planned ? '\n' : ''}`);
    } else if (tried === planned || tried % TRIALS_PER_LINE === 0) {
      stderr.write(`${tried === planned ? line : progress}\n`);
    }
  };
}

/** What makes two failed trials the same failure, or different ones. */
import { failuresOf } from '../../world/core/verdict-report.ts';
import type { HostActivity } from '../run/host-activity.ts';
import type { Outcome } from '../run/run.ts';

/** Enough for an error's message and the place that it came from. */
const LAST_LINES = 3;
/** What Node prints after any error. */
const BOILERPLATE = /^\s*$|^\s+at .*\bnode:|^Node\.js v/;
/** A line of a stack trace, from Python or Node. One error can have different bugs behind it. */
const STACK_FRAME = /^\s+(File ".*", line \d+|at .*:\d+)/;
/**
 * Times, process ids and addresses differ among the trials of one bug. A small number, a result code or a line number
 * (after `file.c:` or `line`) may be all that tells two bugs apart.
 */
const CHANGING_NUMBER =
  /(?<!\.[a-z]+:[\d:]*|line \d*|0x[\da-f]*)(0x[\da-f]{5,}|\d+([.:,-]\d+)+|\d{4,}|\d+ ?[mu]?s\b)/gi;

/** Which check failed first, and for a program how. Undefined if the run passed. */
export function symptomOf({ checks, hang, hasExited }: Outcome): string | undefined {
  const [first] = failuresOf(checks);
  if (hang) return 'it hung';
  return first && hasExited && /^the (program|host of)/.test(first.name)
    ? `${first.name}: ${first.why}`
    : first?.name;
}

function lastWords(output: string): string {
  const lines = output.split(/[\r\n]+/).filter((line) => !BOILERPLATE.test(line));
  return lines.slice(-LAST_LINES).join('\n').replace(CHANGING_NUMBER, '0');
}

function stackFrames(errors: string): string[] {
  return errors.split('\n').filter((line) => STACK_FRAME.test(line) && !BOILERPLATE.test(line));
}

/** To wait for ever for a response that a reset has lost is one bug, whatever the command. */
function placeOf({ device, command, awaitsResponse, chipWasDown }: HostActivity): unknown {
  return awaitsResponse && chipWasDown ? [device] : [device, command?.name, awaitsResponse];
}

/** A program that crashes mostly says why. Of any other, we know which it is and how far it had got. */
export function detailOf({ passed, hasExited, errors, output, hosts, running }: Outcome): string | undefined {
  if (passed) return undefined;
  if (hasExited && lastWords(errors)) return [...stackFrames(errors), lastWords(errors)].join('\n');
  return JSON.stringify([
    hosts.map(placeOf),
    running.toSorted(),
    hasExited && lastWords(output).split('\n').at(-1),
  ]);
}

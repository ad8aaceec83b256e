import { counted } from '../../gatt-db/input/counted.ts';
import { programsOf } from '../ci/programs/hosts.ts';
import { Signals } from '../ci/programs/signals.ts';
import type { Suite } from '../ci/run/junit.ts';
import { failureReport, mistakeLines, remarkLines, strikeLines } from '../ci/run/report.ts';
import { checkStart, runPrograms, type Outcome } from '../ci/run/run.ts';
import { durationMs } from '../config/duration.ts';
import { Log } from '../io/log.ts';
import { openLoggedSession, withDatabases } from './load.ts';
import { withJunit, withPage, type Traced } from './program-files.ts';
import { readInvocation, type RunFlags } from './program-flags.ts';
import { programWords, say, sayNotice, worldFor } from './program-setup.ts';
import { readyLine } from './ready.ts';

function suiteOf(name: string, outcome: Outcome, report: readonly string[]): Suite {
  return {
    name,
    wallMs: outcome.wallMs,
    cases: outcome.checks.map((check) => ({ ...check, details: report })),
    warnings: [...mistakeLines(outcome), ...outcome.warnings],
    notes: strikeLines(outcome),
  };
}

function summarize(outcome: Outcome, report: readonly string[], strict: boolean): void {
  const { passed, checks, warnings } = outcome;
  for (const line of remarkLines(outcome, strict)) say(line);
  if (!passed) say('vgecko: the run failed', ...report);
  else if (checks.length > 1)
    say(
      `vgecko: the run passed its ${counted(checks.length, 'check')}${warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : ''}`,
    );
}

/** Returns the program's exit code if that is not 0, and otherwise whether the run passed. */
export async function run(operands: readonly string[], flags: RunFlags): Promise<number | boolean> {
  const { file, ownWords, command } = readInvocation(operands);
  const { timeout, strict = false, copyState = false, html } = flags;
  const signals = new Signals();
  const spec = await withDatabases(await worldFor(file, flags));
  const programs = programsOf(spec, command);
  await checkStart(spec, programs);

  const runTracing = async (
    trace: string | undefined,
    writeJunit: (suite: Suite) => void,
  ): Promise<Traced> => {
    const outcome = await runPrograms(spec, {
      programs,
      strict,
      copyState,
      signals,
      timeoutMs: timeout === undefined ? undefined : durationMs(timeout),
      // A page shows the end of the output, but is no reason to take a terminal from the program.
      output: html === undefined || process.stdout.isTTY ? 'shared' : 'copied',
      async open(world, sessionOptions) {
        const log = new Log(flags.logLevel ?? 'warn', flags.logFormat);
        const session = await openLoggedSession(world, { ...flags, trace }, log, sessionOptions);
        if (flags.json) console.log(readyLine(session));
        return session;
      },
      onNotice: sayNotice,
    });
    const seed = flags.seed === undefined ? ['--seed', String(outcome.seed)] : [];
    const repeat = ['vgecko', ...ownWords, ...seed, ...programWords(command)];
    const report = failureReport(outcome, repeat);
    summarize(outcome, report, strict);
    writeJunit(suiteOf(file ?? 'vgecko run', outcome, report));
    return { outcome, repeat };
  };
  const { outcome } = await withJunit(flags.junit, (writeJunit) =>
    html === undefined
      ? runTracing(flags.trace, writeJunit)
      : withPage(html, flags.trace, (trace) => runTracing(trace, writeJunit)),
  );
  const code = outcome.exit?.code ?? 0;
  return code === 0 ? outcome.passed : code;
}

import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { counted } from '../../gatt-db/input/counted.ts';
import { InputError, quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { isBridged } from '../../radio/bridge/target.ts';
import { findingsOf, type Findings } from '../ci/explore/findings.ts';
import { KIND_NAMES, KINDS, type KindName } from '../ci/explore/kinds.ts';
import {
  cleanRunLimits,
  describeLimits,
  limitFlags,
  trialLimits,
  type Limits,
} from '../ci/explore/limits.ts';
import { describePlan, findingLines, progressMeter } from '../ci/explore/report.ts';
import { findingFile, saveFinding } from '../ci/explore/save.ts';
import { search, type SearchResult } from '../ci/explore/search.ts';
import { runTrial, type Plan, type Trial } from '../ci/explore/trial.ts';
import { programsOf } from '../ci/programs/hosts.ts';
import { signalCode, Signals } from '../ci/programs/signals.ts';
import type { Suite } from '../ci/run/junit.ts';
import { hasFixedEndpoints } from '../ci/run/private-world.ts';
import { commandLines, evidenceLines, indented, remarkLines, strikeLines } from '../ci/run/report.ts';
import { checkStart } from '../ci/run/run.ts';
import type { WorldSpec } from '../config/schema.ts';
import { withDatabases } from './load.ts';
import { requireWritable, withJunit, withPage } from './program-files.ts';
import { readInvocation, SINGLE_RUN_FLAGS, type ExploreFlags, type Invocation } from './program-flags.ts';
import { programWords, say, sayNotice, worldFor } from './program-setup.ts';

/** Trials wait more than they compute, but all their worlds share one thread. */
const JOBS = { perCore: 2, most: 8 };
const CLEAN_RUN = 'the clean run';

class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`the search was stopped by ${signal}`);
    this.exitCode = signalCode(signal);
  }
}

type Report = (cases: Suite['cases'], warnings: readonly string[]) => void;

function readKinds(list: string): KindName[] {
  const sets = new Map<string, KindName[]>([
    ['routine', KIND_NAMES.filter((name) => KINDS[name].routine)],
    ['all', KIND_NAMES],
    ...KIND_NAMES.map((name): [string, KindName[]] => [name, [name]]),
  ]);
  const named = list.split(',').flatMap((word) => {
    const kinds = sets.get(word.trim());
    if (kinds) return kinds;
    throw new InputError(`--faults: ${quoted(word)} is not known${suggestion(word, [...sets.keys()])}`);
  });
  return [...new Set(named)];
}

function requireIndependentTrials(world: WorldSpec, flags: ExploreFlags): void {
  const flag = SINGLE_RUN_FLAGS.find((key) => flags[key] !== undefined)?.replace('logLevel', 'log-level');
  if (flag) throw new InputError(`--${flag} is for a single run; use it with vgecko run on a finding's file`);
  if (world.devices?.some(({ radio }) => isBridged(radio)))
    throw new InputError('explore needs the simulated radio, as its trials cannot share a real adapter');
}

/** Reports a clean run that failed or gave nothing to search, and throws an `InputError`. */
function requireSearchable({ outcome, points }: Trial, world: WorldSpec, report: Report): void {
  const refuse = (why: string, details: readonly string[] = []): never => {
    report([{ name: CLEAN_RUN, status: 'failed', why, details }], []);
    throw new InputError([why, ...details].join('\n'));
  };
  if (!outcome.passed) {
    const isEndless = outcome.hang && world.until !== 'met';
    const advice = isEndless ? ['A program that never exits needs "expect" entries and --until met.'] : [];
    const lines = [...indented(outcome.failures), ...evidenceLines(outcome), ...advice];
    refuse('the run must pass before any fault is added, and it failed', lines);
  }
  if (points.length === 0) refuse('the program never used a device; give it {pty} or {port} as an argument');
}

/** What makes `vgecko run` judge a finding as its trial did, and leave its files as they are. */
function repeatFlags({ devices = [], peers = [] }: WorldSpec, limits: Limits, strict: boolean): string[] {
  const hasState = [...devices, ...peers].some((node) => 'state' in node && node.state !== undefined);
  return [...limitFlags(limits), ...(strict ? ['--strict'] : []), ...(hasState ? ['--copy-state'] : [])];
}

/** Prints and saves each finding, and returns them as test cases. */
function publish(
  { confirmed }: Findings,
  world: WorldSpec,
  out: string,
  repeatOf: (plan: Plan) => string[],
): Suite['cases'] {
  return confirmed.map((finding, index) => {
    const { plan, outcome } = finding.trial;
    const name = describePlan(plan);
    const repeat = repeatOf(plan);
    const details = findingLines(finding, repeat);
    say('', `Finding ${index + 1}: ${name}`, ...details);
    saveFinding(out, { seed: outcome.seed, ...world }, plan, [
      `Found by vgecko explore: ${name}`,
      ...commandLines(repeat),
    ]);
    return { name, status: 'failed', why: outcome.failures.join('; '), details };
  });
}

/** Trials record no trace, so each finding is run once more. The second page of `a.html` is `a-2.html`. */
async function writePages(
  first: string,
  { confirmed }: Findings,
  repeatOf: (plan: Plan) => string[],
  attempt: (plan: Plan, trace: string) => Promise<Trial>,
): Promise<void> {
  const { dir, name, ext } = parse(first);
  for (const [index, { trial }] of confirmed.entries()) {
    const page = index === 0 ? first : join(dir, `${name}-${index + 1}${ext}`);
    await withPage(page, undefined, async (trace) => ({
      ...(await attempt(trial.plan, trace)),
      repeat: repeatOf(trial.plan),
    }));
  }
}

function caveats({ untried }: SearchResult, { unconfirmed }: Findings): string[] {
  return [
    ...unconfirmed.map(
      ({ trial }) => `Failed once but not again: ${describePlan(trial.plan)} (${trial.symptom ?? ''})`,
    ),
    ...(untried > 0 ? [`The budget left out ${counted(untried, 'trial')}.`] : []),
  ];
}

async function exploreWith(
  { file, command }: Invocation,
  flags: ExploreFlags,
  writeJunit: (suite: Suite) => void,
): Promise<boolean> {
  const signals = new Signals();
  const startMs = performance.now();
  const { depth, budget, out, strict = false, shard = { index: 1, count: 1 } } = flags;
  const kinds = readKinds(flags.faults);
  const world = await worldFor(file, flags);
  requireIndependentTrials(world, flags);
  const jobs = hasFixedEndpoints(world)
    ? 1
    : (flags.jobs ?? Math.min(JOBS.most, JOBS.perCore * availableParallelism()));
  const spec = await withDatabases(world);
  const programs = programsOf(spec, command);
  await checkStart(spec, programs);
  requireWritable(flags.html);
  const attemptWithin = async (
    plan: Plan,
    { timeLimit, timeoutMs }: Limits,
    trace?: string,
  ): Promise<Trial> => {
    const trial = await runTrial({ ...spec, ...(timeLimit && { timeLimit }) }, plan, {
      programs,
      strict,
      signals,
      timeoutMs,
      trace,
      onNotice: plan.length === 0 ? sayNotice : undefined,
    });
    if (signals.interruptedBy) throw new Interrupted(signals.interruptedBy);
    return trial;
  };

  const cleanLimits = cleanRunLimits(spec, flags.timeout);
  say(
    `Watching a run with no added fault${cleanLimits.timeout ? `, for up to ${cleanLimits.timeout}` : ''}.`,
  );
  const clean = await attemptWithin([], cleanLimits);
  for (const line of remarkLines(clean.outcome, strict)) say(line);
  const report: Report = (cases, warnings) =>
    writeJunit({
      name: file ?? 'vgecko explore',
      wallMs: performance.now() - startMs,
      cases,
      notes: strikeLines(clean.outcome),
      warnings: [...clean.outcome.warnings, ...warnings],
    });
  requireSearchable(clean, spec, report);
  const limits = trialLimits(spec, flags.timeout, clean.outcome);
  say(`The clean run passed through ${counted(clean.points.length, 'point')}. ${describeLimits(limits)}`);
  const attempt = (plan: Plan): Promise<Trial> => attemptWithin(plan, limits);
  const result = await search(clean, {
    kinds,
    depth,
    budget,
    shard,
    jobs,
    attempt,
    onProgress: progressMeter(),
  });
  if (result.failures.length > 0) say('Repeating and shrinking the failures.');
  const findings = await findingsOf(result.failures, jobs, attempt);

  const flagsOfRun = repeatFlags(world, limits, strict);
  const repeatOf = (plan: Plan): string[] => [
    'vgecko',
    'run',
    findingFile(out, plan),
    ...flagsOfRun,
    ...programWords(command),
  ];
  const cases = publish(findings, world, out, repeatOf);
  if (flags.html !== undefined)
    await writePages(flags.html, findings, repeatOf, (plan, trace) => attemptWithin(plan, limits, trace));
  const warnings = caveats(result, findings);
  say('', ...warnings, `vgecko: ${counted(cases.length, 'finding')} in ${counted(result.tried, 'trial')}`);
  report([{ name: CLEAN_RUN, status: 'passed', details: [] }, ...cases], warnings);
  return cases.length === 0;
}

/** Returns whether the program came out clean, or the exit code for the signal that ended the search. */
export async function explore(operands: readonly string[], flags: ExploreFlags): Promise<number | boolean> {
  try {
    const invocation = readInvocation(operands);
    return await withJunit(flags.junit, (writeJunit) => exploreWith(invocation, flags, writeJunit));
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    say(`vgecko: ${error.message}`);
    return error.exitCode;
  }
}

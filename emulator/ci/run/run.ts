/** One run of host programs against a world, from an empty folder to nothing left behind. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { WorldSpec } from '../../config/schema.ts';
import type { Session, SessionOptions } from '../../io/session.ts';
import type { VerdictReport } from '../../world/core/verdict-report.ts';
import { World } from '../../world/world.ts';
import { preloadLibrary } from '../lockstep/library.ts';
import { Lockstep } from '../lockstep/lockstep.ts';
import { requireInReach } from '../lockstep/reach.ts';
import { checkProgram } from '../programs/hosts.ts';
import { fillIn, placeholdersOf, variablesOf, withPlaceholders } from '../programs/placeholders.ts';
import { Program, type Exit, type ProgramSpec, type StartOptions } from '../programs/program.ts';
import type { Signals } from '../programs/signals.ts';
import type { Hang, TimeKeeper } from '../programs/time-keeper.ts';
import { startWatchdog } from '../programs/watchdog.ts';
import { History } from '../verdict/history.ts';
import { Verdict } from '../verdict/verdict.ts';
import { FreeRunning } from './free-running.ts';
import { watchHosts, type HostActivity } from './host-activity.ts';
import { withCopiedStates, withLinksIn } from './private-world.ts';
import { explainHang, hasCrashed, programChecks } from './program-checks.ts';

const WATCH_MS = 20;
/** How long a program may run on with all met before the user is told why the run does not end. */
const LINGER_MS = 3000;
const LINGERING = 'all is met, and the program is still running; with --until met the run would end here';

export interface RunOptions {
  /** The main one first. */
  readonly programs: readonly ProgramSpec[];
  /** On the wall clock. */
  readonly timeoutMs: number | undefined;
  readonly strict: boolean;
  /** Leaves the world's state files as they are. */
  readonly copyState: boolean;
  /** Where there are several programs, a `host` is labelled instead of shared or copied. Hidden ones get no input. */
  readonly output: Exclude<StartOptions['output'], 'labelled'>;
  readonly signals: Signals;
  readonly open: (
    world: World,
    options: Pick<SessionOptions, 'gate' | 'verdict' | 'holdsFiles'>,
  ) => Promise<Session>;
  /** Tells the user why a run is taking long. */
  readonly onNotice?: ((notice: string) => void) | undefined;
}

export interface Outcome extends VerdictReport {
  readonly lastExchanges: readonly string[];
  readonly seed: number;

  /** The main program's. Absent if the run ended first, and so the program was stopped. */
  readonly exit: Exit | undefined;
  /** Whether the run ended with the exit of a program. */
  readonly hasExited: boolean;
  readonly hang: Hang | undefined;
  /** At a hang, the command lines of all that still ran. */
  readonly running: readonly string[];
  readonly hosts: readonly HostActivity[];
  /** The end of it, if that was kept: of the first program that crashed, or else of the main one. */
  readonly output: string;
  /** The part of that which went to standard error. */
  readonly errors: string;
  readonly timeUs: number;
  readonly wallMs: number;
}

/** What a run is made of, once its world is open. */
interface Run {
  readonly session: Session;
  readonly verdict: Verdict;
  readonly history: History;
  readonly keeper: TimeKeeper;
  readonly folder: string;
}

/** Goes on until the main program exits, another crashes, the verdict is decided, or the run hangs. */
async function runToEnd(
  { verdict, keeper }: Run,
  programs: readonly Program[],
  { timeoutMs = Infinity, onNotice }: RunOptions,
): Promise<Hang | undefined> {
  const startMs = performance.now();
  const timeout = new AbortController();
  let unmetMs = startMs;
  const watch = setInterval(() => {
    const nowMs = performance.now();
    if (nowMs - startMs >= timeoutMs) timeout.abort();
    if (!verdict.hasGoals || !verdict.allMet) unmetMs = nowMs;
    if (nowMs - unmetMs < LINGER_MS) return;
    unmetMs = Infinity;
    onNotice?.(LINGERING);
  }, WATCH_MS);

  const isOver = (): boolean => {
    verdict.review();
    return verdict.isDecided || programs[0]?.exit !== undefined || programs.some(hasCrashed);
  };
  try {
    return await keeper.runUntil(isOver, timeout.signal);
  } finally {
    clearInterval(watch);
  }
}

function outputOf(program: Program | undefined, session: Session): Pick<Outcome, 'output' | 'errors'> {
  const [stdout = '', errors = ''] = (program?.captured ?? []).map((text) => withPlaceholders(text, session));
  return { output: stdout && errors ? `${stdout.trimEnd()}\n${errors}` : stdout + errors, errors };
}

async function supervise(run: Run, programs: readonly Program[], options: RunOptions): Promise<Outcome> {
  const { session, verdict, keeper } = run;
  const { world } = session;
  const startMs = performance.now();
  const endWatch = watchHosts(world);
  keeper.begin(session, programs);
  const hang = await runToEnd(run, programs, options);
  const exit = programs[0]?.exit;
  // What the program sent last may still be on its way to a peer.
  if (exit) await keeper.drain(() => verdict.peersFinished || verdict.failed);

  const hosts = endWatch();
  const running = hang ? programs.flatMap((program) => program.commandLines()) : [];
  const crashed = programs.find(hasCrashed);
  const own = programChecks(programs, hang && explainHang(hang, world, verdict, hosts), verdict.failed);
  const report = verdict.conclude(crashed !== undefined, own);
  const lastExchanges = run.history.lines(world);
  const [timeUs, wallMs] = [world.clock.nowUs, performance.now() - startMs];
  await keeper.stopPrograms();

  const printed = outputOf(crashed ?? programs[0], session);
  const hasExited = (exit ?? crashed) !== undefined;
  const { seed } = world;
  return {
    ...report,
    lastExchanges,
    exit,
    hasExited,
    hang,
    hosts,
    running: running.map((line) => withPlaceholders(line, session)),
    ...printed,
    timeUs,
    wallMs,
    seed,
  };
}

/** Runs `work`, and then `cleanUp`, even if this process exits in between. `cleanUp` must not wait for anything. */
async function finishing<Result>(work: () => Promise<Result>, cleanUp: () => void): Promise<Result> {
  process.once('exit', cleanUp);
  try {
    return await work();
  } finally {
    process.off('exit', cleanUp);
    cleanUp();
  }
}

function start({ session, keeper }: Run, spec: ProgramSpec, options: RunOptions): Promise<Program> {
  const placeholders = placeholdersOf(session, spec.device);
  const { output, programs } = options;
  const isLabelled = output !== 'hidden' && spec.device !== undefined && programs.length > 1;
  return Program.start(
    { ...spec, command: fillIn(spec.command, placeholders) },
    {
      variables: { ...variablesOf(placeholders), ...keeper.variables },
      output: isLabelled ? 'labelled' : output,
      hasInput: output !== 'hidden' && spec === programs[0],
    },
  );
}

async function runInSession(run: Run, options: RunOptions): Promise<Outcome> {
  const { session, verdict, folder } = run;
  const { signals } = options;
  verdict.begin();
  if (session.world.spec.until === 'met' && !verdict.hasGoals)
    throw new InputError('"until met" needs something to wait for; add an entry to the world\'s "expect"');

  const programs: Program[] = [];
  const watchdogStops: (() => void)[] = [];
  const passOn = (signal: NodeJS.Signals): void => programs.forEach((program) => program.signal(signal));
  return finishing(
    async () => {
      for (const spec of options.programs) {
        const program = await start(run, spec, options);
        programs.push(program);
        watchdogStops.push(startWatchdog(program.pid, folder));
      }
      session.startFiles();
      signals.on('signal', passOn);
      if (signals.interruptedBy) passOn(signals.interruptedBy);
      return supervise(run, programs, options);
    },
    () => {
      signals.off('signal', passOn);
      for (const program of programs) program.kill();
      for (const stop of watchdogStops) stop();
    },
  );
}

/** Throws an `InputError` for whatever can be known to keep the programs from running. It writes none of a run's files. */
export async function checkStart(spec: WorldSpec, programs: readonly ProgramSpec[]): Promise<void> {
  const files = programs.map((program) => checkProgram(spec, program));
  if (spec.clock !== 'lockstep') return;
  files.forEach(requireInReach);
  await preloadLibrary();
}

/** `spec` must be ready to run: valid, with absolute paths and its databases read. */
export function runPrograms(spec: WorldSpec, options: RunOptions): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-'));
  return finishing(
    async () => {
      const world = new World(
        withLinksIn(folder, options.copyState ? withCopiedStates(folder + sep, spec) : spec),
      );
      const history = new History();
      const verdict = new Verdict(world, { strict: options.strict, history });
      const keeper =
        spec.clock === 'lockstep'
          ? await Lockstep.create(world, folder, options.onNotice)
          : new FreeRunning(world, verdict);
      try {
        const session = await options.open(world, {
          gate: keeper.gate,
          verdict: () => verdict.report(),
          holdsFiles: true,
        });
        return await runInSession({ session, verdict, history, keeper, folder }, options).finally(() =>
          session.close(),
        );
      } finally {
        keeper.close();
      }
    },
    () => rmSync(folder, { recursive: true, force: true }),
  );
}

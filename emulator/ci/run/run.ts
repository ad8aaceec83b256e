/** One run of a program against a world, from an empty folder to nothing left behind. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { WorldSpec } from '../../config/schema.ts';
import type { Session } from '../../io/session.ts';
import { World } from '../../world/world.ts';
import { fillIn, placeholdersOf, variablesOf } from '../programs/placeholders.ts';
import { Program, type CommandLine, type Exit } from '../programs/program.ts';
import type { Signals } from '../programs/signals.ts';
import { startWatchdog } from '../programs/watchdog.ts';
import { failuresOf, type Check } from '../verdict/check.ts';
import { Judge, type Judgement } from '../verdict/judge.ts';
import { advanceUntil, deliverLastBytes } from './drain-ports.ts';
import { withCopiedStates, withLinksIn } from './private-world.ts';

const REVIEW_MS = 20;
/** How long a program may run on with all met before the user is told why the run does not end. */
const LINGER_MS = 3000;
export const PROGRAM_CHECK = 'the program';

export interface RunOptions {
  readonly command: CommandLine;
  /** On the wall clock. */
  readonly timeoutMs: number | undefined;
  readonly strict: boolean;
  /** Leaves the world's state files as they are. */
  readonly copyState: boolean;
  /** Keeps the program's output for the outcome, instead of showing it. */
  readonly captured: boolean;
  readonly signals: Signals;
  readonly open: (world: World) => Promise<Session>;
  /** Called once if all is met and yet the run goes on. */
  readonly onLingering?: (() => void) | undefined;
}

export interface Outcome extends Judgement {
  readonly seed: number;
  readonly passed: boolean;
  /** Absent if the run ended first, and so the program was stopped. */
  readonly exit: Exit | undefined;
  readonly output: string;
  readonly wallMs: number;
}

type Ending = Exit | 'decided' | 'timeout';

/** Waits for whichever comes first: the program's exit, the judge's decision or the timeout. */
async function endOf(
  program: Program,
  judge: Judge,
  { timeoutMs, onLingering }: RunOptions,
): Promise<Ending> {
  const startMs = performance.now();
  let unmetMs = startMs;
  let watch: NodeJS.Timeout | undefined;
  const timeout = new Promise<Ending>((resolve) => {
    watch = setInterval(() => {
      const nowMs = performance.now();
      judge.review();
      if (nowMs - startMs >= (timeoutMs ?? Infinity)) resolve('timeout');
      if (!judge.hasGoals || !judge.allMet) unmetMs = nowMs;
      if (nowMs - unmetMs < LINGER_MS) return;
      unmetMs = Infinity;
      onLingering?.();
    }, REVIEW_MS);
  });
  const ending = await Promise.race([program.exited, judge.decided.then((): Ending => 'decided'), timeout]);
  clearInterval(watch);
  return ending;
}

function programCheck(ending: Ending, judge: Judge): Check {
  const name = PROGRAM_CHECK;
  if (ending === 'timeout') {
    const hint = judge.hasGoals && judge.allMet ? ', though all was met; --until met ends a run there' : '';
    return { name, status: 'failed', why: `it was still running at the timeout${hint}` };
  }
  if (ending === 'decided')
    return judge.failed ? { name, status: 'skipped', why: 'it was stopped' } : { name, status: 'passed' };
  if (ending.signal) return { name, status: 'failed', why: `it was ended by ${ending.signal}` };
  if (ending.code !== 0) return { name, status: 'failed', why: `it exited with code ${ending.code}` };
  return { name, status: 'passed' };
}

async function supervise(
  program: Program,
  world: World,
  judge: Judge,
  options: RunOptions,
): Promise<Outcome> {
  const startMs = performance.now();
  const ending = await endOf(program, judge, options);
  const exit = typeof ending === 'object' ? ending : undefined;
  if (exit) {
    await deliverLastBytes(world);
    // What the program sent last may still be on its way to a peer.
    advanceUntil(world, () => judge.peersFinished || judge.failed);
  }
  const own = programCheck(ending, judge);
  const judgement = judge.conclude(exit !== undefined && exit.code !== 0);
  const checks = [own, ...judgement.checks];
  const wallMs = performance.now() - startMs;
  await program.stop();
  const passed = failuresOf(checks).length === 0;
  return { ...judgement, checks, passed, exit, wallMs, seed: world.seed, output: program.output };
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

async function runInSession(
  session: Session,
  judge: Judge,
  folder: string,
  options: RunOptions,
): Promise<Outcome> {
  const { command, captured, signals } = options;
  const placeholders = placeholdersOf(session);
  const filledIn = fillIn(command, placeholders);
  judge.begin();
  if (session.world.spec.until === 'met' && !judge.hasGoals)
    throw new InputError('"until met" needs something to wait for; add an entry to the world\'s "expect"');

  const program = await Program.start(filledIn, variablesOf(placeholders), captured);
  const stopWatchdog = startWatchdog(program.pid, folder);
  const passOn = (signal: NodeJS.Signals): void => program.signal(signal);
  signals.on('signal', passOn);
  if (signals.interruptedBy) passOn(signals.interruptedBy);
  return finishing(
    () => supervise(program, session.world, judge, options),
    () => {
      signals.off('signal', passOn);
      program.kill();
      stopWatchdog();
    },
  );
}

/** `spec` must be ready to run: valid, with absolute paths and its databases read. */
export function runProgram(spec: WorldSpec, options: RunOptions): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-'));
  return finishing(
    async () => {
      const world = new World(
        withLinksIn(folder, options.copyState ? withCopiedStates(folder + sep, spec) : spec),
      );
      const judge = new Judge(world, options.strict);
      const session = await options.open(world);
      try {
        return await runInSession(session, judge, folder, options);
      } finally {
        await session.close();
      }
    },
    () => rmSync(folder, { recursive: true, force: true }),
  );
}

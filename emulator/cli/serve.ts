import type { Verdict } from '../ci/verdict/verdict.ts';
import { DEFAULT_DEVICE } from '../config/roster.ts';
import type { WorldSpec } from '../config/schema.ts';
import { VENDOR_TCP_PORT } from '../config/tcp-address.ts';
import { Log } from '../io/log.ts';
import { World } from '../world/world.ts';
import type { WorldFlags } from './flags.ts';
import { applyFlags, openLoggedSession, readWorld } from './load.ts';
import { howToConnect, readyLine } from './ready.ts';

const ONE_DEVICE: WorldSpec = { devices: [{ ...DEFAULT_DEVICE, tcp: VENDOR_TCP_PORT, pty: true }] };
const PARENT_POLL_MS = 250;

export interface ServeFlags extends WorldFlags {
  readonly strict?: boolean;
  readonly exitWithStdin?: boolean;
}

/** Settles at a signal, or when whoever started this process has gone without being able to send one. */
function stopRequest({ exitWithStdin }: ServeFlags): { stopped: Promise<void>; release: () => void } {
  const { ppid, env } = process;
  // npx passes a signal only to the shell that it starts the command in.
  const isUnderNpx = env.npm_lifecycle_event === 'npx' && /^"?vgecko\b/.test(env.npm_lifecycle_script ?? '');
  let poll: NodeJS.Timeout | undefined;
  const stopped = new Promise<void>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => resolve());
    if (exitWithStdin) process.stdin.once('end', resolve).once('error', resolve).resume();
    // This also keeps a world with no port and nothing to do from ending.
    poll = setInterval(() => isUnderNpx && process.ppid !== ppid && resolve(), PARENT_POLL_MS);
  });
  const release = (): void => {
    clearInterval(poll);
    if (exitWithStdin) process.stdin.destroy();
  };
  return { stopped, release };
}

function asksForVerdict({ expect = [], faults = [] }: WorldSpec, { strict = false }: ServeFlags): boolean {
  return strict || expect.length > 0 || faults.some(({ required }) => required);
}

/** Only a world that somebody can ask, or that has something to meet, pays for a verdict. */
async function verdictFor(world: World, flags: ServeFlags): Promise<Verdict | undefined> {
  const { strict, trace } = flags;
  const isWanted =
    asksForVerdict(world.spec, flags) || world.spec.control !== undefined || trace !== undefined;
  return isWanted ? new (await import('../ci/verdict/verdict.ts')).Verdict(world, { strict }) : undefined;
}

/** Runs a world until it is stopped. Returns false only if `--strict` is given and the verdict has not passed. */
export async function serveWorld(spec: WorldSpec, flags: ServeFlags): Promise<boolean> {
  const { stopped, release } = stopRequest(flags);
  try {
    const log = new Log(flags.logLevel, flags.logFormat);
    const wanted = await applyFlags(spec, flags);
    const isLockstep = wanted.clock === 'lockstep';
    if (isLockstep)
      log.warn('the lockstep clock is for vgecko run and explore; this world runs on the real clock');
    const world = new World(isLockstep ? { ...wanted, clock: 'real' } : wanted);
    const verdict = await verdictFor(world, flags);
    const session = await openLoggedSession(world, flags, log, {
      verdict: verdict && (() => verdict.report()),
    });
    verdict?.begin();
    process.stdout.write(`${flags.json ? readyLine(session) : howToConnect(session, flags.host)}\n`);
    await stopped;
    const { passed = true, failures = [] } = verdict?.conclude() ?? {};
    for (const failure of asksForVerdict(world.spec, flags) ? failures : [])
      log[flags.strict ? 'error' : 'warn'](`the verdict has not passed: ${failure}`);
    await session.close();
    return passed || !flags.strict;
  } finally {
    release();
  }
}

export async function serve(file: string | undefined, flags: ServeFlags): Promise<boolean> {
  return serveWorld(file === undefined ? ONE_DEVICE : await readWorld(file, flags), flags);
}

/** What `run` and `explore` both do before and after their programs run. */
import { setMaxListeners } from 'node:events';
import { MS } from '../../radio/clock.ts';
import { OutputFile } from '../observe/output-file.ts';
import { junitXml, type Suite } from '../run/junit.ts';
import { withFreePorts } from '../run/private-world.ts';
import { durationUs } from '../world/duration.ts';
import type { WorldSpec } from '../world/schema.ts';
import { readWorld, withFlags } from './load.ts';
import type { ProgramFlags } from './program-flags.ts';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** The ports that the file names give way to free ones; those that flags name do not. */
export async function worldFor(file: string | undefined, flags: ProgramFlags): Promise<WorldSpec> {
  const world = withFlags(withFreePorts(file === undefined ? {} : await readWorld(file)), flags);
  return flags.until ? { ...world, until: flags.until } : world;
}

export function millisecondsOf(duration: string): number {
  return durationUs(duration) / MS;
}

/** Takes over the signals that would end this process. The first to come is the reason. */
export function catchSignals(): AbortSignal {
  const controller = new AbortController();
  // Each program that is running listens to both.
  setMaxListeners(0, controller.signal, process);
  for (const signal of ENDING_SIGNALS) process.on(signal, () => controller.abort(signal));
  return controller.signal;
}

/** Opens the file at once, so that a bad path costs no run and no old report stays. Returns what writes it. */
export function junitWriter(path: string | undefined): (suite: Suite) => void {
  const file = path === undefined ? undefined : new OutputFile(path, () => undefined);
  return (suite) => {
    file?.write(Buffer.from(junitXml(suite)));
    file?.close();
  };
}

export function say(...lines: readonly string[]): void {
  console.error(lines.join('\n'));
}

/** What `run` and `explore` both do before and after their programs run. */
import { junitXml, type Suite } from '../ci/run/junit.ts';
import { withFreePorts } from '../ci/run/private-world.ts';
import type { WorldSpec } from '../config/schema.ts';
import { OutputFile } from '../io/files/output-file.ts';
import { readWorld, withFlags } from './load.ts';
import type { ProgramFlags } from './program-flags.ts';

/** The ports that the file names give way to free ones; those that flags name do not. */
export async function worldFor(file: string | undefined, flags: ProgramFlags): Promise<WorldSpec> {
  const world = withFlags(withFreePorts(file === undefined ? {} : await readWorld(file, flags)), flags);
  return flags.until ? { ...world, until: flags.until } : world;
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

export function sayLingering(): void {
  say('vgecko: all is met, and the program is still running; with --until met the run would end here');
}

/** What `run` and `explore` both do before and after their programs run. */
import { dirname, resolve } from 'node:path';
import { InputError } from '../../gatt-db/input/input-error.ts';
import type { CommandLine } from '../ci/programs/program.ts';
import { withFreePorts } from '../ci/run/private-world.ts';
import type { WorldSpec } from '../config/schema.ts';
import { readWorld, withFlags } from './load.ts';
import type { ProgramFlags } from './program-flags.ts';

/** A device's host runs in the world file's folder, from which all paths in the file are taken. */
async function readWorldWithHosts(file: string, flags: ProgramFlags): Promise<WorldSpec> {
  const world = await readWorld(file, flags);
  const cwd = resolve(dirname(file));
  const devices = world.devices?.map((device) => (device.host ? { cwd, ...device } : device));
  return devices ? { ...world, devices } : world;
}

/** The ports that the file names give way to free ones; those that flags name do not. */
export async function worldFor(file: string | undefined, flags: ProgramFlags): Promise<WorldSpec> {
  const world = withFlags(
    withFreePorts(file === undefined ? {} : await readWorldWithHosts(file, flags)),
    flags,
  );
  const { until, timeLimit, date } = flags;
  if ((timeLimit ?? date) !== undefined && world.clock !== 'lockstep')
    throw new InputError(`--${timeLimit ? 'time-limit' : 'date'} needs --clock lockstep`);
  return { ...world, ...(until && { until }), ...(timeLimit && { timeLimit }), ...(date && { date }) };
}

/** How a command line of ours ends. */
export function programWords(command: CommandLine | undefined): string[] {
  return command ? ['--', ...command] : [];
}

export function say(...lines: readonly string[]): void {
  console.error(lines.join('\n'));
}

export function sayNotice(notice: string): void {
  say(`vgecko: ${notice}`);
}

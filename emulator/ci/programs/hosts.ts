/** Which programs a run starts, and the checks on them that need nothing to be open. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { WorldSpec } from '../../config/schema.ts';
import { locateProgram } from './locate.ts';
import { fillIn, placeholdersOf, plannedEndpoints } from './placeholders.ts';
import type { CommandLine, ProgramSpec } from './program.ts';

/** The main one comes first: that after `--`, or else the first device's `host`. */
export function programsOf(world: WorldSpec, main: CommandLine | undefined): ProgramSpec[] {
  const hosts = (world.devices ?? []).flatMap(({ name, host, cwd }) =>
    host ? [{ command: host, device: name, cwd }] : [],
  );
  if (main) return [{ command: main }, ...hosts];
  if (hosts.length > 0) return hosts;
  throw new InputError(
    'there is no program to run; give -- and the program, as in "-- ./host {pty}", or give a device a "host"',
  );
}

/** Returns the file that would run. Throws an `InputError` for a program or placeholder that does not exist. */
export function checkProgram(world: WorldSpec, { command, device, cwd }: ProgramSpec): string {
  try {
    fillIn(command, placeholdersOf(plannedEndpoints(world), device));
    return locateProgram(command[0], cwd);
  } catch (error) {
    if (device === undefined || !(error instanceof InputError)) throw error;
    throw new InputError(`the host of ${device}: ${error.message}`);
  }
}

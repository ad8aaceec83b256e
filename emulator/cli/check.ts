import { InputError, printable } from '../../gatt-db/input-error.ts';
import { readStateFile, StateFileError } from '../../ps-store/state-file.ts';
import { withInlineDatabases } from '../world/resolve.ts';
import { World } from '../world/world.ts';
import { readWorld } from './load.ts';

function checkStateFile(file: string): void {
  try {
    readStateFile(file);
  } catch (error) {
    throw new InputError(
      error instanceof StateFileError ? error.message : `cannot read it (${String(error)})`,
      { file },
    );
  }
}

/** Reads a world and all that it names, and boots it in memory. It opens no port and writes nothing. */
export async function check(file: string): Promise<void> {
  const world = new World(withInlineDatabases(await readWorld(file)));
  const { devices, peers } = world.roster;
  for (const { spec } of [...devices, ...peers])
    if ('state' in spec && spec.state) checkStateFile(spec.state);
  const failures: string[] = [];
  world.observations.subscribe((seen) => {
    if (seen.kind === 'failure') failures.push(`${file}: ${seen.node} fails as it boots: ${seen.why}`);
  });
  try {
    world.populate();
  } finally {
    world.stop();
  }
  if (failures.length > 0) throw new InputError(failures.join('\n'));
  const counts = `devices: ${devices.length}, peers: ${peers.length}, faults: ${world.spec.faults?.length ?? 0}`;
  console.log(`${printable(file)} is a valid world (${counts})`);
}

import { withInlineDatabases } from '../../emulator/world/resolve.ts';
import type { WorldSpec } from '../../emulator/world/schema.ts';
import { World } from '../../emulator/world/world.ts';

/** Unlike `simulate`, this leaves stopping to the caller: a test that makes thousands must not keep them all. */
export function worldOf(spec: WorldSpec, fittings = new Map()) {
  const world = new World(withInlineDatabases({ ...spec, clock: 'manual' }));
  world.populate(fittings);
  world.pacer.start();
  return world;
}

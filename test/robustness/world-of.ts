import { withInlineDatabases } from '../../emulator/config/resolve.ts';
import type { WorldSpec } from '../../emulator/config/schema.ts';
import { World } from '../../emulator/world/world.ts';

/** Unlike `simulate`, this leaves stopping to the caller: a test that makes thousands must not keep them all. */
export function worldOf(spec: WorldSpec, hardware = new Map(), beforePopulate?: (world: World) => void) {
  const world = new World(withInlineDatabases({ ...spec, clock: 'manual' }));
  beforePopulate?.(world);
  world.populate(hardware);
  world.pacer.start();
  return world;
}

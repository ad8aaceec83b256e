import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, printable } from '../../gatt-db/input/input-error.ts';
import { readStateFile, StateFileError } from '../../ps-store/state-file.ts';
import { dialectOf } from '../../stack/dialects.ts';
import { readWorldFile } from '../config/file.ts';
import type { Problem } from '../config/problems.ts';
import { withAbsolutePaths, withInlineDatabases } from '../config/resolve.ts';
import { rosterOf } from '../config/roster.ts';
import type { DeviceSpec, WorldSpec } from '../config/schema.ts';
import { World } from '../world/world.ts';

function stateProblem(file: string, capacityBytes: number): string | undefined {
  if (!existsSync(dirname(file))) return 'its folder does not exist';
  try {
    readStateFile(file, capacityBytes);
    return undefined;
  } catch (error) {
    return error instanceof StateFileError ? error.message : `cannot read it (${String(error)})`;
  }
}

function* fileProblems(world: WorldSpec): Generator<Problem> {
  for (const list of ['devices', 'peers'] as const) {
    const nodes: Pick<DeviceSpec, 'name' | 'gatt' | 'app' | 'state' | 'api'>[] = world[list] ?? [];
    for (const [index, node] of nodes.entries()) {
      for (const key of ['gatt', 'app'] as const) {
        for (const file of [node[key]].flat()) {
          if (typeof file === 'string' && !existsSync(file))
            yield { path: [list, index, key], message: `${file}: no such file` };
        }
      }
      const problem = node.state && stateProblem(node.state, dialectOf(node.api).image.storeBytes);
      if (problem) yield { path: [list, index, 'state'], message: `${node.state}: ${problem}` };
    }
  }
}

function bootProblems({ faults = [], ...spec }: WorldSpec): Problem[] {
  const world = new World(withInlineDatabases(spec));
  const { devices, peers } = world.roster;
  const problems: Problem[] = [];
  world.observations.subscribe((seen) => {
    if (seen.kind !== 'failure') return;
    const path = [...devices, ...peers].find(({ name }) => name === seen.node)?.path ?? [];
    problems.push({ path: [...path], message: `${seen.node} fails as it boots: ${seen.why}` });
  });
  try {
    world.populate();
    for (const [index, fault] of faults.entries()) {
      try {
        world.addFault(fault);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.push({ path: ['faults', index], message: error.message });
      }
    }
  } finally {
    world.stop();
  }
  return problems;
}

/** Reads a world and all that it names, and boots it in memory. It opens no port and writes nothing. */
export function check(file: string, api: string | undefined): void {
  const world = readWorldFile(file, {
    api,
    tryOut(written) {
      const spec = withAbsolutePaths(written, dirname(file));
      const problems = [...fileProblems(spec)];
      return problems.length > 0 ? problems : bootProblems(spec);
    },
  });
  const { devices, peers } = rosterOf(world);
  const counts = `devices: ${devices.length}, peers: ${peers.length}, faults: ${world.faults?.length ?? 0}`;
  console.log(`${printable(file)} is a valid world (${counts})`);
}

/** Writes the world file that repeats a finding. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Document, isSeq } from 'yaml';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { mapNodes, mapPaths } from '../../config/resolve.ts';
import type { WorldSpec } from '../../config/schema.ts';
import { withCopiedStates } from '../run/private-world.ts';
import { fingerprint } from './search.ts';
import { withPlan, type Plan } from './trial.ts';

/** `vgecko run` gives each device its ports, so the file need name only an address of its own. */
function withoutDevicePorts(world: WorldSpec): WorldSpec {
  return mapNodes(world, (node) =>
    'kind' in node
      ? node
      : { ...node, tcp: typeof node.tcp === 'string' ? node.tcp : undefined, pty: undefined },
  );
}

function yamlOf(world: WorldSpec, comment: readonly string[]): string {
  const document = new Document(world, { aliasDuplicateObjects: false });
  document.commentBefore = comment.map((line) => ` ${line}`).join('\n');
  for (const list of [document.get('faults'), document.get('expect')]) {
    for (const entry of isSeq(list) ? list.items : []) Object.assign(entry as object, { flow: true });
  }
  return document.toString({ lineWidth: 0 });
}

export function findingFile(folder: string, plan: Plan): string {
  return join(folder, `${plan.map(({ kind }) => kind).join('+')}-${fingerprint(plan)}.yaml`);
}

/** `world` names its files by absolute paths. Its state files are copied beside the new file, as they are now. */
export function saveFinding(folder: string, world: WorldSpec, plan: Plan, comment: readonly string[]): void {
  const file = findingFile(folder, plan);
  try {
    mkdirSync(folder, { recursive: true });
    const copied = withCopiedStates(file.replace(/yaml$/, ''), withoutDevicePorts(withPlan(world, plan)));
    const { $schema, ...portable } = mapPaths(copied, (path) => relative(folder, path) || '.');
    writeFileSync(file, yamlOf(portable, comment));
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`cannot write it (${String(error)})`, { file });
  }
}

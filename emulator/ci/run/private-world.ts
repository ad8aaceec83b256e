/** Keeps a run out of the way of others: its ports are free ones, and its files are in a folder of its own. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { encodeContents } from '../../../ps-store/format.ts';
import { readStateFile, StateFileError } from '../../../ps-store/state-file.ts';
import { mapNodes } from '../../config/resolve.ts';
import { DEFAULT_DEVICE } from '../../config/roster.ts';
import type { WorldSpec } from '../../config/schema.ts';

/**
 * Gives each device a pty and any free TCP port, and frees each other port that the world has. A loopback address
 * stays as it is written, since it is there for a host that cannot be told a port.
 */
export function withFreePorts(world: WorldSpec): WorldSpec {
  const devices = (world.devices ?? [DEFAULT_DEVICE]).map((device) => ({
    ...device,
    tcp: device.tcp ?? 0,
    pty: true,
  }));
  return mapNodes({ ...world, devices, ...(world.control !== undefined && { control: 0 }) }, (node) => ({
    ...node,
    ...(typeof node.tcp === 'number' && { tcp: 0 }),
    ...(node.pty && { pty: true }),
  }));
}

/** Whether runs of this world cannot go side by side. */
export function hasFixedEndpoints({ devices = [] }: WorldSpec): boolean {
  return devices.some(
    ({ tcp, resetPin }) => (typeof tcp === 'string' && !tcp.endsWith(':0')) || typeof resetPin === 'string',
  );
}

/** A pty's own path changes when it is unplugged, so each one that has no link gets one in `folder`. */
export function withLinksIn(folder: string, world: WorldSpec): WorldSpec {
  return mapNodes(world, (node) =>
    node.pty === true ? { ...node, pty: join(folder, `${node.name}.tty`) } : node,
  );
}

function copyState(file: string, copy: string): void {
  try {
    writeFileSync(copy, encodeContents(readStateFile(file)));
  } catch (error) {
    const problem = error instanceof StateFileError ? error.message : `cannot copy it (${String(error)})`;
    throw new InputError(problem, { file });
  }
}

/** Copies each state file to `<prefix><device>.ps`, and returns the world that uses the copies. */
export function withCopiedStates(prefix: string, world: WorldSpec): WorldSpec {
  return mapNodes(world, (node) => {
    if (node.state === undefined) return node;
    const state = `${prefix}${node.name}.ps`;
    copyState(node.state, state);
    return { ...node, state };
  });
}

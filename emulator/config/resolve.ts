/** Makes a world independent of where it was written: paths become absolute, and databases come inline. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { importDatabase } from '../../gatt-db/xml/import.ts';
import type { DeviceSpec, WorldSpec } from './schema.ts';

/** The keys of a device or peer that name files or ports. */
type NamesFiles = Pick<
  DeviceSpec,
  'name' | 'gatt' | 'gattCaching' | 'state' | 'app' | 'pty' | 'tcp' | 'cwd' | 'resetPin'
>;

export function mapNodes(world: WorldSpec, change: <Spec extends NamesFiles>(spec: Spec) => Spec): WorldSpec {
  const { devices, peers } = world;
  return {
    ...world,
    ...(devices && { devices: devices.map(change) }),
    ...(peers && { peers: peers.map(change) }),
  };
}

export function mapPaths(world: WorldSpec, change: (path: string) => string): WorldSpec {
  return mapNodes(world, (spec) => {
    const changed = { ...spec };
    for (const key of ['gatt', 'state', 'app', 'pty', 'cwd', 'resetPin'] as const) {
      const path = spec[key];
      if (typeof path === 'string') changed[key] = change(path);
    }
    if (Array.isArray(spec.gatt)) changed.gatt = spec.gatt.map((path) => change(path));
    return changed;
  });
}

/** A path that was written on Windows means the same here, unless a file really has backslashes in its name. */
function locate(folder: string, path: string): string {
  const asWritten = resolve(folder, path);
  return path.includes('\\') && !existsSync(asWritten)
    ? resolve(folder, path.replaceAll('\\', '/'))
    : asWritten;
}

export function withAbsolutePaths(world: WorldSpec, folder: string): WorldSpec {
  return mapPaths(world, (path) => locate(folder, path));
}

export function withInlineDatabases(world: WorldSpec): WorldSpec {
  return mapNodes(world, (spec) => {
    const { gatt, gattCaching } = spec;
    if (typeof gatt !== 'string' && !Array.isArray(gatt)) return spec;
    return { ...spec, gatt: importDatabase([gatt].flat(), { caching: gattCaching ?? true }) };
  });
}

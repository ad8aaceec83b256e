/** What can be wrong between the parts of a world, each of which is right by itself. */
import { resolve } from 'node:path';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { isBridged } from '../../radio/bridge/target.ts';
import { isAtLeast } from '../../stack/bgapi/versions.ts';
import { LIMITS } from './limits.ts';
import type { Problem } from './problems.ts';
import { crowdSize, rosterOf, type Member, type Roster } from './roster.ts';
import type { WorldSpec } from './schema.ts';
import { tcpAddressOf } from './tcp-address.ts';

/** What two nodes cannot share. */
const UNIQUE: Record<
  string,
  (member: Member<{ tcp?: number | string; pty?: unknown; state?: string; name: string }>) => unknown
> = {
  name: ({ name }) => name,
  address: ({ address }) => address,
  tcp: ({ spec }) =>
    spec.tcp === undefined || tcpAddressOf(spec.tcp).port === 0
      ? undefined
      : JSON.stringify(tcpAddressOf(spec.tcp)),
  pty: ({ spec }) => (typeof spec.pty === 'string' ? resolve(spec.pty) : undefined),
  state: ({ spec }) => spec.state && resolve(spec.state),
};

function* clashes({ devices, peers }: Roster): Generator<Problem> {
  for (const [key, valueOf] of Object.entries(UNIQUE)) {
    const owners = new Map<unknown, readonly [string, number]>();
    for (const member of [...devices, ...peers]) {
      const value = valueOf(member);
      const owner = value === undefined ? undefined : owners.get(value);
      if (owner)
        yield {
          path: [...member.path, key],
          message: `is taken by ${owner[0]}[${owner[1]}]; each node needs its own`,
        };
      owners.set(value, member.path);
    }
  }
}

function* unknownNodes(world: WorldSpec, { devices, peers }: Roster): Generator<Problem> {
  const names = [...devices, ...peers].map(({ name }) => name);
  for (const list of ['faults', 'expect'] as const) {
    for (const [index, { device }] of (world[list] ?? []).entries()) {
      if (device === undefined ? devices.length > 0 : names.includes(device)) continue;
      const message =
        device === undefined
          ? 'is needed, as the world has no device'
          : `is not in the world${suggestion(device, names)}`;
      yield { path: [list, index, 'device'], message };
    }
  }
  for (const [index, { watch }] of (world.faults ?? []).entries()) {
    if (watch !== undefined && !names.includes(watch))
      yield { path: ['faults', index, 'watch'], message: `is not in the world${suggestion(watch, names)}` };
  }
}

function* bridgeProblems(world: WorldSpec, { devices }: Roster): Generator<Problem> {
  const bridged = devices.filter(({ spec }) => isBridged(spec.radio));
  for (const [index, { path, spec }] of bridged.entries()) {
    if (bridged.findIndex((other) => other.spec.radio === spec.radio) < index) {
      yield { path: [...path, 'radio'], message: 'is a second bridge; the adapter serves one device' };
    } else if ((world.clock ?? 'real') !== 'real' || (world.speed ?? 1) !== 1) {
      yield {
        path: [...path, 'radio'],
        message: 'is not supported on this clock; a real adapter needs the real clock at speed 1',
      };
    }
  }
}

function* imageProblems({ devices }: Roster): Generator<Problem> {
  for (const { spec, path, dialect } of devices) {
    if (spec.externalBonding && !isAtLeast(dialect.release, '5.0'))
      yield { path: [...path, 'externalBonding'], message: 'needs an api of 5.0 or later' };
  }
}

export function crossCheck(world: WorldSpec): Problem[] {
  const nodes = (world.peers ?? []).reduce((sum, peer) => sum + crowdSize(peer), world.devices?.length ?? 1);
  if (nodes > LIMITS.nodes)
    return [{ path: ['peers'], message: `makes ${nodes} nodes, and a world holds ${LIMITS.nodes}` }];

  const roster = rosterOf(world);
  return [
    ...clashes(roster),
    ...unknownNodes(world, roster),
    ...imageProblems(roster),
    ...bridgeProblems(world, roster),
  ];
}

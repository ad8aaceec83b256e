/** Who is in a world, and the name, address and place of each where the file leaves them out. */
import type { Position } from '../../radio/sim/air/propagation.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import { dialectOf } from '../../stack/dialects.ts';
import { canonicalAddress } from './fields.ts';
import type { PeerSpec } from './peers.ts';
import type { DeviceSpec, WorldSpec } from './schema.ts';

export const DEFAULT_DEVICE: DeviceSpec = { name: 'dut' };

/** Silicon Labs' OUI. Below it, each listed peer has a block of its own, so that a crowd shifts nobody else. */
const OUI = 0x000b57 * 2 ** 24;
const PEER_BLOCK = 0x4000;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const MAX_RADIUS_METRES = 4;

export interface Member<Spec> {
  readonly spec: Spec;
  readonly name: string;
  readonly dialect: Dialect;
  readonly address: string;
  readonly position: Position;
  /** Its place in its crowd, from 0. */
  readonly inCrowd: number;
  /** Where the file lists it. */
  readonly path: readonly ['devices' | 'peers', number];
}

export interface Roster {
  readonly devices: readonly Member<DeviceSpec>[];
  readonly peers: readonly Member<PeerSpec>[];
}

function addressNumber(address: string): number {
  return parseInt(address.replace(/[:-]/g, ''), 16);
}

function addressText(number: number): string {
  return canonicalAddress((number % 2 ** 48).toString(16).padStart(12, '0'));
}

/** The nth place on a spiral that stays within a few metres of its centre. */
function spiral([x, y]: Position, n: number): Position {
  const radius = MAX_RADIUS_METRES * Math.sqrt(n / (n + 15));
  const round = (metres: number): number => Math.round(metres * 100) / 100;
  return [round(x + radius * Math.cos(n * GOLDEN_ANGLE)), round(y + radius * Math.sin(n * GOLDEN_ANGLE))];
}

export function deviceDialect({ api, firmware }: DeviceSpec): Dialect {
  return dialectOf(api, firmware?.patch);
}

/** How many nodes one listed peer makes. */
export function crowdSize(peer: PeerSpec): number {
  return peer.kind === 'beacon' ? (peer.count ?? 1) : 1;
}

export function rosterOf({ devices = [DEFAULT_DEVICE], peers = [] }: WorldSpec): Roster {
  const listed = [...devices, ...peers];
  const centre = listed.find(({ position }) => position)?.position ?? [0, 0];
  const taken = new Set(listed.flatMap(({ address }) => (address ? [addressNumber(address)] : [])));
  const freeAddress = (wanted: number): string => {
    while (taken.has(wanted)) wanted += 2 ** 40 * 4;
    taken.add(wanted);
    return addressText(wanted);
  };

  const member = <Spec extends DeviceSpec | PeerSpec>(
    spec: Spec,
    path: Member<Spec>['path'],
    inCrowd?: number,
  ): Member<Spec> => {
    const [list, index] = path;
    const offset = inCrowd ?? 0;
    const place = index + (list === 'peers' ? devices.length : 0);
    const serial = list === 'peers' ? (index + 1) * PEER_BLOCK + offset : index;
    return {
      spec,
      path,
      dialect: 'kind' in spec ? dialectOf() : deviceDialect(spec),
      inCrowd: offset,
      name: inCrowd === undefined ? spec.name : `${spec.name}-${inCrowd + 1}`,
      address: spec.address
        ? addressText(addressNumber(spec.address) + offset)
        : freeAddress(OUI + serial + 1),
      position:
        spec.position && offset === 0 ? spec.position : spiral(spec.position ?? centre, place + offset * 7),
    };
  };

  return {
    devices: devices.map((spec, index) => member(spec, ['devices', index])),
    peers: peers.flatMap((spec, index) =>
      crowdSize(spec) === 1
        ? [member(spec, ['peers', index])]
        : Array.from({ length: crowdSize(spec) }, (_, inCrowd) => member(spec, ['peers', index], inCrowd)),
    ),
  };
}

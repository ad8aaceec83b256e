/** The world at a glance: its clock, nodes, links and faults. */

import { packetErrorRate, pathLossDb, REFERENCE_PDU_BYTES } from '../../../radio/sim/air/propagation.ts';
import type { Member } from '../../config/roster.ts';
import { Device } from '../../world/device/device.ts';
import { describeFault } from '../../world/faults/describe.ts';
import type { World } from '../../world/world.ts';
import { linkEndsOf } from '../describe/air-monitor.ts';
import type { ClockView, FaultView, LinkView, MapArea, NodeView, Point } from '../protocol/dashboard.ts';

/** Nodes that begin further out are drawn near the map's edge, so that they do not squeeze the rest. */
const AREA_METRES = { min: 4, max: 50 };

/** A link's own RSSI stands still once nothing gets through, so the strength is worked out from the distance. */
export function linksOf(world: World): LinkView[] {
  return [...linkEndsOf(world).values()].flatMap(({ central, peripheral }) => {
    if (!central || !peripheral) return [];
    const [from, to] = [central.radio, peripheral.radio];
    const levelsDbm = [central, peripheral].map(
      ({ link, radio }) => link.power?.levelDbm ?? radio.txPowerDbm,
    );
    const signalDbm = Math.min(...levelsDbm) - pathLossDb(from.position, to.position);
    const loss = packetErrorRate(central.link.phy, signalDbm, REFERENCE_PDU_BYTES);
    return { central: from.name, peripheral: to.name, signalDbm: Math.floor(signalDbm), loss };
  });
}

export function clockOf({ pacer: { mode, speed, paused }, devices }: World): ClockView {
  return { mode, speed, paused, locked: devices.some(({ radio }) => !radio) };
}

/** Around the first node. */
export function mapAreaOf({ roster }: World): MapArea {
  const positions = [...roster.devices, ...roster.peers].map(({ position }) => position);
  const [centre = [0, 0]] = positions;
  const offsets = positions
    .map(([x, y]): Point => [Math.abs(x - centre[0]), Math.abs(y - centre[1])])
    .filter((offset) => Math.hypot(...offset) <= AREA_METRES.max);
  const east = Math.max(AREA_METRES.min, ...offsets.map(([x]) => x));
  const north = Math.max(AREA_METRES.min, ...offsets.map(([, y]) => y));
  const growth = Math.max(1, ...offsets.map(([x, y]) => Math.hypot(x / east, y / north)));
  return { centre, radiiMetres: [east * growth, north * growth] };
}

export function faultsOf(world: World): FaultView[] {
  return world.faults.active.map(({ id, node, spec, strikes }) => ({
    id,
    node: node.name,
    text: describeFault(spec),
    strikes,
  }));
}

function viewOf(world: World, member: Member<{ readonly name: string }>): NodeView {
  const { name, spec } = member;
  const node = world.node(name);
  const { kind, radio, line } = node;
  const chip = node instanceof Device ? node.chip : undefined;
  return {
    name,
    kind,
    crowd: name === spec.name ? undefined : spec.name,
    position: radio?.position ?? member.position,
    advertising: radio?.advertising ?? false,
    scanning: radio?.scanning ?? false,
    off: chip?.state === 'off',
    hostAttached: line?.attached ?? false,
  };
}

function looksSame(a: NodeView, b: NodeView): boolean {
  return (
    a.position === b.position &&
    a.advertising === b.advertising &&
    a.scanning === b.scanning &&
    a.off === b.off &&
    a.hostAttached === b.hostAttached
  );
}

/** Finds the nodes that have changed, so that a crowd that stands still is sent only once. */
export class NodeChanges {
  readonly #world: World;
  #last: readonly NodeView[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  take(): NodeView[] {
    const { devices, peers } = this.#world.roster;
    const last = this.#last;
    this.#last = [...devices, ...peers].map((member) => viewOf(this.#world, member));
    return this.#last.filter((view, i) => !last[i] || !looksSame(view, last[i]));
  }
}

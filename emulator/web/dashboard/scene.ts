/** The world at a glance: its clock, nodes, links and faults. */
import type { Link } from '../../../radio/link.ts';
import { packetErrorRate, pathLossDb, REFERENCE_PDU_BYTES } from '../../../radio/sim/air/propagation.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { Member } from '../../config/roster.ts';
import { Device } from '../../world/device/device.ts';
import type { World } from '../../world/world.ts';
import type { ClockView, FaultView, LinkView, NodeView, Point, Site } from './protocol.ts';

/** Nodes that begin further out are left to the map's outskirts, so that they do not squeeze the rest. */
const SITE_METRES = { min: 4, max: 50 };

/** An end is absent while only the other one believes in the link. */
export type LinkEnds = Partial<Record<Link['role'], { readonly radio: SimRadio; readonly link: Link }>>;

/** By access address. */
export function linkEndsOf(world: World): Map<number, LinkEnds> {
  const ends = new Map<number, LinkEnds>();
  for (const { radio } of world.nodes.values()) {
    if (!radio) continue;
    for (const link of radio.links)
      ends.set(link.accessAddress, { ...ends.get(link.accessAddress), [link.role]: { radio, link } });
  }
  return ends;
}

/** A link's own RSSI stands still once nothing gets through, so the strength is worked out from the distance. */
export function linksOf(world: World): LinkView[] {
  return [...linkEndsOf(world).values()].flatMap(({ central, peripheral }) => {
    if (!central || !peripheral) return [];
    const [from, to] = [central.radio, peripheral.radio];
    const signalDbm = Math.min(from.txPowerDbm, to.txPowerDbm) - pathLossDb(from.position, to.position);
    const loss = packetErrorRate(central.link.phy, signalDbm, REFERENCE_PDU_BYTES);
    return { central: from.name, peripheral: to.name, signalDbm: Math.floor(signalDbm), loss };
  });
}

export function clockOf({ pacer: { mode, speed, paused }, devices }: World): ClockView {
  return { mode, speed, paused, locked: devices.some(({ radio }) => !radio) };
}

/** Around the first node. */
export function siteOf({ roster }: World): Site {
  const positions = [...roster.devices, ...roster.peers].map(({ position }) => position);
  const [centre = [0, 0]] = positions;
  const offsets = positions
    .map(([x, y]): Point => [Math.abs(x - centre[0]), Math.abs(y - centre[1])])
    .filter((offset) => Math.hypot(...offset) <= SITE_METRES.max);
  const east = Math.max(SITE_METRES.min, ...offsets.map(([x]) => x));
  const north = Math.max(SITE_METRES.min, ...offsets.map(([, y]) => y));
  const growth = Math.max(1, ...offsets.map(([x, y]) => Math.hypot(x / east, y / north)));
  return { centre, radiiMetres: [east * growth, north * growth] };
}

export function faultsOf(world: World): FaultView[] {
  return world.faults.active.map(({ id, node, spec: { do: action, device, ...rest } }) => ({
    id,
    node: node.name,
    action,
    detail: Object.entries(rest)
      .map(([key, value]) => `${key} ${typeof value === 'string' ? value : JSON.stringify(value)}`)
      .join(', '),
  }));
}

function viewOf(world: World, member: Member<{ readonly name: string }>): NodeView {
  const { name, spec } = member;
  const node = world.node(name);
  const { kind, radio } = node;
  const chip = node instanceof Device ? node.chip : undefined;
  return {
    name,
    kind,
    crowd: name === spec.name ? undefined : spec.name,
    position: radio?.position ?? member.position,
    advertising: radio?.advertising ?? false,
    scanning: radio?.scanning ?? false,
    off: chip?.state === 'off',
  };
}

function looksSame(a: NodeView, b: NodeView): boolean {
  return (
    a.position === b.position &&
    a.advertising === b.advertising &&
    a.scanning === b.scanning &&
    a.off === b.off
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

import { MemoryFlash, type Flash } from '../../ps-store/store.ts';
import type { PeerSpec, WalkSpec } from '../config/peers.ts';
import type { Member } from '../config/roster.ts';
import type { Node, NodeContext } from './core/node.ts';
import { Beacon } from './peers/beacon.ts';
import { echo } from './peers/echo.ts';
import { HciPeer } from './peers/hci.ts';
import { heartRate } from './peers/heart-rate.ts';
import { otaTarget } from './peers/ota-target.ts';
import { peripheral } from './peers/peripheral.ts';
import { Phone } from './peers/phone/phone.ts';
import { Server } from './peers/server.ts';
import { thermometer } from './peers/thermometer.ts';
import { walk } from './peers/walk.ts';

export function createPeer(context: NodeContext, member: Member<PeerSpec>, flash: Flash | undefined): Node {
  const node = createNode(context, member, flash ?? new MemoryFlash());
  const route = routeOf(member);
  if (route && node.radio) walk(context.clock, node.radio, route);
  return node;
}

/** A crowd that has a position keeps its shape: each of its members walks beside the path. */
function routeOf({ spec, position }: Member<PeerSpec>): WalkSpec | undefined {
  if (!spec.walk) return undefined;
  const [centreX, centreY] = spec.position ?? position;
  const [dx, dy] = [position[0] - centreX, position[1] - centreY];
  return { ...spec.walk, path: spec.walk.path.map(([x, y]) => [x + dx, y + dy]) };
}

function createNode(context: NodeContext, { spec, inCrowd }: Member<PeerSpec>, flash: Flash): Node {
  switch (spec.kind) {
    case 'thermometer':
      return new Server(context, spec, flash, thermometer(spec));
    case 'heart-rate':
      return new Server(context, spec, flash, heartRate(spec));
    case 'echo':
      return new Server(context, spec, flash, echo(spec));
    case 'ota-target':
      return new Server(context, spec, flash, otaTarget(spec));
    case 'peripheral':
      return new Server(context, spec, flash, peripheral(spec));
    case 'phone':
      return new Phone(context, spec, flash);
    case 'beacon':
      return new Beacon(context, spec, inCrowd);
    case 'hci':
      return new HciPeer(context);
  }
}

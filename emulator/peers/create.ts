import { MemoryFlash, type Flash } from '../../ps-store/store.ts';
import type { Node, Site } from '../world/node.ts';
import type { Member } from '../world/roster.ts';
import { Beacon } from './beacon.ts';
import { echo } from './echo.ts';
import { HciPeer } from './hci.ts';
import { heartRate } from './heart-rate.ts';
import { otaTarget } from './ota-target.ts';
import { peripheral } from './peripheral.ts';
import { Phone } from './phone/phone.ts';
import type { PeerSpec, WalkSpec } from './schema.ts';
import { createServer } from './server.ts';
import { thermometer } from './thermometer.ts';
import { walk } from './walk.ts';

export function createPeer(site: Site, member: Member<PeerSpec>, flash: Flash | undefined): Node {
  const node = createNode(site, member, flash ?? new MemoryFlash());
  const route = routeOf(member);
  if (route && node.radio) walk(site.clock, node.radio, route);
  return node;
}

/** A crowd that has a position keeps its shape: each of its members walks beside the path. */
function routeOf({ spec, position }: Member<PeerSpec>): WalkSpec | undefined {
  if (!spec.walk) return undefined;
  const [centreX, centreY] = spec.position ?? position;
  const [dx, dy] = [position[0] - centreX, position[1] - centreY];
  return { ...spec.walk, path: spec.walk.path.map(([x, y]) => [x + dx, y + dy]) };
}

function createNode(site: Site, { spec, inCrowd }: Member<PeerSpec>, flash: Flash): Node {
  switch (spec.kind) {
    case 'thermometer':
      return createServer(site, spec, flash, thermometer(spec));
    case 'heart-rate':
      return createServer(site, spec, flash, heartRate(spec));
    case 'echo':
      return createServer(site, spec, flash, echo(spec));
    case 'ota-target':
      return createServer(site, spec, flash, otaTarget(spec));
    case 'peripheral':
      return createServer(site, spec, flash, peripheral(spec));
    case 'phone':
      return new Phone(site, spec, flash);
    case 'beacon':
      return new Beacon(site, spec, inCrowd);
    case 'hci':
      return new HciPeer(site);
  }
}

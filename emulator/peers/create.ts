import type { Node, Site } from '../world/node.ts';
import { HciPeer } from './hci.ts';
import type { PeerSpec } from './schema.ts';

export function createPeer(site: Site, _spec: PeerSpec): Node {
  return new HciPeer(site);
}

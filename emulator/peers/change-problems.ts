import type { Problem } from '../world/cross-check.ts';
import { withAbsolutePaths, withInlineDatabases } from '../world/resolve.ts';
import type { WorldSpec } from '../world/schema.ts';
import { tableOf } from '../world/table.ts';
import { readChange } from './changes.ts';

/** The changes that do not suit their databases, found while the lines of the world file are still at hand. */
export function changeProblems(world: WorldSpec, folder: string): Problem[] {
  if (!world.peers?.some((peer) => 'changes' in peer)) return [];
  const { peers = [] } = withInlineDatabases(withAbsolutePaths({ peers: world.peers }, folder));
  return peers.flatMap((peer, peerIndex) => {
    if (peer.kind !== 'peripheral') return [];
    const table = tableOf(peer.gatt);
    return (peer.changes ?? []).flatMap((spec, index) => {
      const message = readChange(spec, table);
      return typeof message === 'string' ? [{ path: ['peers', peerIndex, 'changes', index], message }] : [];
    });
  });
}

import { sameAddress, type Address } from '../../address.ts';
import type { Target } from '../../radio.ts';

export function isTarget(target: Target, address: Address): boolean {
  return sameAddress(target.peer, address) || target.resolvesToPeer(address);
}

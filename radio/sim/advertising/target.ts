import { sameAddress, type Address, type Target } from '../../address.ts';
import type { ScanWindow } from '../../radio.ts';

export function isTarget(target: Target, address: Address): boolean {
  return (sameAddress(target.peer, address) || target.resolvesToPeer(address)) && !target.ignores?.(address);
}

/** Whether an advertisement is for a scanner or an initiator at `address`. An undirected one is for all. */
export function isAddressed(window: ScanWindow, address: Address, target: Address | undefined): boolean {
  return !target || sameAddress(target, address) || (window.answersTo?.(target) ?? false);
}

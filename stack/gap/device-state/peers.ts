/** Who is behind an address on the air, by the resolving list and the bonds, and whether the filters let it through. */
import { drawResolvableAddress, sameAddress, type Address, type Target } from '../../../radio/address.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeer, KnownPeers } from '../../core/known-peers.ts';
import { AcceptList } from './accept-list.ts';
import { ResolvingList } from './resolving-list.ts';

export class Peers {
  readonly acceptList = new AcceptList();
  readonly resolvingList = new ResolvingList();
  readonly #context: Context;
  readonly #knownPeers: KnownPeers;
  #random: Random | undefined;

  constructor(context: Context, knownPeers: KnownPeers) {
    this.#context = context;
    this.#knownPeers = knownPeers;
  }

  identify(address: Address): KnownPeer | undefined {
    const identity = this.resolvingList.resolve(address);
    return this.#knownPeers.identify(identity ?? address) ?? (identity && { identity, bonding: undefined });
  }

  /** How an advertiser or a scanner is named to the host. */
  describe(onAir: Address): { address: Address; bonding: number | undefined } {
    const listed = this.resolvingList.resolve(onAir) ?? onAir;
    const known = this.#knownPeers.identify(listed);
    const address =
      known && this.#context.behavior.advertising.reportsBondedIdentity ? known.identity : listed;
    return { address, bonding: known?.bonding };
  }

  isSameDevice(a: Address, b: Address): boolean {
    return sameAddress(this.identify(a)?.identity ?? a, this.identify(b)?.identity ?? b);
  }

  /** Whether a peer that must use private addresses shows its identity (Core Vol 6, Part B, 6.5). */
  breaksPrivacy(address: Address): boolean {
    const entry = this.resolvingList.get(address);
    return entry?.irk !== undefined && entry.networkPrivacy;
  }

  /** The accept list sees through a private address only with the resolving list. */
  isAccepted(address: Address | undefined): boolean {
    return this.acceptList.has(address && (this.resolvingList.resolve(address) ?? address));
  }

  /** The whitelist of older firmware holds the bonds and what the host has added. It resolves nothing. */
  isWhitelisted(address: Address | undefined): boolean {
    const known = address && this.#knownPeers.identify(address);
    return known !== undefined && address !== undefined && sameAddress(known.identity, address);
  }

  /** Whether a packet that names this address is meant for this device. */
  isOwn(address: Address): boolean {
    return sameAddress(address, this.#context.identity) || this.#knownPeers.isOwnPrivateAddress(address);
  }

  /** Looks for a peer under the given address, and under any private address that resolves to it. */
  target(peer: Address): Target {
    return {
      peer,
      resolvesToPeer: (address) => this.isSameDevice(address, peer),
      ignores: (address) => this.breaksPrivacy(address),
    };
  }

  /** What to call a peer in a packet that is sent to it unasked (Core Vol 6, Part B, 6.2.2). */
  addressFor(peer: Address): Address {
    const irk = this.resolvingList.get(peer)?.irk;
    return irk
      ? drawResolvableAddress(irk, (this.#random ??= this.#context.random.fork('target-addresses')))
      : peer;
  }
}

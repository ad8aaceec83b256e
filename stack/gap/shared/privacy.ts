/**
 * The address that this device shows (Core Vol 3, Part C, 10.7). With privacy on, all roles share one
 * resolvable address. It is replaced when its time is up: by a timer while an advertiser or a scanner
 * follows it, and otherwise at its next use.
 */
import { drawNonResolvableAddress, sameAddress, type Address } from '../../../radio/address.ts';
import type { Timer } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Activity, Target } from '../../../radio/radio.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';

type Follower = (address: Address) => void;

export class Privacy {
  readonly #context: Context;
  readonly #knownPeers: KnownPeers;
  readonly #followers = new Set<Follower>();
  readonly #rotation: Timer;
  #random: Random | undefined;
  #enabled = false;
  #intervalUs = 0;
  #current: { readonly address: Address; readonly expiresUs: number } | undefined;

  constructor(context: Context, knownPeers: KnownPeers) {
    this.#context = context;
    this.#knownPeers = knownPeers;
    this.#rotation = context.clock.timer(() => this.#rotate());
  }

  get enabled(): boolean {
    return this.#enabled;
  }

  enable(intervalUs: number): void {
    this.#enabled = true;
    this.#intervalUs = intervalUs;
    this.#current = undefined;
  }

  /** What is already running stays private until it is started again. */
  disable(): void {
    this.#enabled = false;
  }

  /** Replaces the private address at once. One made from a key that has gone resolves for nobody. */
  renew(): void {
    this.#current = undefined;
    if (this.#followers.size > 0) this.#rotate();
  }

  /** The address for an activity that starts now. */
  ownAddress(): Address {
    if (!this.#enabled) return this.#context.identity;
    const current = this.#current;
    return current && this.#context.clock.nowUs < current.expiresUs ? current.address : this.#rotate();
  }

  /** Hands each later address to an activity that began with `ownAddress`. Without privacy there is none. */
  follow(follower: Follower): Activity | undefined {
    if (!this.#enabled || !this.#current) return undefined;
    this.#followers.add(follower);
    this.#rotation.at(this.#current.expiresUs);
    return {
      stop: () => {
        this.#followers.delete(follower);
        if (this.#followers.size === 0) this.#rotation.cancel();
      },
    };
  }

  /** For an advertising set that shows none of the device's addresses. */
  newNonResolvableAddress(): Address {
    this.#random ??= this.#context.random.fork('non-resolvable-addresses');
    return drawNonResolvableAddress(this.#random);
  }

  #rotate(): Address {
    const address = this.#knownPeers.newPrivateAddress();
    const expiresUs = this.#context.clock.nowUs + this.#intervalUs;
    this.#current = { address, expiresUs };
    for (const follower of this.#followers) follower(address);
    if (this.#followers.size > 0) this.#rotation.at(expiresUs);
    return address;
  }
}

/** Looks for a peer under the given address, and under any private address that its bond resolves. */
export function targetFor(peer: Address, knownPeers: KnownPeers): Target {
  const identity = knownPeers.identify(peer)?.identity ?? peer;
  return {
    peer,
    resolvesToPeer(address) {
      const known = knownPeers.identify(address);
      return known !== undefined && sameAddress(known.identity, identity);
    },
  };
}

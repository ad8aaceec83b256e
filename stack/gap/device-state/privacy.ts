/**
 * The addresses that this device shows (Core Vol 3, Part C, 10.7). With privacy on, its resolvable addresses are
 * replaced together when their time is up: by a timer while an advertiser or a scanner follows them, and
 * otherwise at the next use.
 */
import { drawNonResolvableAddress, type Address } from '../../../radio/address.ts';
import type { Timer } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import type { Activity } from '../../../radio/radio.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';

export class Privacy {
  readonly #context: Context;
  readonly #knownPeers: KnownPeers;
  readonly #followers = new Set<() => void>();
  readonly #rotation: Timer;
  /** By advertising set. The one that the other roles share has none. */
  readonly #addresses = new Map<number | undefined, Address>();
  #random: Random | undefined;
  #enabled = false;
  #intervalUs = 0;
  #expiresUs = 0;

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
    this.#expiresUs = 0;
  }

  /** What is already running stays private until it is started again. */
  disable(): void {
    this.#enabled = false;
  }

  /** Replaces the private addresses at once. One made from a key that has gone resolves for nobody. */
  renew(): void {
    if (this.#followers.size > 0) this.#rotate();
    else this.#expiresUs = 0;
  }

  /** The address for an activity that starts now. */
  ownAddress(set?: number): Address {
    return this.#enabled ? this.privateAddress(set) : this.#context.identity;
  }

  privateAddress(set?: number): Address {
    this.#rotateIfDue();
    const user = this.#context.behavior.advertising.addressPerSet ? set : undefined;
    const address = this.#addresses.get(user) ?? this.#knownPeers.newPrivateAddress();
    this.#addresses.set(user, address);
    return address;
  }

  /** Tells an activity each time that it is due a new address. Without privacy it never is. */
  follow(follower: () => void): Activity | undefined {
    if (!this.#enabled) return undefined;
    this.#rotateIfDue();
    this.#followers.add(follower);
    this.#rotation.at(this.#expiresUs);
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

  #rotateIfDue(): void {
    if (this.#context.clock.nowUs >= this.#expiresUs) this.#rotate();
  }

  #rotate(): void {
    this.#addresses.clear();
    this.#expiresUs = this.#context.clock.nowUs + this.#intervalUs;
    for (const follower of this.#followers) follower();
    if (this.#followers.size > 0) this.#rotation.at(this.#expiresUs);
  }
}

import type { Address } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import type { KnownPeer, KnownPeers } from '../core/known-peers.ts';
import type { Bonds } from './bonds.ts';
import type { LocalIdentity } from './local-identity.ts';
import type { Settings } from './settings.ts';

/** The bonding database as GAP and GATT see it: without its keys. */
export class BondedPeers implements KnownPeers {
  readonly #bonds: Bonds;
  readonly #settings: Settings;
  readonly #identity: LocalIdentity;

  constructor(bonds: Bonds, settings: Settings, identity: LocalIdentity) {
    this.#bonds = bonds;
    this.#settings = settings;
    this.#identity = identity;
  }

  identify(address: Address): KnownPeer | undefined {
    const entry = this.#bonds.directory.find(address);
    return entry && { identity: entry.address, bonding: entry.keys && entry.handle };
  }

  mayConnect(address: Address): boolean {
    return !this.#settings.required.bondedPeersOnly || this.identify(address)?.bonding !== undefined;
  }

  newPrivateAddress(): Address {
    return this.#identity.newPrivateAddress();
  }

  clientState(bonding: number): Buffer {
    return this.#bonds.directory.get(bonding)?.clientState ?? NO_BYTES;
  }

  saveClientState(bonding: number, state: Buffer): void {
    this.#bonds.saveClientState(bonding, state);
  }

  bondings(): number[] {
    return this.#bonds.directory.entries.filter(({ keys }) => keys).map(({ handle }) => handle);
  }
}

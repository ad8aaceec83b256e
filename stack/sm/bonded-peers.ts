import type { Address } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import type { KnownPeer, KnownPeers } from '../core/known-peers.ts';
import { Refusal } from '../core/refusal.ts';
import type { Bonds } from './bonds.ts';
import type { ExternalBonds } from './external-bonds.ts';
import type { LocalIdentity } from './local-identity.ts';
import type { Settings } from './settings.ts';

interface Parts {
  readonly bonds: Bonds;
  readonly externalBonds: ExternalBonds | undefined;
  readonly settings: Settings;
  readonly identity: LocalIdentity;
}

/** The device's own bonding database, for a command that needs one. */
export function builtInBonds({ bonds, externalBonds }: Pick<Parts, 'bonds' | 'externalBonds'>): Bonds {
  if (!externalBonds) return bonds;
  throw new Refusal(
    'not-available',
    'the host keeps the bonds (externalBonding), so the device has none to look up',
  );
}

/** The bonding database as GAP and GATT see it: without its long-term keys. */
export class BondedPeers implements KnownPeers {
  readonly #parts: Parts;
  readonly #store: Bonds | ExternalBonds;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#store = parts.externalBonds ?? parts.bonds;
  }

  identify(address: Address): KnownPeer | undefined {
    const entry = this.#parts.bonds.directory.find(address);
    return entry && { identity: entry.address, bonding: entry.keys && entry.handle };
  }

  bondedDevice(bonding: number): { identity: Address; irk: Buffer | undefined } {
    const { address, irk } = builtInBonds(this.#parts).require(bonding);
    return { identity: address, irk };
  }

  /** A device that has no bonds of its own cannot tell a stranger, and admits all. */
  mayConnect(address: Address): boolean {
    const { settings, externalBonds } = this.#parts;
    if (!settings.required.bondedPeersOnly || externalBonds) return true;
    return this.identify(address)?.bonding !== undefined;
  }

  newPrivateAddress(): Address {
    return this.#parts.identity.newPrivateAddress();
  }

  isOwnPrivateAddress(address: Address): boolean {
    return this.#parts.identity.resolves(address);
  }

  isLoading(connection: number): boolean {
    return this.#parts.externalBonds?.isLoading(connection) ?? false;
  }

  clientState(bonding: number): Buffer {
    return this.#store.get(bonding)?.clientState ?? NO_BYTES;
  }

  saveClientState(bonding: number, state: Buffer): void {
    this.#store.saveClientState(bonding, state);
  }

  bondings(): number[] {
    return this.#store.handles;
  }
}

/** What the host has asked of the security manager since the boot, and the secrets that go with it. */
import { pack } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';
import { Refusal } from '../core/refusal.ts';
import type { Terms } from '../facts/terms.ts';
import { f4, VALUE_BYTES } from './crypto.ts';
import { KeyPair, xOf } from './key-pair.ts';
import { MAX_KEY_BYTES, type Strength } from './keys.ts';
import { AuthReq, IoCapability } from './pdu.ts';

/** Passkeys and compared numbers have six digits. */
export const PASSKEY_LIMIT = 1_000_000;

/** What the host insists on, or prefers. */
export interface Requirements {
  readonly mitm: boolean;
  readonly bonding: boolean;
  readonly secureConnections: boolean;
  readonly confirmation: boolean;
  readonly bondedPeersOnly: boolean;
  /** MITM protection where the two ends can have it, and Just Works where they cannot. */
  readonly mitmIfPossible: boolean;
  readonly oobBothWays: boolean;
  readonly noDebugKeys: boolean;
}

const NO_REQUIREMENTS: Requirements = {
  mitm: false,
  bonding: false,
  secureConnections: false,
  confirmation: false,
  bondedPeersOnly: false,
  mitmIfPossible: false,
  oobBothWays: false,
  noDebugKeys: false,
};

/** Out-of-band data of Secure Connections (Core Vol 3, Part H, 2.3.5.6.4). Ours vouches for one key pair. */
export interface ScOob {
  readonly keyPair: KeyPair;
  readonly random: Buffer;
  readonly remote?: { readonly random: Buffer; readonly confirm: Buffer };
}

export function oobConfirm(publicKey: Buffer, random: Buffer): Buffer {
  return f4(xOf(publicKey), xOf(publicKey), random, 0);
}

export class Settings {
  required = NO_REQUIREMENTS;
  ioCapability: number = IoCapability.noInputNoOutput;
  bondable = false;
  minKeyBytes = MAX_KEY_BYTES;
  fixedPasskey: number | undefined;
  // No command sets these two. Peers do, to behave as some phones do.
  legacyOnly = false;
  /** How many Security Requests a central ignores on each connection. */
  ignoredSecurityRequests = 0;
  readonly terms: Terms;
  readonly #random: Random;
  #keyPair: KeyPair | undefined;
  #legacyOob: Buffer | undefined;
  #scOob: ScOob | undefined;

  constructor(random: Random, terms: Terms) {
    this.terms = terms;
    this.#random = random;
  }

  get legacyOob(): Buffer | undefined {
    return this.#legacyOob;
  }

  get scOob(): ScOob | undefined {
    return this.#scOob;
  }

  /** Made at first need, because it costs more than the whole of a boot. */
  get keyPair(): KeyPair {
    return (this.#keyPair ??= KeyPair.generate(this.#random));
  }

  get authReq(): number {
    return (
      (this.bondable || this.required.bonding ? AuthReq.bonding : 0) |
      (this.required.mitm ? AuthReq.mitm : 0) |
      // Legacy data is of use only if the peer is not offered Secure Connections.
      (this.#legacyOob || this.legacyOnly ? 0 : AuthReq.secureConnections)
    );
  }

  /** Whether a key from an earlier pairing is still good enough. */
  accepts({ authenticated, secureConnections, keyBytes }: Strength): boolean {
    return (
      (authenticated || !this.required.mitm) &&
      (secureConnections || !this.required.secureConnections) &&
      keyBytes >= this.minKeyBytes
    );
  }

  passkeyToDisplay(): number {
    return this.fixedPasskey ?? this.#random.below(PASSKEY_LIMIT);
  }

  useDebugKeys(): void {
    this.#keyPair = KeyPair.debug();
  }

  setLegacyOob(data: Buffer | undefined): void {
    if (data && this.#scOob) {
      throw new Refusal(
        'wrong-state',
        `OOB data for legacy pairing cannot be set while Secure Connections OOB is enabled; call ${this.terms.useScOob} with 0 first`,
      );
    }
    this.#legacyOob = data;
  }

  /** Returns what the peer must be given: the random value, then the confirm value. */
  enableScOob(): Buffer {
    if (this.#legacyOob) {
      throw new Refusal(
        'wrong-state',
        `enable is 1, but OOB data for legacy pairing is set; clear it with ${this.terms.clearLegacyOob} first`,
      );
    }
    const { keyPair } = this;
    const random = this.#random.bytes(VALUE_BYTES);
    this.#scOob = { keyPair, random };
    return pack(random, oobConfirm(keyPair.publicKey, random));
  }

  disableScOob(): void {
    this.#scOob = undefined;
  }

  /** Takes what the peer's `enableScOob` returned. */
  setRemoteScOob(data: Buffer | undefined): void {
    const remote = data && { random: data.subarray(0, VALUE_BYTES), confirm: data.subarray(VALUE_BYTES) };
    if (this.#scOob) this.#scOob = { ...this.#scOob, remote };
    else if (remote) {
      throw new Refusal(
        'wrong-state',
        `the peer's OOB data can be set only after ${this.terms.useScOob} with 1`,
      );
    }
  }
}

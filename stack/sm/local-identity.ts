/** This device's identity address and identity resolving key, and the private addresses made from the key. */
import { SystemKey } from '../../ps-store/keys.ts';
import { FlashError } from '../../ps-store/store.ts';
import { AddressType, readAddress, type Address } from '../../radio/address.ts';
import { pack } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Context } from '../core/context.ts';
import { ah, HASH_BYTES, VALUE_BYTES } from './crypto.ts';

/** The two top bits of prand are 0b01, and the rest are neither all 0 nor all 1 (Core Vol 6, Part B, 1.3.2.2). */
const FIRST_PRAND = 0x400001;
const LAST_PRAND = 0x7ffffe;

export class LocalIdentity {
  readonly address: Address;
  readonly #context: Context;
  readonly #random: Random;
  /** A key that the store could not take. It serves until the store can. */
  #unsavedIrk: Buffer | undefined;

  constructor(context: Context, random: Random) {
    this.address = context.identity;
    this.#context = context;
    this.#random = random;
  }

  /** Made and stored at first need. Throws a `FlashError` if it would not outlive this boot. */
  durableIrk(): Buffer {
    const { store } = this.#context;
    const stored = store.load(SystemKey.device_irk);
    if (stored?.length === VALUE_BYTES) return stored;
    const irk = this.#provisionalIrk();
    store.save(SystemKey.device_irk, irk);
    this.#unsavedIrk = undefined;
    return irk;
  }

  newPrivateAddress(): Address {
    const prand = Buffer.alloc(HASH_BYTES);
    prand.writeUIntLE(FIRST_PRAND + this.#random.below(LAST_PRAND - FIRST_PRAND + 1), 0, HASH_BYTES);
    return { value: readAddress(pack(ah(this.#anyIrk(), prand), prand)), type: AddressType.random };
  }

  #anyIrk(): Buffer {
    try {
      return this.durableIrk();
    } catch (error) {
      if (!(error instanceof FlashError)) throw error;
      this.#context.explain(`the identity resolving key is kept only until the next reset: ${error.message}`);
      return this.#provisionalIrk();
    }
  }

  #provisionalIrk(): Buffer {
    return (this.#unsavedIrk ??= this.#random.bytes(VALUE_BYTES));
  }
}

/** This device's identity address and identity resolving key, and the private addresses made from the key. */
import { SystemKey } from '../../ps-store/keys.ts';
import { FlashError, MemoryFlash, PsStore } from '../../ps-store/store.ts';
import { drawResolvableAddress, resolvesWith, type Address } from '../../radio/address.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Context } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import { VALUE_BYTES } from './crypto.ts';

export class LocalIdentity {
  readonly #context: Context;
  readonly #random: Random;
  readonly #keptByHost: boolean;
  /** The flash, or memory where the host keeps the key. */
  readonly #store: PsStore;
  /** A key that the store could not take. It serves until the store can. */
  #unsavedIrk: Buffer | undefined;
  /** The key of the latest private address. */
  #irkInUse: Buffer | undefined;

  constructor(context: Context, random: Random) {
    this.#context = context;
    this.#random = random;
    this.#keptByHost = context.externalBonding && context.behavior.security.hostKeepsIdentityKey;
    this.#store = this.#keptByHost ? new PsStore(new MemoryFlash()) : context.store;
    // By a timer, so that it follows the boot event.
    if (this.#keptByHost) context.clock.after(0, () => context.report('identityKeyRequested', undefined));
  }

  get address(): Address {
    return this.#context.identity;
  }

  /** Made and stored at first need. Throws a `FlashError` if it would not outlive this boot. */
  durableIrk(): Buffer {
    const stored = this.#storedIrk;
    if (stored) return stored;
    const irk = this.#provisionalIrk();
    this.#store.save(SystemKey.device_irk, irk);
    this.#unsavedIrk = undefined;
    if (this.#keptByHost) this.#context.report('identityKeyCreated', { irk });
    return irk;
  }

  /** Takes the key from the host that keeps it. Without one, the host is given a new key. */
  supplyIrk(irk: Buffer | undefined): void {
    if (!this.#keptByHost) {
      throw new Refusal(
        'not-supported',
        'the device keeps its own identity key unless it has externalBonding: true',
      );
    }
    this.#store.update([[SystemKey.device_irk, irk]]);
    this.durableIrk();
  }

  discardIrk(): void {
    if (this.#storedIrk) this.#store.erase(SystemKey.device_irk);
    this.#unsavedIrk = undefined;
  }

  newPrivateAddress(): Address {
    this.#irkInUse = this.#anyIrk();
    return drawResolvableAddress(this.#irkInUse, this.#random);
  }

  resolves(address: Address): boolean {
    const irk = this.#currentIrk;
    return irk !== undefined && resolvesWith(irk, address);
  }

  /** Whether the private addresses made so far come from a key that has gone. It says so once. */
  takeKeyChange(): boolean {
    if (!this.#irkInUse || this.#currentIrk?.equals(this.#irkInUse)) return false;
    this.#irkInUse = undefined;
    return true;
  }

  get #storedIrk(): Buffer | undefined {
    const stored = this.#store.load(SystemKey.device_irk);
    return stored?.length === VALUE_BYTES ? stored : undefined;
  }

  get #currentIrk(): Buffer | undefined {
    return this.#storedIrk ?? this.#unsavedIrk;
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

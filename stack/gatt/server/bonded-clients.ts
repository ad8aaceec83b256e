/**
 * What the server keeps of each bonded client between connections. The stored form is empty for a client that
 * has set nothing, and otherwise:
 *
 *     version (1 byte) · features (1) · fingerprint (4) · { value handle (2) · configuration (1) }…
 *
 * The fingerprint is the start of the hash of the database that the client knows, so a restart with another
 * database counts as a change too. It is all zeros while the client has yet to learn of a change.
 */
import { Limits } from '../../../gatt-db/limits.ts';
import { FlashError } from '../../../ps-store/store.ts';
import { NO_BYTES, pack, uint16 } from '../../../radio/base/bytes.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';
import { splitList } from '../att/pdus.ts';
import type { LocalDatabase } from './local-database.ts';

export interface ClientRecord {
  /** The client configuration of each characteristic, by the handle of its value. */
  readonly subscriptions: ReadonlyMap<number, number>;
  /** Client Supported Features. */
  readonly features: number;
  /** Whether the database has changed since the client last knew it. */
  readonly outdated: boolean;
}

export const NEW_CLIENT: ClientRecord = { subscriptions: new Map(), features: 0, outdated: false };

const VERSION = 1;
const Offset = { version: 0, features: 1, fingerprint: 2, subscriptions: 6 } as const;
const NO_FINGERPRINT = Buffer.alloc(Offset.subscriptions - Offset.fingerprint);
const SUBSCRIPTION_BYTES = 3;

/** Where the characteristic with a value handle is after an edit. Undefined if subscriptions to it have ended. */
export type Renumbering = (handle: number) => number | undefined;

export function renumbered(
  subscriptions: ClientRecord['subscriptions'],
  renumbering: Renumbering,
): Map<number, number> {
  const kept = new Map<number, number>();
  for (const [handle, configuration] of subscriptions) {
    const moved = renumbering(handle);
    if (moved !== undefined) kept.set(moved, configuration);
  }
  return kept;
}

export class BondedClients {
  readonly #knownPeers: KnownPeers;
  readonly #local: LocalDatabase;
  readonly #context: Context;

  constructor(knownPeers: KnownPeers, local: LocalDatabase, context: Context) {
    this.#knownPeers = knownPeers;
    this.#local = local;
    this.#context = context;
  }

  isLoading(connection: number): boolean {
    return this.#knownPeers.isLoading(connection);
  }

  /** Bytes of another version, or of none, count as a new client. */
  load(bonding: number): ClientRecord {
    const stored = this.#knownPeers.clientState(bonding);
    if (stored.length < Offset.subscriptions || stored[Offset.version] !== VERSION) return NEW_CLIENT;
    const entries = splitList(stored.subarray(Offset.subscriptions), SUBSCRIPTION_BYTES) ?? [];
    const { database, serviceChanged } = this.#local;
    const outdated = !stored.subarray(Offset.fingerprint, Offset.subscriptions).equals(this.#fingerprint);
    // A commit cannot reach the records that the host keeps, so their handles may be those of another table.
    const isStale = outdated && this.#context.externalBonding;
    return {
      subscriptions: new Map(
        entries
          .map((entry) => [entry.readUInt16LE(), entry.readUInt8(2)] as const)
          .filter(([handle]) =>
            isStale ? handle === serviceChanged?.handle : database.at(handle)?.kind === 'value',
          ),
      ),
      features: stored.readUInt8(Offset.features),
      outdated,
    };
  }

  /** Spares the flash when nothing has changed. A failed write costs the client nothing until it disconnects. */
  save(bonding: number, record: ClientRecord): void {
    const bytes = this.#encode(bonding, record);
    if (bytes.equals(this.#knownPeers.clientState(bonding))) return;
    try {
      this.#knownPeers.saveClientState(bonding, bytes);
    } catch (error) {
      if (!(error instanceof FlashError)) throw error;
      this.#context.explain(`the GATT settings of bonding ${bonding} could not be stored: ${error.message}`);
    }
  }

  /** Rewrites the record of every bond. */
  updateAll(changes: (record: ClientRecord) => Partial<ClientRecord>): void {
    for (const bonding of this.#knownPeers.bondings()) {
      const record = this.load(bonding);
      this.save(bonding, { ...record, ...changes(record) });
    }
  }

  get #fingerprint(): Buffer {
    return this.#local.hash.subarray(0, NO_FINGERPRINT.length);
  }

  #encode(bonding: number, { subscriptions, features, outdated }: ClientRecord): Buffer {
    const entries = [...subscriptions]
      .filter(([, configuration]) => configuration !== 0)
      .map(([handle, configuration]) => pack(uint16(handle), configuration));
    const lost = entries.splice(Limits.notifyingCharacteristics).length;
    if (lost > 0) this.#context.explain(`bonding ${bonding} has no room for ${lost} of its subscriptions`);
    if (entries.length === 0 && features === 0) return NO_BYTES;
    return pack(VERSION, features, outdated ? NO_FINGERPRINT : this.#fingerprint, ...entries);
  }
}

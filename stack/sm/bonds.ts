/**
 * The bonding database: bonds and whitelist entries, which share its handles. The store is the only truth,
 * because the host can erase any part of it at any time. Every method that writes may throw a `FlashError`.
 */
import { SystemKey } from '../../ps-store/keys.ts';
import { ENTRY_OVERHEAD_BYTES, FlashError, usedBytes, type PsStore } from '../../ps-store/store.ts';
import type { Address } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import type { Connection } from '../core/connection.ts';
import { Refusal } from '../core/refusal.ts';
import type { BondStore } from './bond-store.ts';
import { Directory, type StoredEntry } from './directory.ts';
import type { Identity, Keys } from './keys.ts';
import {
  BOND_BYTES,
  decodeConfiguration,
  decodeEntry,
  decodePriorityList,
  encodeConfiguration,
  encodeEntry,
  encodePriorityList,
  MAX_ENTRIES,
  type Configuration,
} from './records.ts';

/** The PS key of the entry with handle 0. */
export const FIRST_ENTRY_KEY = 0x3000;
const HANDLES = Array.from({ length: MAX_ENTRIES }, (_, handle) => handle);

/** A bond's record, and its place in the priority list. */
const NEW_BOND_BYTES = ENTRY_OVERHEAD_BYTES + BOND_BYTES + 1;

type Change = [key: number, value: Buffer | undefined];

export class Bonds implements BondStore {
  readonly #store: PsStore;
  /** The connections on which a pairing holds room for its bond. */
  readonly #reservations = new Set<Connection>();
  #directory = new Directory([]);
  /** The contents that the directory was read from. Each write to the store makes a new map. */
  #readFrom: PsStore['entries'] | undefined;

  constructor(store: PsStore) {
    this.#store = store;
  }

  get directory(): Directory {
    const { entries } = this.#store;
    if (entries !== this.#readFrom) {
      this.#readFrom = entries;
      this.#directory = new Directory(HANDLES.flatMap((handle) => this.#read(handle) ?? []));
    }
    return this.#directory;
  }

  get handles(): number[] {
    return this.directory.entries.filter(({ keys }) => keys).map(({ handle }) => handle);
  }

  get(handle: number | undefined): StoredEntry | undefined {
    return this.directory.get(handle);
  }

  /** The entry that a command names. */
  require(handle: number): StoredEntry {
    const entry = this.get(handle);
    if (entry) return entry;
    const handles = this.directory.entries.map((other) => other.handle);
    const stored = handles.length > 0 ? `stored: ${handles.join(', ')}` : 'none does';
    throw new Refusal('no-such-bond', `bonding ${handle} does not exist (${stored})`);
  }

  configure(configuration: Configuration): void {
    this.#store.save(SystemKey.bonding_db_config, encodeConfiguration(configuration));
  }

  hasSlotFor(connection: Connection): boolean {
    return this.#slotFor(connection.peer, this.#pendingEntries(connection)) !== undefined;
  }

  reserve(connection: Connection): void {
    const others = this.#pendingEntries(connection);
    const handle = this.#handleFor(connection.peer, others);
    const { capacityBytes, entries } = this.#store;
    const records = new Map([...entries, this.#priorityListEndingIn(handle)]);
    records.set(FIRST_ENTRY_KEY + handle, Buffer.alloc(BOND_BYTES));
    const neededBytes = usedBytes(records) + others * NEW_BOND_BYTES;
    if (neededBytes > capacityBytes) {
      throw new FlashError(
        'full',
        `with another bond the store would need ${neededBytes} of its ${capacityBytes} bytes; delete a bond or erase a PS key`,
      );
    }
    this.#reservations.add(connection);
  }

  release(connection: Connection): void {
    this.#reservations.delete(connection);
  }

  add(identity: Identity, keys: Keys): number {
    const handle = this.#handleFor(identity.address, 0);
    this.#insert({ ...identity, handle, serial: this.#nextSerial(), keys, clientState: NO_BYTES });
    return handle;
  }

  /** Changes an entry, and leaves its age and its last use as they are. */
  rewrite(entry: StoredEntry): void {
    this.#store.save(FIRST_ENTRY_KEY + entry.handle, encodeEntry(entry));
  }

  addToWhitelist(address: Address): void {
    if (this.directory.find(address)) return;
    const reserved = this.#pendingEntries();
    const handle = this.#freeHandle(reserved);
    if (handle === undefined) throw this.#outOfBonds(reserved, 'a whitelist entry replaces none');
    const serial = this.#nextSerial();
    this.#insert({ handle, serial, address, irk: undefined, keys: undefined, clientState: NO_BYTES });
  }

  saveClientState(handle: number, clientState: Buffer): void {
    const entry = this.directory.get(handle);
    if (entry?.keys && !entry.clientState.equals(clientState)) this.rewrite({ ...entry, clientState });
  }

  markUsed(handle: number): void {
    if (this.#byUse().at(-1) !== handle) this.#store.update([this.#priorityListEndingIn(handle)]);
  }

  delete(handle: number): void {
    this.require(handle);
    if (this.directory.entries.length === 1) this.deleteAll();
    else this.#store.erase(FIRST_ENTRY_KEY + handle);
  }

  deleteAll(): void {
    const keys = [SystemKey.bonding_priority_list, ...HANDLES.map((handle) => FIRST_ENTRY_KEY + handle)];
    const changes = keys.filter((key) => this.#store.load(key)).map((key): Change => [key, undefined]);
    if (changes.length > 0) this.#store.update(changes);
  }

  get #configuration(): Configuration {
    return decodeConfiguration(this.#store.load(SystemKey.bonding_db_config));
  }

  #read(handle: number): StoredEntry | undefined {
    const record = this.#store.load(FIRST_ENTRY_KEY + handle);
    const entry = record && decodeEntry(record);
    return entry && { ...entry, handle };
  }

  /** How many pairings, apart from one, will add an entry when they end. */
  #pendingEntries(except?: Connection): number {
    return [...this.#reservations].filter((each) => each !== except && !this.directory.find(each.peer))
      .length;
  }

  #slotFor(address: Address, reserved: number): number | undefined {
    const { policy } = this.#configuration;
    return (
      this.directory.find(address)?.handle ??
      // Under the other policies a bond always finds a place.
      this.#freeHandle(policy === 'refuse' ? reserved : 0) ??
      this.#handleToReplace()
    );
  }

  #handleFor(address: Address, reserved: number): number {
    const handle = this.#slotFor(address, reserved);
    if (handle === undefined)
      throw this.#outOfBonds(reserved, 'with policy_flags 0 a new bond replaces none');
    return handle;
  }

  #freeHandle(reserved: number): number | undefined {
    const { directory } = this;
    if (directory.entries.length + reserved >= this.#configuration.maxCount) return undefined;
    return HANDLES.find((handle) => !directory.get(handle));
  }

  #handleToReplace(): number | undefined {
    const { policy } = this.#configuration;
    if (policy === 'refuse') return undefined;
    return (policy === 'replace oldest' ? this.#byAge() : this.#byUse())[0];
  }

  #outOfBonds(reserved: number, consequence: string): Refusal {
    const { maxCount } = this.#configuration;
    const pending = reserved > 0 ? ` (${reserved} held for pairings in progress)` : '';
    return new Refusal(
      'out-of-bonds',
      `the bonding database has reached its max_bonding_count of ${maxCount}${pending}, and ${consequence}`,
    );
  }

  #nextSerial(): number {
    return 1 + Math.max(0, ...this.directory.entries.map(({ serial }) => serial));
  }

  /** Handles, the oldest first. */
  #byAge(): number[] {
    return this.directory.entries.toSorted((a, b) => a.serial - b.serial).map(({ handle }) => handle);
  }

  /** Handles, the least recently used first. Those that the list has lost come before the rest. */
  #byUse(): number[] {
    const list = decodePriorityList(this.#store.load(SystemKey.bonding_priority_list));
    return this.#byAge().sort((a, b) => list.indexOf(a) - list.indexOf(b));
  }

  #priorityListEndingIn(handle: number): [key: number, value: Buffer] {
    const others = this.#byUse().filter((other) => other !== handle);
    return [SystemKey.bonding_priority_list, encodePriorityList([...others, handle])];
  }

  #insert(entry: StoredEntry): void {
    this.#store.update([
      [FIRST_ENTRY_KEY + entry.handle, encodeEntry(entry)],
      this.#priorityListEndingIn(entry.handle),
    ]);
  }
}

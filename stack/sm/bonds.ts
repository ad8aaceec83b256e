/**
 * The bonding database: bonds and whitelist entries, which share its handles. The store is the only truth,
 * because the host can erase any part of it at any time. Every method that writes may throw a `FlashError`.
 */
import { SystemKey } from '../../ps-store/keys.ts';
import { CAPACITY_BYTES, FlashError, usedBytes, type PsStore } from '../../ps-store/store.ts';
import type { Address } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import { Refusal } from '../core/refusal.ts';
import { Directory, type StoredEntry } from './directory.ts';
import type { Identity, Keys } from './keys.ts';
import {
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

type Change = [key: number, value: Buffer | undefined];

export class Bonds {
  readonly #store: PsStore;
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

  configure(configuration: Configuration): void {
    this.#store.save(SystemKey.bonding_db_config, encodeConfiguration(configuration));
  }

  /** Throws what `add` would throw for lack of room, so that the peer is not left with a one-sided bond. */
  requireRoom(address: Address, keys: Keys): void {
    const entry = this.#newBond({ address, irk: undefined }, keys);
    const neededBytes = usedBytes(new Map([...this.#store.entries, ...this.#recordsFor(entry)]));
    if (neededBytes <= CAPACITY_BYTES) return;
    throw new FlashError(
      'full',
      `with another bond the store would need ${neededBytes} of its ${CAPACITY_BYTES} bytes; delete a bond or erase a PS key`,
    );
  }

  /** Stores a bond, in place of any entry for that peer, and returns its handle. */
  add(identity: Identity, keys: Keys): number {
    const entry = this.#newBond(identity, keys);
    this.#store.update(this.#recordsFor(entry));
    return entry.handle;
  }

  addToWhitelist(address: Address): void {
    if (this.directory.find(address)) return;
    const handle = this.#freeHandle();
    if (handle === undefined) throw this.#outOfBonds('a whitelist entry replaces none');
    const serial = this.#nextSerial();
    this.#store.update(
      this.#recordsFor({ handle, serial, address, irk: undefined, keys: undefined, clientState: NO_BYTES }),
    );
  }

  saveClientState(handle: number, clientState: Buffer): void {
    const entry = this.directory.get(handle);
    if (!entry?.keys || entry.clientState.equals(clientState)) return;
    this.#store.save(FIRST_ENTRY_KEY + handle, encodeEntry({ ...entry, clientState }));
  }

  markUsed(handle: number): void {
    if (this.#byUse().at(-1) !== handle) this.#store.update([this.#priorityListEndingIn(handle)]);
  }

  delete(handle: number): void {
    const { entries } = this.directory;
    if (!this.directory.get(handle)) {
      const stored =
        entries.length > 0 ? `stored: ${entries.map((entry) => entry.handle).join(', ')}` : 'none does';
      throw new Refusal('no-such-bond', `bonding ${handle} does not exist (${stored})`);
    }
    if (entries.length === 1) this.deleteAll();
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

  #newBond(identity: Identity, keys: Keys): StoredEntry {
    const handle =
      this.directory.find(identity.address)?.handle ?? this.#freeHandle() ?? this.#handleToReplace();
    if (handle === undefined) throw this.#outOfBonds('with policy_flags 0 a new bond replaces none');
    return { ...identity, handle, serial: this.#nextSerial(), keys, clientState: NO_BYTES };
  }

  #freeHandle(): number | undefined {
    const { directory } = this;
    if (directory.entries.length >= this.#configuration.maxCount) return undefined;
    return HANDLES.find((handle) => !directory.get(handle));
  }

  #handleToReplace(): number | undefined {
    const { policy } = this.#configuration;
    if (policy === 'refuse') return undefined;
    return (policy === 'replace oldest' ? this.#byAge() : this.#byUse())[0];
  }

  #outOfBonds(consequence: string): Refusal {
    const { maxCount } = this.#configuration;
    return new Refusal(
      'out-of-bonds',
      `the bonding database has reached its max_bonding_count of ${maxCount}, and ${consequence}`,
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

  #recordsFor(entry: StoredEntry): [key: number, value: Buffer][] {
    return [[FIRST_ENTRY_KEY + entry.handle, encodeEntry(entry)], this.#priorityListEndingIn(entry.handle)];
  }
}

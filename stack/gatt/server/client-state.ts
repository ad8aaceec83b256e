/**
 * What the server knows of the client on one connection: its subscriptions, its features, and whether it has
 * learnt of the latest change to the database (Core Vol 3, Part G, 2.5.2).
 *
 * A client with robust caching becomes `unaware` when the database changes. It is `warned` by an Out Of Sync
 * error or by reading the hash, and `aware` at its next request, or when it confirms Service Changed.
 *
 * A bond's settings apply as soon as its address connects, but only a link encrypted with the bond's key can
 * change the stored subscriptions and features.
 */
import type { Attribute } from '../../../gatt-db/table.ts';
import type { Connection } from '../../core/connection.ts';
import { ClientConfiguration } from '../att/pdus.ts';
import { NEW_CLIENT, renumbered, type BondedClients, type Renumbering } from './bonded-clients.ts';

/** The one bit of Client Supported Features that Core 5.1 defines (7.2). */
export const ROBUST_CACHING = 0x01;

export class ClientState {
  readonly #connection: Connection;
  readonly #bondedClients: BondedClients;
  readonly #serviceChanged: Attribute | undefined;
  /** What the client set on this connection, which overrides what its bond holds. */
  #subscriptions = new Map<number, number>();
  #features = 0;
  #remembered = NEW_CLIENT;
  #hasRecalled = false;
  #awareness: 'aware' | 'unaware' | 'warned' = 'aware';
  #serviceChangedPending = false;

  constructor(connection: Connection, bondedClients: BondedClients, serviceChanged: Attribute | undefined) {
    this.#connection = connection;
    this.#bondedClients = bondedClients;
    this.#serviceChanged = serviceChanged;
    this.#recall();
    connection.on('secured', () => {
      // Pairing may have made a bond or replaced the one that the address matched, or the host may have supplied it.
      this.#recall();
      this.#save();
    });
  }

  get features(): number {
    return this.#features | this.#remembered.features;
  }

  /** Whether the host, which keeps the bonds, has yet to supply this client's. */
  get loading(): boolean {
    return this.#bondedClients.isLoading(this.#connection.handle);
  }

  get changeAware(): boolean {
    return this.#awareness === 'aware';
  }

  get awaitsServiceChanged(): boolean {
    return this.#serviceChangedPending && this.#wantsServiceChanged;
  }

  /** The `ClientConfiguration` bits for the characteristic with that value handle. */
  subscription(handle: number): number {
    return this.#subscriptions.get(handle) ?? this.#remembered.subscriptions.get(handle) ?? 0;
  }

  subscribe(handle: number, configuration: number): void {
    this.#subscriptions.set(handle, configuration);
    this.#serviceChangedPending &&= this.#wantsServiceChanged;
    this.#save();
  }

  setFeatures(features: number): void {
    this.#features = features;
    this.#save();
  }

  renumber(renumbering: Renumbering): void {
    this.#subscriptions = renumbered(this.#subscriptions, renumbering);
    this.#remembered = {
      ...this.#remembered,
      subscriptions: renumbered(this.#remembered.subscriptions, renumbering),
    };
    this.#save();
  }

  databaseChanged(): void {
    this.#serviceChangedPending = this.#wantsServiceChanged;
    if (this.features & ROBUST_CACHING) this.#awareness = 'unaware';
    this.#save();
  }

  warnOfChange(): void {
    if (this.#awareness === 'unaware') this.#awareness = 'warned';
  }

  requestReceived(): void {
    if (this.#awareness !== 'warned') return;
    this.#awareness = 'aware';
    this.#save();
  }

  serviceChangedConfirmed(): void {
    this.#serviceChangedPending = false;
    this.#awareness = 'aware';
    this.#save();
  }

  get #wantsServiceChanged(): boolean {
    const configuration = this.#serviceChanged ? this.subscription(this.#serviceChanged.handle) : 0;
    return (configuration & ClientConfiguration.indication) !== 0;
  }

  #recall(): void {
    const { bonding } = this.#connection;
    if (bonding === undefined) return;
    this.#remembered = this.#bondedClients.load(bonding);
    if (!this.#hasRecalled && this.#remembered.outdated) this.databaseChanged();
    this.#hasRecalled = true;
  }

  #save(): void {
    const { bonding, security } = this.#connection;
    if (bonding === undefined) return;
    const settings = security.bonded
      ? {
          subscriptions: new Map([...this.#remembered.subscriptions, ...this.#subscriptions]),
          features: this.features,
        }
      : this.#remembered;
    this.#bondedClients.save(bonding, {
      ...settings,
      outdated: this.#serviceChangedPending || !this.changeAware,
    });
  }
}

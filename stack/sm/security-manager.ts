/** The security manager (Core Vol 3, Part H): the settings, the bonds, and a session on each connection. */
import { EventEmitter } from 'node:events';
import { FlashError, MemoryFlash, PsStore } from '../../ps-store/store.ts';
import type { Address } from '../../radio/address.ts';
import type { Connection } from '../core/connection.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { BondedPeers } from './bonded-peers.ts';
import { Bonds } from './bonds.ts';
import { ExternalBonds } from './external-bonds.ts';
import { LocalIdentity } from './local-identity.ts';
import type { SecurityParts } from './procedures.ts';
import { Session } from './session.ts';
import { Settings } from './settings.ts';

export class SecurityManager extends EventEmitter<{
  identityKeyChanged: [];
  bondDeleted: [identity: Address];
}> {
  readonly settings: Settings;
  readonly identity: LocalIdentity;
  /** Beside `externalBonds`, it holds the whitelist alone, and only until a reset. */
  readonly bonds: Bonds;
  readonly externalBonds: ExternalBonds | undefined;
  readonly knownPeers: KnownPeers;
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #parts: SecurityParts;
  readonly #sessions = new WeakMap<Connection, Session>();

  constructor(context: Context, connections: Connections) {
    super();
    const random = context.random.fork('sm');
    this.settings = new Settings(random, context.terms);
    this.identity = new LocalIdentity(context, context.random.fork('privacy'));
    this.bonds = new Bonds(context.externalBonding ? new PsStore(new MemoryFlash()) : context.store);
    this.externalBonds = context.externalBonding ? new ExternalBonds(context) : undefined;
    this.knownPeers = new BondedPeers(this);
    this.#context = context;
    this.#connections = connections;
    this.#parts = {
      context,
      settings: this.settings,
      bonds: this.externalBonds ?? this.bonds,
      knownPeers: this.knownPeers,
      identity: this.identity,
      random,
      bondAdded: () => this.#releaseLostBonds(),
    };
    connections.on('opened', (connection) => {
      this.#sessionOf(connection);
      this.externalBonds?.load(connection);
      if (connection.bonding !== undefined) this.#markUsed(connection.bonding);
    });
  }

  /** Of the connection that a command names. */
  session(handle: number): Session {
    return this.#sessionOf(this.#connections.get(handle));
  }

  /** Deletes one entry of the bonding database, or without a handle all of them. */
  deleteBonds(handle?: number): void {
    const before = this.bonds.directory;
    if (handle === undefined) this.bonds.deleteAll();
    else this.bonds.delete(handle);
    this.#releaseLostBonds();
    for (const entry of before.entries)
      if (!this.bonds.get(entry.handle)) this.emit('bondDeleted', entry.address);
    if (!this.#context.behavior.security.closesLinkOfDeletedBond) return;
    for (const connection of this.#connections.all) {
      if (before.find(connection.peer) && !this.bonds.directory.find(connection.peer)) connection.close();
    }
  }

  /** To be called after the host has changed what is stored, by any other way than `deleteBonds`. */
  storeChanged(): void {
    this.#releaseLostBonds();
    if (this.identity.takeKeyChange()) this.emit('identityKeyChanged');
  }

  /** A link whose bond has gone stays encrypted. */
  #releaseLostBonds(): void {
    if (this.externalBonds) return;
    for (const connection of this.#connections.all) {
      const { peer, bonding } = connection;
      if (bonding === undefined || this.knownPeers.identify(peer)?.bonding === bonding) continue;
      connection.bonding = undefined;
      connection.security = { ...connection.security, bonded: false };
      connection.emit('secured');
    }
  }

  #sessionOf(connection: Connection): Session {
    const session = this.#sessions.get(connection) ?? new Session(this.#parts, connection);
    this.#sessions.set(connection, session);
    return session;
  }

  #markUsed(bonding: number): void {
    try {
      this.bonds.markUsed(bonding);
    } catch (error) {
      if (!(error instanceof FlashError)) throw error;
      this.#context.explain(`the use of bonding ${bonding} is not recorded: ${error.message}`);
    }
  }
}

/** The security manager (Core Vol 3, Part H): the settings, the bonds, and a session on each connection. */
import { FlashError } from '../../ps-store/store.ts';
import type { Connection } from '../core/connection.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { BackOff } from './back-off.ts';
import { BondedPeers } from './bonded-peers.ts';
import { Bonds } from './bonds.ts';
import { LocalIdentity } from './local-identity.ts';
import type { Shared } from './procedures.ts';
import { Session } from './session.ts';
import { Settings } from './settings.ts';

export class SecurityManager {
  readonly settings: Settings;
  readonly bonds: Bonds;
  readonly knownPeers: KnownPeers;
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #shared: Shared;
  readonly #sessions = new WeakMap<Connection, Session>();

  constructor(context: Context, connections: Connections) {
    const random = context.random.fork('sm');
    const identity = new LocalIdentity(context, context.random.fork('privacy'));
    this.settings = new Settings(random, context.terms);
    this.bonds = new Bonds(context.store);
    this.knownPeers = new BondedPeers(this.bonds, this.settings, identity);
    this.#context = context;
    this.#connections = connections;
    this.#shared = {
      context,
      settings: this.settings,
      bonds: this.bonds,
      identity,
      backOff: new BackOff(context.clock),
      random,
      bondAdded: () => this.releaseLostBonds(),
    };
    connections.on('opened', (connection) => {
      this.#sessionOf(connection);
      if (connection.bonding !== undefined) this.#markUsed(connection.bonding);
    });
  }

  /** Of the connection that a command names. */
  session(handle: number): Session {
    return this.#sessionOf(this.#connections.get(handle));
  }

  /** To be called after anything is erased from the store. A link whose bond has gone stays encrypted. */
  releaseLostBonds(): void {
    for (const connection of this.#connections.all) {
      const { peer, bonding } = connection;
      if (bonding === undefined || this.knownPeers.identify(peer)?.bonding === bonding) continue;
      connection.bonding = undefined;
      connection.security = { ...connection.security, bonded: false };
      connection.emit('secured');
    }
  }

  #sessionOf(connection: Connection): Session {
    const session = this.#sessions.get(connection) ?? new Session(this.#shared, connection);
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

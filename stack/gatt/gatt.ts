/** The Generic Attribute Profile of one device: a client and a server on each connection, over one database. */
import { Property, type Attribute } from '../../gatt-db/table.ts';
import type { Connection } from '../core/connection.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { Refusal } from '../core/refusal.ts';
import { Bearer } from './att/bearer.ts';
import { decode, DEFAULT_MTU, isForClient } from './att/pdus.ts';
import { Client } from './client/client.ts';
import { BondedClients } from './server/bonded-clients.ts';
import { describeAttribute, LocalDatabase } from './server/local-database.ts';
import type { Notifier } from './server/notifier.ts';
import { Server } from './server/server.ts';

const STOCK_MAX_MTU = 247;
/** The most at which any value that arrives still fits in one event to the host. */
const LARGEST_MTU = 250;

interface Roles {
  readonly client: Client;
  readonly server: Server;
}

export class Gatt {
  readonly local: LocalDatabase;
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #bondedClients: BondedClients;
  readonly #roles = new WeakMap<Connection, Roles>();
  #maxMtu = STOCK_MAX_MTU;

  constructor(context: Context, connections: Connections, knownPeers: KnownPeers) {
    this.#context = context;
    this.#connections = connections;
    this.local = new LocalDatabase(context);
    this.#bondedClients = new BondedClients(knownPeers, this.local, context);
    connections.on('opened', (connection) => this.#rolesOn(connection));
  }

  client(connection: number): Client {
    return this.#rolesOn(this.#connections.get(connection)).client;
  }

  server(connection: number): Server {
    return this.#rolesOn(this.#connections.get(connection)).server;
  }

  /** Sets what later connections offer, and returns what was chosen. */
  setMaxMtu(maxMtu: number): number {
    if (maxMtu < DEFAULT_MTU) {
      throw new Refusal('invalid-parameter', `max_mtu is ${maxMtu}, but must be at least ${DEFAULT_MTU}`);
    }
    this.#maxMtu = Math.min(maxMtu, LARGEST_MTU);
    return this.#maxMtu;
  }

  /** Enables these capabilities and no others, and has every client told if that changes the database. */
  setCapabilities(capabilities: number): void {
    if (!this.local.setCapabilities(capabilities)) return;
    this.#bondedClients.outdateAll();
    for (const notifier of this.#notifiers) notifier.databaseChanged();
  }

  /** Notifies or indicates a value, as the client has subscribed. Returns how many bytes are sent. */
  notify(connection: number, characteristic: number, value: Buffer): number {
    const { notifier } = this.server(connection);
    const attribute = this.#notifiable(characteristic);
    this.#connections.requireRoom(notifier.check(attribute, value));
    return notifier.send(attribute, value);
  }

  /**
   * Sends to every subscriber or to none, so that a host which repeats a refused command sends nothing twice.
   * Returns the most bytes that any is sent.
   */
  notifyAll(characteristic: number, value: Buffer): number {
    const attribute = this.#notifiable(characteristic);
    const notifiers = this.#notifiers;
    if (notifiers.length === 0) throw new Refusal('wrong-state', 'connection is 0xff, but none is open');
    const recipients = notifiers.filter((notifier) => notifier.isRecipient(attribute));
    if (recipients.length === 0) return 0;
    this.#connections.requireRoom(...recipients.map((notifier) => notifier.check(attribute, value)));
    return Math.max(...recipients.map((notifier) => notifier.send(attribute, value)));
  }

  get #notifiers(): Notifier[] {
    return this.#connections.all.map((connection) => this.#rolesOn(connection).server.notifier);
  }

  #notifiable(handle: number): Attribute {
    const attribute = this.local.at(handle);
    if (attribute.properties & (Property.notify | Property.indicate)) return attribute;
    throw new Refusal(
      'cannot-notify',
      `${describeAttribute(attribute)} has neither the notify nor the indicate property`,
    );
  }

  #rolesOn(connection: Connection): Roles {
    return this.#roles.get(connection) ?? this.#attach(connection);
  }

  #attach(connection: Connection): Roles {
    const bearer = new Bearer(connection, this.#context, this.#maxMtu);
    const server = new Server(bearer, this.local, this.#bondedClients);
    const client = new Client(bearer, this.#connections);
    connection.on('att', (bytes) => {
      const opcode = bytes[0];
      if (opcode === undefined || bearer.timedOut) return;
      (isForClient(opcode) ? client : server).receive(decode(bytes, bearer.mtu));
    });
    const roles = { client, server };
    this.#roles.set(connection, roles);
    return roles;
  }
}

/** The Generic Attribute Profile of one device: a client and a server on each connection, over one database. */
import { Property, type Attribute } from '../../gatt-db/table.ts';
import { Uuids } from '../../gatt-db/uuid.ts';
import type { Connection } from '../core/connection.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { Refusal } from '../core/refusal.ts';
import { Bearer } from './att/bearer.ts';
import { decode, DEFAULT_MTU, isForClient, isReadMultipleVariable, unknownPdu } from './att/pdus.ts';
import { Client } from './client/client.ts';
import type { Editor } from './dynamic/editor.ts';
import { BondedClients, renumbered, type Renumbering } from './server/bonded-clients.ts';
import { describeAttribute, LocalDatabase } from './server/local-database.ts';
import { PROPERTY_OF, type Delivery, type Notifier } from './server/notifier.ts';
import { Server } from './server/server.ts';

const STOCK_MAX_MTU = 247;

interface Roles {
  readonly client: Client;
  readonly server: Server;
}

export class Gatt {
  /** Whether connections that open from now on tell the host of each notification that has reached the peer. */
  reportsSentNotifications = false;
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

  get editor(): Editor {
    return this.local.editor;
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
    this.#maxMtu = Math.min(maxMtu, this.#context.behavior.gatt.largestMtu);
    return this.#maxMtu;
  }

  /** Enables these capabilities and no others, and has every client told if that changes the database. */
  setCapabilities(capabilities: number): void {
    if (!this.local.setCapabilities(capabilities)) return;
    this.#bondedClients.updateAll(() => ({ outdated: true }));
    for (const notifier of this.#notifiers) notifier.databaseChanged();
  }

  /**
   * Puts an edited table in force. A connected client's subscriptions follow their characteristics. If clients
   * can see the change, each is told of it, and the absent ones keep no subscription but that to Service Changed.
   */
  commit(attributes: readonly Attribute[]): void {
    const { database, serviceChanged } = this.local;
    const before = database.table.attributes;
    const changed = this.local.replace(attributes);
    const moved: Renumbering = (handle) => {
      const value = before[handle - 1];
      const current = value && database.current(value);
      return current && database.descriptorOf(current.handle, Uuids.clientConfiguration)?.valueHandle;
    };
    const kept: Renumbering = (handle) =>
      (changed ? handle === serviceChanged?.handle : moved(handle) === handle) ? handle : undefined;
    this.#bondedClients.updateAll(({ subscriptions, outdated }) => ({
      subscriptions: renumbered(subscriptions, kept),
      outdated: outdated || changed,
    }));
    for (const { client, notifier } of this.#servers) {
      client.renumber(moved);
      if (changed) notifier.databaseChanged();
    }
  }

  /** Notifies or indicates a value. Returns how many bytes are sent. */
  notify(connection: number, characteristic: number, value: Buffer, delivery?: Delivery): number {
    const { notifier } = this.server(connection);
    const attribute = this.#notifiable(characteristic);
    if (delivery && !(attribute.properties & PROPERTY_OF[delivery.method])) {
      throw new Refusal(
        'cannot-notify',
        `the properties of ${describeAttribute(attribute)} allow no ${delivery.method}`,
      );
    }
    this.#connections.requireRoom(notifier.check(attribute, value, delivery));
    return notifier.send(attribute, value, delivery);
  }

  /** Sends to each subscriber that can take it now. The host is not told of those that are left out. */
  notifyThoseReady(characteristic: number, value: Buffer): void {
    const attribute = this.#notifiable(characteristic);
    for (const { notifier, bearer } of this.#servers) {
      if (!notifier.isRecipient(attribute)) continue;
      try {
        this.notify(bearer.connection.handle, characteristic, value);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        bearer.explain(`${describeAttribute(attribute)} was not sent: ${error.message}`);
      }
    }
  }

  /**
   * Sends to every subscriber or to none, so that a host which repeats a refused command sends nothing twice.
   * Returns the most bytes that any is sent.
   */
  notifyAllOrNone(characteristic: number, value: Buffer): number {
    const attribute = this.#notifiable(characteristic);
    const notifiers = this.#notifiers;
    if (notifiers.length === 0) throw new Refusal('wrong-state', 'connection is 0xff, but none is open');
    const recipients = notifiers.filter((notifier) => notifier.isRecipient(attribute));
    if (recipients.length === 0) return 0;
    this.#connections.requireRoom(...recipients.map((notifier) => notifier.check(attribute, value)));
    return Math.max(...recipients.map((notifier) => notifier.send(attribute, value)));
  }

  get #servers(): Server[] {
    return this.#connections.all.map((connection) => this.#rolesOn(connection).server);
  }

  get #notifiers(): Notifier[] {
    return this.#servers.map(({ notifier }) => notifier);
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
    const behavior = this.#context.behavior.gatt;
    const bearer = new Bearer(connection, this.#context, this.#maxMtu);
    const server = new Server(bearer, this.local, this.#bondedClients, behavior);
    const client = new Client(bearer, this.#connections);
    connection.on('att', (bytes) => {
      const opcode = bytes[0];
      if (opcode === undefined || bearer.timedOut) return;
      if (!behavior.knowsReadMultipleVariable && isReadMultipleVariable(opcode))
        server.receive(unknownPdu(opcode));
      else (isForClient(opcode) ? client : server).receive(decode(bytes, bearer.mtu));
    });
    server.notifier.reportsDelivery = this.reportsSentNotifications;
    // A bonded client learns of a change as it reconnects, without waiting for encryption.
    server.notifier.announceChange();
    const roles = { client, server };
    this.#roles.set(connection, roles);
    return roles;
  }
}

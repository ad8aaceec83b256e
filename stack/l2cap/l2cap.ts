/** The credit-based channels of one device. */
import type { Connection } from '../core/connection.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import { Channels, type L2capParts } from './channels.ts';

export class L2cap {
  readonly #connections: Connections;
  readonly #parts: L2capParts;
  readonly #channels = new WeakMap<Connection, Channels>();

  constructor(context: Context, connections: Connections) {
    this.#connections = connections;
    this.#parts = {
      reporter: context,
      behavior: context.behavior.l2cap,
      requireRoom: (payloadBytes) => connections.requireRoom(payloadBytes),
      countChannels: () =>
        connections.all.reduce((sum, connection) => sum + this.#of(connection).all.length, 0),
    };
    connections.on('opened', (connection) => this.#of(connection));
  }

  /** Of the connection that a command names. */
  channels(handle: number): Channels {
    return this.#of(this.#connections.get(handle));
  }

  #of(connection: Connection): Channels {
    const channels = this.#channels.get(connection) ?? new Channels(this.#parts, connection);
    this.#channels.set(connection, channels);
    return channels;
  }
}

/** The table of open connections: their handles, their shared buffers, and the events of their lifetime. */
import { EventEmitter } from 'node:events';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type LinkListener,
  L2CAP_HEADER_BYTES,
} from '../radio/link.ts';
import type { Phy } from '../radio/phy.ts';
import { Connection, type ConnectionOrigin } from './connection.ts';
import type { Context } from './context.ts';
import { Refusal } from './refusal.ts';

/** In place of a bonding or advertising handle. */
export const NO_HANDLE = 0xff;

const PHY_STATUS: Record<Phy, number> = { '1m': 1, '2m': 2, 'coded-s8': 4, 'coded-s2': 8 };

export class Connections extends EventEmitter<{ opened: [connection: Connection] }> {
  readonly #context: Context;
  readonly #open = new Map<number, Connection>();
  readonly #reserved = new Set<number>();

  constructor(context: Context) {
    super();
    this.#context = context;
  }

  get all(): Connection[] {
    return [...this.#open.values()];
  }

  /** Open connections and attempts together. */
  get count(): number {
    return this.#open.size + this.#reserved.size;
  }

  /** The connection that a command names. */
  get(handle: number): Connection {
    const connection = this.#open.get(handle);
    if (connection) return connection;
    const open = this.#open.size > 0 ? `open: ${[...this.#open.keys()].join(', ')}` : 'none is';
    throw new Refusal('invalid_conn_handle', `connection ${handle} is not open (${open})`);
  }

  /** Takes the lowest free handle, until it is opened or released. */
  reserve(): number {
    let handle = 1;
    while (this.#open.has(handle) || this.#reserved.has(handle)) handle++;
    this.#reserved.add(handle);
    return handle;
  }

  release(handle: number): void {
    this.#reserved.delete(handle);
  }

  /** Refuses a command whose packets, given by payload size, would not fit in the buffers. */
  requireRoom(...payloadBytes: readonly number[]): void {
    const { bufferBytes } = this.#context.limits;
    let queuedBytes = 0;
    for (const { link } of this.#open.values()) queuedBytes += link.queuedBytes;
    const neededBytes = payloadBytes.reduce((sum, bytes) => sum + L2CAP_HEADER_BYTES + bytes, 0);
    if (queuedBytes + neededBytes > bufferBytes) {
      throw new Refusal(
        'out_of_memory',
        `${queuedBytes} of ${bufferBytes} buffer bytes wait to be sent and this needs ${neededBytes}; repeat the command once some have gone`,
      );
    }
  }

  /** Takes a new link in under a reserved handle, and tells the host and the layers above. */
  open(origin: ConnectionOrigin): LinkListener {
    const context = this.#context;
    const connection = new Connection(origin, context.clock.scope());
    const { handle, link, peer } = connection;
    this.release(handle);
    this.#open.set(handle, connection);

    context.emit('le_connection_opened', {
      address: peer.value,
      address_type: peer.type,
      master: Number(link.role === 'central'),
      connection: handle,
      bonding: connection.bonding ?? NO_HANDLE,
      advertiser: connection.advertiser ?? NO_HANDLE,
    });
    this.#reportParameters(connection);
    this.#reportPhy(connection);

    connection.on('parametersChanged', () => this.#reportParameters(connection));
    connection.on('phyUpdated', () => this.#reportPhy(connection));
    connection.on('closed', (reason, why) => {
      this.#open.delete(handle);
      context.emit('le_connection_closed', { reason, connection: handle }, why);
    });
    this.emit('opened', connection);
    return connection.listener();
  }

  #reportParameters({ handle, link, security }: Connection): void {
    this.#context.emit('le_connection_parameters', {
      connection: handle,
      interval: link.timing.intervalUs / CONNECTION_INTERVAL_UNIT_US,
      latency: link.timing.latency,
      timeout: link.timing.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
      security_mode: security.mode,
      txsize: link.txOctets,
    });
  }

  #reportPhy({ handle, link }: Connection): void {
    this.#context.emit('le_connection_phy_status', { connection: handle, phy: PHY_STATUS[link.phy] });
  }
}

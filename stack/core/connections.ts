/** The table of open connections: their handles, their shared buffers, and the events of their lifetime. */
import { EventEmitter } from 'node:events';
import { L2CAP_HEADER_BYTES, type LinkListener } from '../../radio/link.ts';
import type { ConnectionState } from '../facts/connection.ts';
import { Connection, type ConnectionOrigin, type TimingPolicy } from './connection.ts';
import type { Context } from './context.ts';
import { Refusal } from './refusal.ts';

export function stateOf({ handle, link, security }: Connection): ConnectionState {
  const { timing, txOctets, phy } = link;
  return { connection: handle, timing, securityLevel: security.level, txOctets, phy };
}

export class Connections extends EventEmitter<{ opened: [connection: Connection] }> {
  /** Decides on the timing that peripherals ask for: it returns what is granted, or throws a `Refusal`. */
  timingPolicy: TimingPolicy = (request) => request;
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

  /** What waits in the buffers to be sent. */
  get queuedBytes(): number {
    let bytes = 0;
    for (const { link } of this.#open.values()) bytes += link.queuedBytes;
    return bytes;
  }

  stageOf(handle: number): 'opening' | 'open' | 'closing' | 'closed' {
    const connection = this.#open.get(handle);
    if (connection) return connection.closing ? 'closing' : 'open';
    return this.#reserved.has(handle) ? 'opening' : 'closed';
  }

  /** The connection that a command names. */
  get(handle: number): Connection {
    const connection = this.#open.get(handle);
    if (connection) return connection;
    const open = this.#open.size > 0 ? `open: ${[...this.#open.keys()].join(', ')}` : 'none is';
    throw new Refusal('no-such-connection', `connection ${handle} is not open (${open})`);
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
    const { queuedBytes } = this;
    const neededBytes = payloadBytes.reduce((sum, bytes) => sum + L2CAP_HEADER_BYTES + bytes, 0);
    if (queuedBytes + neededBytes > bufferBytes) {
      throw new Refusal(
        'out-of-memory',
        `${queuedBytes} of ${bufferBytes} buffer bytes wait to be sent and this needs ${neededBytes}; repeat the command once some have gone`,
      );
    }
  }

  /** Takes a new link in under a reserved handle, and tells the host and the layers above. */
  open(origin: ConnectionOrigin): LinkListener {
    const context = this.#context;
    const connection = new Connection(origin, context.clock.scope(), (request) => this.timingPolicy(request));
    const { handle, link, peer, bonding, advertiser } = connection;
    this.release(handle);
    this.#open.set(handle, connection);

    context.report('connectionOpened', {
      peer,
      role: link.role,
      bonding,
      advertiser,
      sync: origin.sync,
      ...stateOf(connection),
    });
    connection.on('timingChanged', () => context.report('timingChanged', stateOf(connection)));
    connection.on('txOctetsChanged', () => context.report('txOctetsChanged', stateOf(connection)));
    connection.on('encrypted', () => context.report('securityChanged', stateOf(connection)));
    connection.on('phyUpdated', () => context.report('phyUpdated', stateOf(connection)));
    connection.on('closed', (cause, why) => {
      this.#open.delete(handle);
      context.report('connectionClosed', { connection: handle, cause }, why);
    });
    this.emit('opened', connection);
    return connection.listener();
  }
}

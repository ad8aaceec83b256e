/** What the host can learn about the buffers in which L2CAP packets wait to be sent. */
import { L2CAP_HEADER_BYTES } from '../../../radio/link.ts';
import type { Connection } from '../../core/connection.ts';
import type { Connections } from '../../core/connections.ts';
import type { Context } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';

export interface QueueStatus {
  readonly packets: number;
  /** Of the packets that are tracked. */
  readonly bytes: number;
  /** Whether some of the packets came when no more could be tracked. */
  readonly overflowed: boolean;
}

const UNTRACKED = 0;

export class BufferMonitor {
  /** How many packets are tracked on each link that opens from now on; absent if none is. */
  trackedPackets: number | undefined;
  readonly #context: Context;
  readonly #connections: Connections;
  /** The size of each queued packet. */
  readonly #queues = new WeakMap<Connection, number[]>();
  /** 0 turns either off. */
  #lowBytes = 0;
  #highBytes = 0;
  /** Which threshold the free bytes can cross next. */
  #awaited: 'low' | 'high' | 'rise above low' = 'low';

  constructor(context: Context, connections: Connections) {
    this.#context = context;
    this.#connections = connections;
    for (const connection of connections.all) this.#watch(connection);
    // Ahead of the layers that send as soon as a link opens.
    connections.prependListener('opened', (connection) => {
      this.#watch(connection);
      if (this.trackedPackets !== undefined) this.#track(connection, this.trackedPackets);
    });
  }

  /** The stack's own replies are sent even when the buffers are full. */
  get freeBytes(): number {
    return Math.max(0, this.#context.limits.bufferBytes - this.#connections.queuedBytes);
  }

  setThresholds(lowBytes: number, highBytes: number): void {
    this.#lowBytes = lowBytes;
    this.#highBytes = highBytes;
    this.#awaited = this.freeBytes < lowBytes ? 'rise above low' : 'low';
  }

  queueOf(handle: number): QueueStatus {
    const sizes = this.#queues.get(this.#connections.get(handle));
    if (!sizes)
      throw new Refusal('wrong-state', `connection ${handle} opened while TX reports were not enabled`);
    const bytes = sizes.reduce((sum, size) => sum + size, 0);
    return { packets: sizes.length, bytes, overflowed: sizes.includes(UNTRACKED) };
  }

  #watch(connection: Connection): void {
    const check = (): void => this.#checkThresholds();
    connection.on('queued', check).on('acknowledged', check).on('closed', check);
  }

  #track(connection: Connection, limit: number): void {
    const sizes: number[] = [];
    let tracked = 0;
    this.#queues.set(connection, sizes);
    connection.on('queued', (payloadBytes) => {
      sizes.push(tracked < limit ? L2CAP_HEADER_BYTES + payloadBytes : UNTRACKED);
      if (tracked < limit) tracked++;
    });
    connection.on('acknowledged', () => {
      if (sizes.shift() !== UNTRACKED) tracked--;
    });
  }

  #checkThresholds(): void {
    if (this.#lowBytes === 0) return;
    const { freeBytes } = this;
    if (this.#awaited === 'rise above low') {
      if (freeBytes >= this.#lowBytes) this.#awaited = 'low';
    } else if (this.#awaited === 'low' ? freeBytes < this.#lowBytes : freeBytes >= this.#highBytes) {
      const afterLow = this.#highBytes === 0 ? 'rise above low' : 'high';
      this.#awaited = this.#awaited === 'low' ? afterLow : 'low';
      this.#context.report('bufferThresholdCrossed', { freeBytes });
    }
  }
}

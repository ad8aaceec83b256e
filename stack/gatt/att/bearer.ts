/**
 * The ATT bearer of one connection, which its client and its server share (Core Vol 3, Part F, 3.2.11).
 *
 * The MTU is settled once, by whichever exchange finishes first. Once a transaction has timed out, the bearer
 * neither sends nor receives again, though the link stays open (3.3.3).
 */
import { EventEmitter } from 'node:events';
import { SECOND, type Timer } from '../../../radio/base/clock.ts';
import type { Connection } from '../../core/connection.ts';
import type { Reporter } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import { DEFAULT_MTU, encode, type Pdu } from './pdus.ts';

export const TRANSACTION_TIMEOUT_US = 30 * SECOND;

export class Bearer extends EventEmitter<{ timedOut: [why: string] }> {
  readonly connection: Connection;
  readonly reporter: Reporter;
  /** What this end offers in an exchange. */
  readonly maxMtu: number;
  #exchangedMtu: number | undefined;
  #timeoutCause: string | undefined;

  constructor(connection: Connection, reporter: Reporter, maxMtu: number) {
    super();
    this.connection = connection;
    this.reporter = reporter;
    this.maxMtu = maxMtu;
  }

  get mtu(): number {
    return this.#exchangedMtu ?? DEFAULT_MTU;
  }

  get timedOut(): boolean {
    return this.#timeoutCause !== undefined;
  }

  get usable(): boolean {
    return !this.timedOut && !this.connection.closing;
  }

  /** Refuses a command whose packets could not be sent. */
  requireUsable(): void {
    this.connection.requireNotClosing();
    if (this.#timeoutCause !== undefined) {
      throw new Refusal(
        'bearer-timed-out',
        `connection ${this.connection.handle} carries no more GATT since ${this.#timeoutCause}; close it and connect again`,
      );
    }
  }

  send(pdu: Pdu): void {
    if (!this.timedOut) this.connection.send('att', encode(pdu));
  }

  settleMtu(peerMtu: number): void {
    if (this.#exchangedMtu !== undefined) return;
    this.#exchangedMtu = Math.max(DEFAULT_MTU, Math.min(this.maxMtu, peerMtu));
    this.reporter.report('mtuExchanged', { connection: this.connection.handle, mtu: this.mtu });
  }

  /** Refuses a host's value that one PDU cannot carry after its header. */
  requireFit(value: Buffer, headerBytes: number): void {
    const roomBytes = this.mtu - headerBytes;
    if (value.length <= roomBytes) return;
    const why = `value is ${value.length} bytes long, but the MTU of ${this.mtu} on connection ${this.connection.handle} leaves room for ${roomBytes}`;
    throw new Refusal('too-long', why);
  }

  /** Cuts a host's value to what one PDU carries after its header, and points out any loss. */
  fit(value: Buffer, headerBytes: number, handle: number): Buffer {
    const roomBytes = this.mtu - headerBytes;
    if (value.length <= roomBytes) return value;
    this.reporter.mistake(
      'truncated-value',
      `only ${roomBytes} of the value's ${value.length} bytes were sent for handle ${handle}, because the MTU of connection ${this.connection.handle} is ${this.mtu}`,
    );
    return value.subarray(0, roomBytes);
  }

  /** A timer that ends all traffic when it fires. `awaited` names what the peer has left unanswered. */
  transactionTimer(awaited: () => string, expired?: (why: string) => void): Timer {
    return this.connection.clock.timer(() => {
      if (this.timedOut) return;
      const why = `the peer left ${awaited()} unanswered for ${TRANSACTION_TIMEOUT_US / SECOND} s`;
      this.#timeoutCause = why;
      this.explain(`${why}, so GATT has stopped`);
      this.emit('timedOut', why);
      expired?.(why);
    });
  }

  explain(why: string): void {
    this.reporter.explain(`connection ${this.connection.handle}: ${why}`);
  }
}

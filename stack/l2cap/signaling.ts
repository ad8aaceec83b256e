/**
 * The LE signaling channel (Core Vol 3, Part A, 4). Its one use here is the connection parameter update: a
 * peripheral asks, and a central grants any request that is valid. Every other request is rejected.
 */
import { hex, pack, uint16 } from '../../radio/base/bytes.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type TimingRequest,
} from '../../radio/link.ts';
import { Unsupported } from '../../radio/radio.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import { requireTiming } from './connection-parameters.ts';

const Code = { commandReject: 0x01, updateRequest: 0x12, updateResponse: 0x13 } as const;
const RejectReason = { notUnderstood: 0, mtuExceeded: 1 } as const;
const UpdateResult = { accepted: 0, rejected: 1 } as const;

const HEADER_BYTES = 4;
const UPDATE_REQUEST_BYTES = 8;
const MTU = 23;
/** Identifiers run from 1 to this; 0 is never valid. */
const MAX_IDENTIFIER = 0xff;

export class Signaling {
  readonly #connection: Connection;
  readonly #reporter: Reporter;
  #lastIdentifier = 0;

  constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#reporter = reporter;
    connection.on('signaling', (pdu) => this.#receive(pdu));
  }

  requestUpdate({ minIntervalUs, maxIntervalUs, latency, timeoutUs }: TimingRequest): void {
    const identifier = (this.#lastIdentifier % MAX_IDENTIFIER) + 1;
    this.#send(Code.updateRequest, identifier, [
      minIntervalUs / CONNECTION_INTERVAL_UNIT_US,
      maxIntervalUs / CONNECTION_INTERVAL_UNIT_US,
      latency,
      timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
    ]);
    this.#lastIdentifier = identifier;
  }

  #receive(pdu: Buffer): void {
    const [code, identifier] = pdu;
    if (code === undefined || !identifier || pdu.length < HEADER_BYTES) return;
    const body = pdu.subarray(HEADER_BYTES);
    if (code === Code.commandReject || code === Code.updateResponse) {
      const accepted = code === Code.updateResponse && body.equals(uint16(UpdateResult.accepted));
      if (!accepted && identifier === this.#lastIdentifier)
        this.#explain('the central turned down the new parameters');
    } else if (pdu.length > MTU) {
      this.#explain(`rejected a signaling command of ${pdu.length} bytes`);
      this.#send(Code.commandReject, identifier, [RejectReason.mtuExceeded, MTU]);
    } else if (this.#isUpdateRequest(pdu)) {
      this.#send(Code.updateResponse, identifier, [this.#update(body)]);
    } else {
      this.#explain(
        `rejected signaling command ${hex(code)}, which is unknown, malformed or not for this role`,
      );
      this.#send(Code.commandReject, identifier, [RejectReason.notUnderstood]);
    }
  }

  #isUpdateRequest(pdu: Buffer): boolean {
    return (
      this.#connection.link.role === 'central' &&
      pdu[0] === Code.updateRequest &&
      pdu.readUInt16LE(2) === UPDATE_REQUEST_BYTES &&
      pdu.length === HEADER_BYTES + UPDATE_REQUEST_BYTES
    );
  }

  /** Returns an `UpdateResult`. */
  #update(body: Buffer): number {
    try {
      const request = requireTiming({
        min_interval: body.readUInt16LE(0),
        max_interval: body.readUInt16LE(2),
        latency: body.readUInt16LE(4),
        timeout: body.readUInt16LE(6),
      });
      this.#connection.link.updateTiming(request);
      return UpdateResult.accepted;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Unsupported)) throw error;
      this.#explain(`turned down the peripheral's parameters: ${error.message}`);
      return UpdateResult.rejected;
    }
  }

  /** Every field of these commands has 16 bits. */
  #send(code: number, identifier: number, fields: readonly number[]): void {
    const body = pack(...fields.map(uint16));
    this.#connection.send('signaling', pack(code, identifier, uint16(body.length), body));
  }

  #explain(what: string): void {
    this.#reporter.explain(`connection ${this.#connection.handle}: ${what}`);
  }
}

/**
 * The LE signaling channel of one connection (Core Vol 3, Part A, 4). It matches responses to requests, hands each
 * command to whoever serves it, and rejects the rest. Every field of these commands has 16 bits.
 */
import { hex, pack, uint16 } from '../../radio/base/bytes.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';

/** The code of each command, how many fields it has, and how many its response has. That has the next code. */
const COMMANDS = {
  'Disconnection Request': { code: 0x06, fields: 2, responseFields: 2 },
  'Connection Parameter Update Request': { code: 0x12, fields: 4, responseFields: 1 },
  'LE Credit Based Connection Request': { code: 0x14, fields: 5, responseFields: 5 },
  'Flow Control Credit': { code: 0x16, fields: 2, responseFields: undefined },
} as const;
const COMMAND_REJECT = 0x01;
const RESPONSE_CODES = Object.values(COMMANDS).flatMap(({ code, responseFields }) =>
  responseFields ? code + 1 : [],
);

export const RejectReason = { notUnderstood: 0, mtuExceeded: 1, invalidCid: 2 } as const;

const HEADER_BYTES = 4;
const FIELD_BYTES = 2;
const MTU = 23;
/** Identifiers run from 1 to this; 0 is never valid. */
const MAX_IDENTIFIER = 0xff;

export type CommandName = keyof typeof COMMANDS;

/** A command from the peer, and the two ways to answer it. */
export interface Request {
  readonly fields: readonly number[];
  respond(fields: readonly number[]): void;
  reject(reason: number, details?: readonly number[]): void;
}

export interface Rejection {
  readonly code: number;
  readonly reason: number;
}

interface Answers {
  readonly responded?: (fields: readonly number[]) => void;
  readonly rejected: (rejection: Rejection) => void;
}

/** Gives undefined unless the packet has just that many fields, and its header says so. */
function readFields(pdu: Buffer, count: number): number[] | undefined {
  const bodyBytes = count * FIELD_BYTES;
  if (pdu.readUInt16LE(2) !== bodyBytes || pdu.length !== HEADER_BYTES + bodyBytes) return undefined;
  return Array.from({ length: count }, (_, i) => pdu.readUInt16LE(HEADER_BYTES + i * FIELD_BYTES));
}

export class SignalingChannel {
  static readonly #instances = new WeakMap<Connection, SignalingChannel>();
  readonly #connection: Connection;
  readonly #reporter: Reporter;
  readonly #served = new Map<
    number,
    { readonly name: CommandName; readonly serve: (request: Request) => void }
  >();
  /** By identifier. */
  readonly #sent = new Map<number, Answers & { readonly name: CommandName }>();
  #lastIdentifier = 0;

  /** Parameter updates and credit-based channels share the one signaling channel that a connection has. */
  static of(connection: Connection, reporter: Reporter): SignalingChannel {
    const signaling =
      SignalingChannel.#instances.get(connection) ?? new SignalingChannel(connection, reporter);
    SignalingChannel.#instances.set(connection, signaling);
    return signaling;
  }

  private constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#reporter = reporter;
    connection.on('signaling', (pdu) => this.#receive(pdu));
  }

  serve(name: CommandName, serve: (request: Request) => void): void {
    this.#served.set(COMMANDS[name].code, { name, serve });
  }

  /** If the radio throws, nothing has changed. */
  send(name: CommandName, fields: readonly number[], answers: Answers): void {
    const identifier = this.#nextIdentifier();
    this.#transmit(COMMANDS[name].code, identifier, fields);
    this.#lastIdentifier = identifier;
    this.#sent.set(identifier, { name, ...answers });
  }

  explain(what: string): void {
    this.#reporter.explain(`connection ${this.#connection.handle}: ${what}`);
  }

  /** Passes over those that await a response, unless all do. */
  #nextIdentifier(): number {
    let identifier = this.#lastIdentifier;
    for (let tries = 0; tries <= MAX_IDENTIFIER; tries++) {
      identifier = (identifier % MAX_IDENTIFIER) + 1;
      if (!this.#sent.get(identifier)?.responded) break;
    }
    return identifier;
  }

  #receive(pdu: Buffer): void {
    const [code, identifier] = pdu;
    if (code === undefined || !identifier || pdu.length < HEADER_BYTES) return;
    if (code === COMMAND_REJECT || RESPONSE_CODES.includes(code)) this.#answered(code, identifier, pdu);
    else this.#requested(code, identifier, pdu);
  }

  /** An answer that is malformed, or matches no request, is dropped. */
  #answered(code: number, identifier: number, pdu: Buffer): void {
    const sent = this.#sent.get(identifier);
    if (!sent) return;
    const command = COMMANDS[sent.name];
    const fields =
      code === command.code + 1 && command.responseFields && readFields(pdu, command.responseFields);
    if (fields) {
      this.#sent.delete(identifier);
      sent.responded?.(fields);
    } else if (code === COMMAND_REJECT && pdu.length >= HEADER_BYTES + FIELD_BYTES) {
      this.#sent.delete(identifier);
      sent.rejected({ code: command.code, reason: pdu.readUInt16LE(HEADER_BYTES) });
    }
  }

  #requested(code: number, identifier: number, pdu: Buffer): void {
    const reject: Request['reject'] = (reason, details = []) =>
      this.#transmit(COMMAND_REJECT, identifier, [reason, ...details]);
    const served = this.#served.get(code);
    const fields = served && readFields(pdu, COMMANDS[served.name].fields);
    if (fields) {
      served.serve({ fields, reject, respond: (response) => this.#transmit(code + 1, identifier, response) });
    } else if (pdu.length > MTU) {
      this.explain(`rejected a signaling command of ${pdu.length} bytes`);
      reject(RejectReason.mtuExceeded, [MTU]);
    } else {
      this.explain(
        `rejected signaling command ${hex(code)}, which is unknown, malformed or not for this role`,
      );
      reject(RejectReason.notUnderstood);
    }
  }

  #transmit(code: number, identifier: number, fields: readonly number[]): void {
    const body = pack(...fields.map(uint16));
    this.#connection.send('signaling', pack(code, identifier, uint16(body.length), body));
  }
}

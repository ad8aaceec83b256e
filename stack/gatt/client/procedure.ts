/**
 * A GATT procedure is a generator: it yields each ATT request, and is resumed with the server's reply. It
 * succeeds by returning, and fails by throwing a `ProcedureFailure`.
 */
import { attCause, type Cause } from '../../facts/cause.ts';
import type { Terms } from '../../facts/terms.ts';
import { AttErrorCode, type AttErrorName } from '../att/error.ts';
import { describePdu, opcodeOf, splitList, type Pdu, type Request, type Undecodable } from '../att/pdus.ts';

export type Procedure<Outcome = void> = Generator<Request, Outcome, Pdu | Undecodable>;

export interface HandleRange {
  readonly start: number;
  readonly end: number;
}

type ResponseTo<Asked extends Request> = Asked['name'] extends `${infer Method}_request`
  ? Extract<Pdu, { name: `${Method}_response` }>
  : never;

export class ProcedureFailure extends Error {
  override readonly cause: Cause;

  constructor(cause: Cause, why: string) {
    super(why);
    this.cause = cause;
  }

  reason(_terms: Terms): string {
    return this.message;
  }
}

/** The server's Error Response. Its reason ends with the error as the host knows it. */
class PeerRefusal extends ProcedureFailure {
  override reason(terms: Terms): string {
    return `${this.message}: ${terms.describe(this.cause)}`;
  }
}

export function invalidReply(why: string): ProcedureFailure {
  return new ProcedureFailure(attCause(AttErrorCode.invalid_pdu), `the peer's reply is invalid: ${why}`);
}

/** One transaction. An error, or anything else but the matching response, fails the procedure. */
export function* ask<Asked extends Request>(request: Asked): Procedure<ResponseTo<Asked>> {
  return responseIn(request, yield request);
}

/** As `ask`, but gives undefined for the errors by which a server says that there is no more. */
export function* askForMore<Asked extends Request>(
  request: Asked,
  endings: readonly AttErrorName[],
): Procedure<ResponseTo<Asked> | undefined> {
  const reply = yield request;
  const error = errorIn(request, reply);
  return endings.some((ending) => AttErrorCode[ending] === error) ? undefined : responseIn(request, reply);
}

/** The entries of a response's list, each of which starts with a handle. */
export function entriesOf(list: Buffer, entryBytes: number): Buffer[] {
  const entries = entryBytes >= 2 && splitList(list, entryBytes);
  if (!entries) throw invalidReply(`${list.length} bytes are no list of ${entryBytes}-byte entries`);
  return entries;
}

export function requireWithin(handle: number, { start, end }: HandleRange): void {
  if (handle < start || handle > end) throw invalidReply(`handle ${handle} is outside ${start} to ${end}`);
}

function errorIn(request: Request, reply: Pdu | Undecodable): number | undefined {
  const refused = reply.name === 'error_response' && reply.request === opcodeOf(request);
  return refused ? reply.error : undefined;
}

function responseIn<Asked extends Request>(request: Asked, reply: Pdu | Undecodable): ResponseTo<Asked> {
  if ('why' in reply) throw invalidReply(reply.why);
  if (answers(reply, request)) return reply;
  const error = errorIn(request, reply);
  if (error === undefined)
    throw invalidReply(`that ${reply.name} does not answer the ${describePdu(request)}`);
  throw new PeerRefusal(attCause(error), `the peer refused the ${describePdu(request)}`);
}

/** Each response's opcode follows that of its request. */
function answers<Asked extends Request>(reply: Pdu, request: Asked): reply is ResponseTo<Asked> {
  return opcodeOf(reply) === opcodeOf(request) + 1;
}

/** A request for a value of type user waits here until the host answers it. A client has one at a time. */
import type { Attribute } from '../../../gatt-db/table.ts';
import { NO_BYTES, pack, uint16 } from '../../../radio/base/bytes.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Terms } from '../../facts/terms.ts';
import type { Bearer } from '../att/bearer.ts';
import { HostDeadline } from '../att/host-deadline.ts';
import { HeaderBytes, opcodeOf, type Pdu } from '../att/pdus.ts';
import { describeAttribute } from './local-database.ts';

type ReadRequest = Pdu<'read_request' | 'read_blob_request' | 'read_by_type_request'>;
type UserRequest = ReadRequest | Pdu<'write_request' | 'prepare_write_request' | 'execute_write_request'>;
/** The host has a command for each kind of answer. */
type Answer = 'read' | 'write' | 'prepare';

interface Pending {
  readonly request: UserRequest;
  /** For an execute request, the first user value in the queue. */
  readonly attribute: Attribute;
  /** Called once the host's answer has been sent, with its ATT error or 0. */
  readonly answered?: (error: number) => void;
}

function answerTo({ name }: UserRequest): Answer {
  if (name === 'prepare_write_request') return 'prepare';
  return name === 'write_request' || name === 'execute_write_request' ? 'write' : 'read';
}

function commandFor(answer: Answer, terms: Terms): string {
  if (answer === 'prepare') return terms.answerQueuedWrite;
  return answer === 'read' ? terms.answerUserRead : terms.answerUserWrite;
}

export class UserRequests {
  readonly #bearer: Bearer;
  readonly #deadline: HostDeadline;
  #pending: Pending | undefined;

  constructor(bearer: Bearer) {
    this.#bearer = bearer;
    this.#deadline = new HostDeadline(bearer, 'unanswered-user-request');
  }

  get waiting(): boolean {
    return this.#pending !== undefined;
  }

  askToRead(request: ReadRequest, attribute: Attribute): void {
    const { reporter, connection } = this.#bearer;
    this.hold({ request, attribute });
    reporter.report('userReadRequested', {
      connection: connection.handle,
      handle: attribute.handle,
      opcode: opcodeOf(request),
      offset: 'offset' in request ? request.offset : 0,
    });
  }

  /** Leaves the response to the host, which the caller tells of the request. */
  hold(pending: Pending): void {
    this.#pending = pending;
    const command = commandFor(answerTo(pending.request), this.#bearer.reporter.terms);
    this.#deadline.start(`${command} for ${describeAttribute(pending.attribute)}`);
  }

  /** Sends the host's answer: an ATT `error`, or with 0 the response. Returns how many bytes of `whole` are sent. */
  answer(answer: Answer, named: number, error: number, whole = NO_BYTES, offset = 0): number {
    const bearer = this.#bearer;
    const { request, attribute, answered } = this.#awaiting(answer, named);
    if (answer === 'prepare' && error === 0) bearer.requireFit(whole, HeaderBytes.prepareWrite);
    this.#pending = undefined;
    this.#deadline.meet();

    const { handle } = attribute;
    // A longer value is no mistake: the client asks for the rest.
    const headerBytes = request.name === 'read_by_type_request' ? HeaderBytes.readByType : HeaderBytes.read;
    const value = error === 0 ? whole.subarray(0, bearer.mtu - headerBytes) : NO_BYTES;
    if (error === 0) bearer.send(responseTo(request, { handle, offset, value }));
    else bearer.send({ name: 'error_response', request: opcodeOf(request), handle, error });
    answered?.(error);
    return value.length;
  }

  #awaiting(answer: Answer, handle: number): Pending {
    this.#bearer.requireUsable();
    const pending = this.#pending;
    const { connection, reporter } = this.#bearer;
    const awaited = pending && answerTo(pending.request);
    if (!pending || awaited !== answer) {
      const instead = awaited ? `; it waits for ${commandFor(awaited, reporter.terms)}` : '';
      const why = `connection ${connection.handle} has no ${answer} request that needs a response${instead}`;
      throw new Refusal('wrong-state', why);
    }
    if (pending.attribute.handle !== handle && pending.request.name !== 'execute_write_request') {
      throw new Refusal(
        'invalid-parameter',
        `characteristic is ${handle}, but the request on connection ${connection.handle} is for ${describeAttribute(pending.attribute)}`,
      );
    }
    return pending;
  }
}

function responseTo(request: UserRequest, piece: { handle: number; offset: number; value: Buffer }): Pdu {
  const { handle, value } = piece;
  switch (request.name) {
    case 'read_request':
      return { name: 'read_response', value };
    case 'read_blob_request':
      return { name: 'read_blob_response', value };
    case 'read_by_type_request': {
      const list = pack(uint16(handle), value);
      return { name: 'read_by_type_response', entryBytes: list.length, list };
    }
    case 'write_request':
      return { name: 'write_response' };
    case 'prepare_write_request':
      return { name: 'prepare_write_response', ...piece };
    case 'execute_write_request':
      return { name: 'execute_write_response' };
  }
}

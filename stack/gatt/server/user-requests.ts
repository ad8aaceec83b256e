/** A request for a value of type user waits here until the host answers it. A client has one at a time. */
import type { Attribute } from '../../../gatt-db/table.ts';
import { NO_BYTES, pack, uint16 } from '../../../radio/base/bytes.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Bearer } from '../att/bearer.ts';
import { HostDeadline } from '../att/host-deadline.ts';
import { HeaderBytes, opcodeOf, type Pdu } from '../att/pdus.ts';
import { describeAttribute } from './local-database.ts';

type ReadRequest = Pdu<'read_request' | 'read_blob_request' | 'read_by_type_request'>;
type UserRequest = ReadRequest | Pdu<'write_request'>;
type Kind = 'read' | 'write';

interface Pending {
  readonly kind: Kind;
  readonly request: UserRequest;
  readonly attribute: Attribute;
  /** Called once the host has answered without an error. */
  readonly accepted?: () => void;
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
    this.hold({ kind: 'read', request, attribute });
    reporter.report('userReadRequested', {
      connection: connection.handle,
      handle: attribute.handle,
      opcode: opcodeOf(request),
      offset: 'offset' in request ? request.offset : 0,
    });
  }

  /** Leaves the response to the host, which the caller tells of the request. */
  hold(pending: Pending): void {
    const { kind, attribute } = pending;
    this.#pending = pending;
    const { answerUserRead, answerUserWrite } = this.#bearer.reporter.terms;
    this.#deadline.start(
      `${kind === 'read' ? answerUserRead : answerUserWrite} for ${describeAttribute(attribute)}`,
    );
  }

  /** Sends the host's answer: an ATT `error`, or with 0 the response. Returns how many bytes of `whole` are sent. */
  answer(kind: Kind, handle: number, error: number, whole = NO_BYTES): number {
    const { request, accepted } = this.#take(kind, handle);
    if (error !== 0) {
      this.#bearer.send({ name: 'error_response', request: opcodeOf(request), handle, error });
      return 0;
    }
    // A longer value is no mistake: the client asks for the rest.
    const headerBytes = request.name === 'read_by_type_request' ? HeaderBytes.readByType : HeaderBytes.read;
    const value = whole.subarray(0, this.#bearer.mtu - headerBytes);
    this.#bearer.send(responseTo(request, handle, value));
    accepted?.();
    return value.length;
  }

  #take(kind: Kind, handle: number): Pending {
    this.#bearer.requireUsable();
    const pending = this.#pending;
    const connection = this.#bearer.connection.handle;
    if (pending?.kind !== kind) {
      throw new Refusal(
        'wrong-state',
        `connection ${connection} has no ${kind} request that needs a response`,
      );
    }
    if (pending.attribute.handle !== handle) {
      throw new Refusal(
        'invalid-parameter',
        `characteristic is ${handle}, but the request on connection ${connection} is for ${describeAttribute(pending.attribute)}`,
      );
    }
    this.#pending = undefined;
    this.#deadline.meet();
    return pending;
  }
}

function responseTo(request: UserRequest, handle: number, value: Buffer): Pdu {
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
  }
}

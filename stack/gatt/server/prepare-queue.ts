/**
 * One client's queued writes (Core Vol 3, Part F, 3.4.6). A commit writes all of them or none.
 *
 * The host hears of writes to user values at the commit, or, where the firmware forwards them, as each comes. It
 * then answers each of them, and the commit too.
 */
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { attCause, type Cause } from '../../facts/cause.ts';
import type { ValuePiece } from '../../facts/gatt.ts';
import type { Bearer } from '../att/bearer.ts';
import { AttError, NO_ATTRIBUTE } from '../att/error.ts';
import { ExecuteWrite, opcodeOf, type Pdu } from '../att/pdus.ts';
import type { Access, Write } from './access.ts';
import { describeAttribute } from './local-database.ts';
import type { UserRequests } from './user-requests.ts';

/** Enough for two values of the greatest length at the smallest MTU. */
const MAX_QUEUED_WRITES = 64;

const EXECUTE_OPCODE = opcodeOf({ name: 'execute_write_request' });

export class PrepareQueue {
  readonly #bearer: Bearer;
  readonly #access: Access;
  readonly #forwardTo: UserRequests | undefined;
  readonly #writes: Write[] = [];

  constructor(bearer: Bearer, access: Access, forwardTo: UserRequests | undefined) {
    this.#bearer = bearer;
    this.#access = access;
    this.#forwardTo = forwardTo;
  }

  /** Offsets and lengths are not judged until the commit. Returns the response, unless it is left to the host. */
  prepare(request: Pdu<'prepare_write_request'>): Pdu | undefined {
    const { handle, offset, value } = request;
    const attribute = this.#access.require(handle, 'write');
    if (this.#writes.length === MAX_QUEUED_WRITES) {
      const why = `${MAX_QUEUED_WRITES} writes are queued already, which leaves no room for ${describeAttribute(attribute)}`;
      throw new AttError('prepare_queue_full', handle, why);
    }
    const write = { attribute, offset, value };
    this.#writes.push(write);
    if (!this.#isForwarded(write)) return { name: 'prepare_write_response', handle, offset, value };
    const answered = (error: number): void => {
      if (error !== 0) this.#writes.pop();
    };
    this.#forwardTo?.hold({ request, attribute, answered });
    this.#askHost({ handle, opcode: opcodeOf(request), offset, value });
    return undefined;
  }

  /** Returns the response, unless it is left to the host. */
  execute(request: Pdu<'execute_write_request'>): Pdu | undefined {
    const { flags } = request;
    if (flags > ExecuteWrite.commit) {
      throw new AttError('invalid_pdu', NO_ATTRIBUTE, `flags is ${flags}, but must be 0 or 1`);
    }
    const queued = this.#writes.splice(0);
    const writes = flags === ExecuteWrite.commit ? this.#validated(queued) : [];
    const forwarded = writes.find((write) => this.#isForwarded(write));
    if (!forwarded) {
      this.#commit(writes);
      return { name: 'execute_write_response' };
    }
    const answered = (error: number): void => {
      if (error === 0) this.#commit(writes);
      else this.#report(attCause(error), 'the host refused the queued writes');
    };
    this.#forwardTo?.hold({ request, attribute: forwarded.attribute, answered });
    this.#askHost({ handle: NO_ATTRIBUTE, opcode: EXECUTE_OPCODE, offset: 0, value: NO_BYTES });
    return undefined;
  }

  #isForwarded({ attribute }: Write): boolean {
    return this.#forwardTo !== undefined && attribute.storage === 'user';
  }

  /** The table, the capabilities and the link's security may all have changed since the writes were queued. */
  #validated(queued: readonly Write[]): Write[] {
    const access = this.#access;
    try {
      const writes = queued.map((write) => {
        const current = access.local.database.current(write.attribute);
        if (current) return { ...write, attribute: access.require(current.handle, 'write') };
        const why = `${describeAttribute(write.attribute)} has been removed from the database`;
        throw new AttError('invalid_handle', write.attribute.handle, why);
      });
      access.validate(writes);
      return writes;
    } catch (error) {
      if (error instanceof AttError) this.#report(error.cause, error.message);
      throw error;
    }
  }

  #commit(writes: readonly Write[]): void {
    const access = this.#access;
    for (const write of writes) {
      // The host may have edited the table before it answered.
      const attribute = access.local.database.current(write.attribute);
      if (!attribute) continue;
      if (this.#isForwarded(write)) access.subscribe({ ...write, attribute });
      else access.apply({ ...write, attribute }, EXECUTE_OPCODE);
    }
    this.#report(undefined);
  }

  #askHost(piece: Omit<ValuePiece, 'connection'>): void {
    const { reporter, connection } = this.#bearer;
    reporter.report('userWriteRequested', { connection: connection.handle, ...piece });
  }

  #report(cause: Cause | undefined, why?: string): void {
    const { reporter, connection } = this.#bearer;
    reporter.report('queuedWritesExecuted', { connection: connection.handle, cause }, why);
  }
}

/** One client's queued writes (Core Vol 3, Part F, 3.4.6). A commit writes all of them or none. */
import type { Cause } from '../../facts/cause.ts';
import type { Bearer } from '../att/bearer.ts';
import { AttError, NO_ATTRIBUTE } from '../att/error.ts';
import { ExecuteWrite, opcodeOf, type Pdu } from '../att/pdus.ts';
import type { Access, Write } from './access.ts';
import { describeAttribute } from './local-database.ts';

/** Enough for two values of the greatest length at the smallest MTU. */
const MAX_QUEUED_WRITES = 64;

export class PrepareQueue {
  readonly #bearer: Bearer;
  readonly #access: Access;
  readonly #writes: Write[] = [];

  constructor(bearer: Bearer, access: Access) {
    this.#bearer = bearer;
    this.#access = access;
  }

  /** Offsets and lengths are not judged until the commit. */
  prepare({ handle, offset, value }: Pdu<'prepare_write_request'>): Pdu {
    const attribute = this.#access.require(handle, 'write');
    if (this.#writes.length === MAX_QUEUED_WRITES) {
      const why = `${MAX_QUEUED_WRITES} writes are queued already, which leaves no room for ${describeAttribute(attribute)}`;
      throw new AttError('prepare_queue_full', handle, why);
    }
    this.#writes.push({ attribute, offset, value });
    return { name: 'prepare_write_response', handle, offset, value };
  }

  execute(request: Pdu<'execute_write_request'>): Pdu {
    const { flags } = request;
    if (flags > ExecuteWrite.commit) {
      throw new AttError('invalid_pdu', NO_ATTRIBUTE, `flags is ${flags}, but must be 0 or 1`);
    }
    const writes = this.#writes.splice(0);
    try {
      if (flags === ExecuteWrite.commit) this.#commit(writes, opcodeOf(request));
    } catch (error) {
      if (error instanceof AttError) this.#report(error.cause, error.message);
      throw error;
    }
    this.#report(undefined);
    return { name: 'execute_write_response' };
  }

  #commit(writes: readonly Write[], opcode: number): void {
    const access = this.#access;
    // Capabilities and security may have changed since the writes were queued.
    for (const { attribute } of writes) access.require(attribute.handle, 'write');
    access.validate(writes);
    for (const write of writes) access.apply(write, opcode);
  }

  #report(cause: Cause | undefined, why?: string): void {
    const { reporter, connection } = this.#bearer;
    reporter.report('queuedWritesExecuted', { connection: connection.handle, cause }, why);
  }
}

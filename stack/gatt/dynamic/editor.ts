/** The host's edits of the database at run time: one session at a time, which ends in a commit or an abort. */
import type { Database } from '../../../gatt-db/database.ts';
import type { Attribute } from '../../../gatt-db/table.ts';
import { Refusal } from '../../core/refusal.ts';
import { Session } from './session.ts';

const MAX_SESSION_ID = 0xffff;

/** Whether clients see an attribute now, and what the open session would do to it. */
export type AttributeState = Record<'active' | 'started' | 'stopped' | 'added' | 'deleted', boolean>;

export class Editor {
  readonly #database: Database;
  readonly #builtIn: number;
  #session: Session | undefined;
  #lastId = 0;

  constructor(database: Database) {
    this.#database = database;
    this.#builtIn = database.table.attributes.length;
  }

  /** Returns the session's id. */
  open(): number {
    if (this.#session) {
      throw new Refusal('already-exists', `session ${this.#session.id} is still open; commit or abort it`);
    }
    this.#lastId = (this.#lastId % MAX_SESSION_ID) + 1;
    this.#session = new Session(this.#lastId, this.#database.table.attributes, this.#builtIn);
    return this.#lastId;
  }

  /** The session that a command names. */
  session(id: number): Session {
    if (this.#session?.id === id) return this.#session;
    const open = this.#session ? `session ${this.#session.id} is` : 'none is';
    throw new Refusal('invalid-parameter', `session ${id} is not open (${open})`);
  }

  close(id: number): Session {
    const session = this.session(id);
    this.#session = undefined;
    return session;
  }

  /** The attribute at a handle as the open session has it. */
  uncommitted(handle: number): Attribute | undefined {
    return this.#session?.at(handle);
  }

  stateOf(handle: number): AttributeState {
    const committed = this.#database.at(handle);
    const edited = this.#session ? this.#session.at(handle) : committed;
    if (!committed && !edited) throw new Refusal('not-found', `handle ${handle} is not in the database`);
    const wasStopped = committed?.stopped ?? true;
    return {
      active: committed !== undefined && this.#database.isVisible(committed),
      started: wasStopped && edited?.stopped === false,
      stopped: !wasStopped && edited?.stopped === true,
      added: !committed,
      deleted: !edited,
    };
  }
}

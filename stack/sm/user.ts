/** What a pairing needs of the person at the host. A refusal throws a `Failure`. */
import type { Connection } from '../connection.ts';
import type { Reporter } from '../context.ts';
import type { Exchange, Steps } from './exchange.ts';
import { Failure } from './failure.ts';

/** BGAPI's value for no passkey, and for no bonding in `sm_confirm_bonding`. */
export const NONE = -1;

export class User {
  readonly #host: Reporter;
  readonly #connection: Connection;
  readonly #exchange: Exchange;

  constructor(host: Reporter, connection: Connection, exchange: Exchange) {
    this.#host = host;
    this.#connection = connection;
    this.#exchange = exchange;
  }

  *confirmBonding(): Steps {
    const { handle, bonding } = this.#connection;
    this.#host.emit('sm_confirm_bonding', { connection: handle, bonding_handle: bonding ?? NONE });
    if (yield* this.#exchange.ask('sm_bonding_confirm')) return;
    throw new Failure('pairing_not_supported', 'the host rejected the request with sm_bonding_confirm');
  }

  displayPasskey(passkey: number): void {
    this.#host.emit('sm_passkey_display', { connection: this.#connection.handle, passkey });
  }

  *enterPasskey(): Steps<number> {
    this.#host.emit('sm_passkey_request', { connection: this.#connection.handle });
    const passkey = yield* this.#exchange.ask('sm_enter_passkey', 'Pairing Confirm');
    if (passkey !== NONE) return passkey;
    throw new Failure('passkey_entry_failed', 'the host cancelled the pairing with sm_enter_passkey');
  }

  *compare(passkey: number): Steps {
    this.#host.emit('sm_confirm_passkey', { connection: this.#connection.handle, passkey });
    if (yield* this.#exchange.ask('sm_passkey_confirm', 'Pairing DHKey Check')) return;
    throw new Failure('numeric_comparison_failed', 'the host rejected the number with sm_passkey_confirm');
  }
}

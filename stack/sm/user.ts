/** What a pairing needs of the person at the host. A refusal throws a `Failure`. */
import type { Connection } from '../core/connection.ts';
import type { Context } from '../core/context.ts';
import type { Exchange, Steps } from './exchange.ts';
import { Failure } from './failure.ts';

export class User {
  readonly #host: Context;
  readonly #connection: Connection;
  readonly #exchange: Exchange;

  constructor(host: Context, connection: Connection, exchange: Exchange) {
    this.#host = host;
    this.#connection = connection;
    this.#exchange = exchange;
  }

  *confirmBonding(): Steps {
    const { handle } = this.#connection;
    const bonding = this.#host.externalBonding ? undefined : this.#connection.bonding;
    this.#host.report('pairingRequested', { connection: handle, bonding });
    if (yield* this.#exchange.ask('confirmPairing')) return;
    throw new Failure(
      'pairing_not_supported',
      `the host rejected the request with ${this.#host.terms.confirmPairing}`,
    );
  }

  displayPasskey(passkey: number): void {
    this.#host.report('passkeyDisplayed', { connection: this.#connection.handle, passkey });
  }

  *enterPasskey(): Steps<number> {
    this.#host.report('passkeyRequested', { connection: this.#connection.handle });
    const passkey = yield* this.#exchange.ask('enterPasskey', 'Pairing Confirm');
    if (typeof passkey === 'number') return passkey;
    throw new Failure(
      'passkey_entry_failed',
      `the host cancelled the pairing with ${this.#host.terms.enterPasskey}`,
    );
  }

  *compare(passkey: number): Steps {
    this.#host.report('comparisonRequested', { connection: this.#connection.handle, passkey });
    if (yield* this.#exchange.ask('confirmComparison', 'Pairing DHKey Check')) return;
    throw new Failure(
      'numeric_comparison_failed',
      `the host rejected the number with ${this.#host.terms.confirmComparison}`,
    );
  }
}

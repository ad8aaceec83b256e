import { SECOND, type Timer } from '../../../radio/base/clock.ts';
import type { MistakeRule } from '../../core/context.ts';
import { TRANSACTION_TIMEOUT_US, type Bearer } from './bearer.ts';

/** A link that closes sooner than this may simply have cut the answer off. */
const GRACE_US = 3 * SECOND;

/** Watches for an answer that the host owes a peer. The peer enforces the time limit; this only says who was late. */
export class HostDeadline {
  readonly #bearer: Bearer;
  readonly #rule: MistakeRule;
  readonly #timer: Timer;
  #owed: { readonly what: string; readonly sinceUs: number } | undefined;

  constructor(bearer: Bearer, rule: MistakeRule) {
    this.#bearer = bearer;
    this.#rule = rule;
    this.#timer = bearer.connection.clock.timer(() => this.#report('the peer allows no more GATT on it'));
    bearer.connection.on('closed', () => this.#report('it has closed'));
  }

  /** `what` names the command that the host must send, and what it answers. */
  start(what: string): void {
    this.#owed = { what, sinceUs: this.#bearer.connection.clock.nowUs };
    this.#timer.after(TRANSACTION_TIMEOUT_US);
  }

  meet(): void {
    this.#owed = undefined;
    this.#timer.cancel();
  }

  #report(outcome: string): void {
    if (!this.#owed) return;
    const { connection, reporter } = this.#bearer;
    const { what, sinceUs } = this.#owed;
    const waitedUs = connection.clock.nowUs - sinceUs;
    this.#owed = undefined;
    if (waitedUs <= GRACE_US) return;
    reporter.mistake(
      this.#rule,
      `connection ${connection.handle} waited ${Math.round(waitedUs / SECOND)} s for ${what}, and now ${outcome}`,
    );
  }
}

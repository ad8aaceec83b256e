/**
 * The steps that a security procedure is written in. A procedure is a generator, so that it reads from top to
 * bottom like the specification's charts: it yields wherever it waits, and is resumed with whatever happens
 * next. If that is not what the step waits for, the step throws a `Failure`.
 */
import { MS, SECOND, type Timer } from '../../radio/base/clock.ts';
import { HciStatus } from '../../radio/hci-status.ts';
import type { KeyId, Link } from '../../radio/link.ts';
import type { Connection } from '../core/connection.ts';
import { hciCause, smpCause } from '../facts/cause.ts';
import type { Terms } from '../facts/terms.ts';
import { Failure, SmpReason } from './failure.ts';
import { sameKeyId, type LongTermKey } from './keys.ts';
import { dataBytesOf, encodePdu, type Pdu, type PduName } from './pdu.ts';

/** Core Vol 3, Part H, 3.4. */
export const SMP_TIMEOUT_US = 30 * SECOND;

/** Time enough to answer a packet with an empty one, on any PHY. */
const ACKNOWLEDGEMENT_US = MS;

/** A question to the host, named by the term for the command that answers it. */
export type Question = 'confirmPairing' | 'enterPasskey' | 'confirmComparison';

/** Yes or no, or the passkey that was asked for. A passkey is refused with false. */
export type Answer = boolean | number;

export type Input =
  | ({ readonly kind: 'pdu' } & Pdu)
  | { readonly kind: 'answer'; readonly value: Answer }
  | { readonly kind: 'acknowledgement' }
  | { readonly kind: 'key request'; readonly id: KeyId }
  | { readonly kind: 'encryption change'; readonly status: number };

export type Steps<Result = void> = Generator<void, Result, Input>;

function isPdu(input: Input, name: PduName): boolean {
  return input.kind === 'pdu' && input.name === name;
}

export class Exchange {
  readonly link: Link;
  /** The central always is, even when the peripheral asked for security. */
  readonly isInitiator: boolean;
  readonly #connection: Connection;
  readonly #timer: Timer;
  readonly #terms: Terms;
  readonly #resume: (input: Input) => void;
  #awaited = '';
  #question: Question | undefined;
  /** What has come in and no step has taken yet. */
  #held: Input | undefined;
  /** Which end's packet was the latest thing to happen, if any. */
  #lastSender: 'self' | 'peer' | undefined;
  #awaitsCentral = false;

  constructor(connection: Connection, timer: Timer, terms: Terms, resume: (input: Input) => void) {
    this.link = connection.link;
    this.isInitiator = connection.link.role === 'central';
    this.#connection = connection;
    this.#timer = timer;
    this.#terms = terms;
    this.#resume = resume;
  }

  /** What the procedure is waiting for, in words. */
  get awaited(): string {
    return this.#awaited;
  }

  /** What the host has been asked and has not answered. */
  get question(): Question | undefined {
    return this.#question;
  }

  /** Whether this end has asked for security, and the central has not yet answered. */
  get awaitsCentral(): boolean {
    return this.#awaitsCentral;
  }

  /** Puts something that each end has in the order of the specification's formulas. */
  initiatorFirst<T>(own: T, peer: T): [initiator: T, responder: T] {
    return this.isInitiator ? [own, peer] : [peer, own];
  }

  send(name: PduName, data: Buffer): void {
    this.#connection.send('smp', encodePdu(name, data));
    this.#timer.after(SMP_TIMEOUT_US);
    this.#lastSender = 'self';
  }

  /** The end that sends the last key has finished only when the peer has acknowledged it (3.6.1). */
  *conclude(): Steps {
    if (this.#lastSender !== 'self') return;
    // A link that is closing sends no more keys, so the wait then ends with the link.
    if (!this.#connection.closing)
      this.#connection.afterDelivery(() => this.#resume({ kind: 'acknowledgement' }));
    const input = yield* this.#next("the peer's acknowledgement of the last key");
    if (input.kind !== 'acknowledgement') throw this.#unexpected(input);
  }

  /**
   * The end that receives the last key has finished, but must not tell its host before the link layer has acknowledged
   * that key: a host that reset the chip at once, in no virtual time, would leave the peer without its bond.
   */
  afterAcknowledging(announce: () => void): void {
    const connection = this.#connection;
    if (this.#lastSender !== 'peer') {
      announce();
      return;
    }
    const flush = (): void => {
      timer.cancel();
      connection.off('att', flush).off('closed', flush);
      announce();
    };
    const timer = connection.clock.after(ACKNOWLEDGEMENT_US, flush);
    // Whatever the peer does next is reported after it.
    connection.prependListener('att', flush).prependListener('closed', flush);
  }

  /** Shows how the central begins, and leaves that for the next step. */
  *peekAtCentral(): Steps<Input> {
    this.#awaitsCentral = true;
    this.#held = yield* this.#next("the central's answer to the Security Request");
    this.#awaitsCentral = false;
    return this.#held;
  }

  *receive(name: PduName): Steps<Buffer> {
    const input = yield* this.#next(name);
    if (input.kind !== 'pdu' || input.name !== name) throw this.#unexpected(input);
    return dataOf(input);
  }

  /** Trades a packet for the peer's of the same kind. A responder shows its own only once `read` has passed. */
  *trade<T>(name: PduName, own: Buffer, read: (theirs: Buffer) => T): Steps<T> {
    if (this.isInitiator) this.send(name, own);
    const result = read(yield* this.receive(name));
    if (!this.isInitiator) this.send(name, own);
    return result;
  }

  /** Waits for the host's answer. The peer's user may be quicker, and then its `next` packet is held. */
  *ask(question: Question, next?: PduName): Steps<Answer> {
    this.#question = question;
    this.#awaited = this.#terms[question];
    let input = yield;
    if (next && !this.isInitiator && isPdu(input, next)) {
      this.#held = input;
      input = yield;
    }
    if (input.kind !== 'answer') throw this.#unexpected(input);
    this.#question = undefined;
    return input.value;
  }

  /** Starts encryption as the central, or lets the central start it. A peripheral may lack the key. */
  *encrypt(key: LongTermKey | undefined): Steps {
    if (this.isInitiator && key) this.link.encrypt(key.ltk, { ediv: key.ediv, rand: key.rand });
    else yield* this.#provide(key);
    this.#timer.after(SMP_TIMEOUT_US);

    // The radio's verdict is awaited whatever comes first: a later procedure would take it for its own key's.
    let stray: Input | undefined;
    let input = yield* this.#next('the start of encryption');
    while (input.kind !== 'encryption change') {
      stray ??= input;
      input = yield;
    }
    if (stray) throw this.#unexpected(stray);
    if (input.status !== HciStatus.success) throw encryptionFailure(input.status, this.#terms);
  }

  *#provide(key: LongTermKey | undefined): Steps {
    const input = yield* this.#next("the central's request to encrypt");
    if (input.kind !== 'key request') throw this.#unexpected(input);
    const ltk = key && sameKeyId(key, input.id) ? key.ltk : undefined;
    this.link.provideKey(ltk);
    if (ltk) return;
    throw new Failure(
      hciCause(HciStatus.keyMissing),
      'the central asks to encrypt with a key that this device does not have; it must delete its bond and pair again',
      { tellPeer: false },
    );
  }

  *#next(awaited: string): Steps<Input> {
    this.#awaited = awaited;
    const input = this.#held ?? (yield);
    this.#held = undefined;
    this.#lastSender = input.kind === 'pdu' ? 'peer' : undefined;
    return input;
  }

  #unexpected(input: Input): Failure {
    if (input.kind === 'key request') this.link.provideKey(undefined);
    if (input.kind === 'pdu' && input.name === 'Pairing Failed') return peerFailure(input.data, this.#terms);
    const what = input.kind === 'pdu' ? input.name : `a ${input.kind}`;
    return new Failure('unspecified_reason', `${what} came from the peer while ${this.#awaited} was due`);
  }
}

function dataOf({ name, data }: Pdu): Buffer {
  if (data.length === dataBytesOf(name)) return data;
  throw new Failure(
    'invalid_parameters',
    `the peer's ${name} has ${data.length} bytes of data, but must have ${dataBytesOf(name)}`,
  );
}

function peerFailure([reason = 0]: Buffer, terms: Terms): Failure {
  const cause = smpCause(reason || SmpReason.unspecified_reason);
  return new Failure(cause, `the peer ended the pairing with ${terms.describe(cause)}`, { tellPeer: false });
}

function encryptionFailure(status: number, terms: Terms): Failure {
  const cause = hciCause(status);
  const why =
    status === HciStatus.keyMissing
      ? `the peer no longer has the key; delete the bond with ${terms.deleteBond} and pair again`
      : `the link layer could not start encryption: ${terms.describe(cause)}`;
  return new Failure(cause, why, { tellPeer: false });
}

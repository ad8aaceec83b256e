/**
 * Runs the security procedures of one connection, one at a time. A session is idle, or it feeds whatever the
 * peer, the radio and the host say to the procedure in progress, until that ends, fails or times out. After a
 * timeout it takes no part in any more (Core Vol 3, Part H, 3.4), unless the peripheral asks for security again,
 * which the chip allows.
 */
import { pack } from '../../radio/base/bytes.ts';
import { SECOND, type Timer } from '../../radio/base/clock.ts';
import { HciStatus } from '../../radio/hci-status.ts';
import type { Connection } from '../core/connection.ts';
import { causeOf, Refusal } from '../core/refusal.ts';
import { BackOff } from './back-off.ts';
import { Exchange, SMP_TIMEOUT_US, type Answer, type Input, type Question, type Steps } from './exchange.ts';
import { Failure, SmpReason } from './failure.ts';
import { carriesKey, decodePdu, encodePdu, type Pdu } from './pdu.ts';
import { Procedures, type SecurityParts } from './procedures.ts';

/** The packet with which a peer asks a device in each role for security. */
const OPENERS = { central: 'Security Request', peripheral: 'Pairing Request' } as const;

/** These are no guesses at a secret, so the next attempt need not wait for them. */
function needsNoBackOff(failure: Failure): boolean {
  return (
    failure.cause === 'timeout' ||
    failure.is('smp', SmpReason.repeated_attempts) ||
    failure.is('hci', HciStatus.keyMissing)
  );
}

export class Session {
  readonly #parts: SecurityParts;
  readonly #connection: Connection;
  readonly #procedures: Procedures;
  readonly #timer: Timer;
  readonly #backOff: BackOff;
  #running: { readonly exchange: Exchange; readonly steps: Steps } | undefined;
  #timedOut = false;
  #securityRequests = 0;
  /** What the peer began with while the host had yet to hand over the bond. */
  #deferred: Input | undefined;

  constructor(parts: SecurityParts, connection: Connection) {
    this.#parts = parts;
    this.#connection = connection;
    this.#backOff = new BackOff(connection.clock);
    this.#procedures = new Procedures(parts, connection, this.#backOff);
    this.#timer = connection.clock.timer(() => this.#timeOut());

    connection.on('smp', (packet) => this.#received(packet));
    connection.on('keyRequested', (id) => {
      if (this.#timedOut) connection.link.provideKey(undefined);
      else this.#respond({ kind: 'key request', id });
    });
    connection.on('encryptionChanged', (status) => this.#advance({ kind: 'encryption change', status }));
    connection.on('secured', () => {
      const input = this.#deferred;
      this.#deferred = undefined;
      if (input && !connection.closing) this.#respond(input);
    });
    connection.on('closed', () => this.#end());
  }

  increaseSecurity(): void {
    const obstacle = this.#obstacle();
    if (obstacle) throw new Refusal('wrong-state', `connection ${this.#connection.handle} ${obstacle}`);
    if (this.#running) {
      this.#connection.admitRequest();
      this.#procedures.requestSecurity(this.#running.exchange);
    } else {
      this.#begin((exchange) => this.#procedures.start(exchange));
    }
    this.#timedOut = false;
  }

  answer(question: Question, value: Answer): void {
    const exchange = this.#running?.exchange;
    if (exchange?.question !== question) {
      const state = exchange ? `it waits for ${exchange.awaited}` : 'no pairing is in progress';
      throw new Refusal(
        'wrong-state',
        `connection ${this.#connection.handle} has not asked for ${this.#parts.context.terms[question]}: ${state}`,
      );
    }
    this.#advance({ kind: 'answer', value });
  }

  #obstacle(): string | undefined {
    const { closing, handle, link } = this.#connection;
    const exchange = this.#running?.exchange;
    if (closing) return 'is closing';
    if (this.#parts.knownPeers.isLoading(handle)) return 'has not yet been given all of its bonding data';
    if (this.#timedOut && link.role === 'central') {
      return 'had a pairing time out, and must be opened anew before another';
    }
    if (!exchange || exchange.awaitsCentral) return undefined;
    return `is being secured already, and waits for ${exchange.awaited}`;
  }

  /** Runs a procedure up to its first wait. If the radio throws on the way, nothing has changed. */
  #begin(procedure: (exchange: Exchange) => Steps): void {
    const exchange: Exchange = new Exchange(
      this.#connection,
      this.#timer,
      this.#parts.context.terms,
      (input) => {
        if (this.#running?.exchange === exchange) this.#advance(input);
      },
    );
    const steps = procedure(exchange);
    steps.next();
    this.#running = { exchange, steps };
    this.#timer.after(SMP_TIMEOUT_US);
  }

  #received(packet: Buffer): void {
    const pdu = decodePdu(packet);
    // Reserved codes are ignored (3.3).
    if (!pdu) return;
    // The peer counts a key as delivered once the link layer has acknowledged it, which a closing link still does.
    if (this.#connection.closing && !(this.#running && carriesKey(pdu))) return;
    const opens = pdu.name === OPENERS[this.#connection.link.role];
    if (opens && pdu.name === 'Security Request' && !this.#heedSecurityRequest()) return;
    if (this.#timedOut) return;
    if (opens || this.#running) this.#respond({ kind: 'pdu', ...pdu });
    else if (pdu.name !== 'Pairing Failed') this.#reject(pdu);
  }

  /** Whether a Security Request is to begin a procedure. */
  #heedSecurityRequest(): boolean {
    const { context, settings } = this.#parts;
    if (this.#securityRequests++ < settings.ignoredSecurityRequests) {
      context.explain(`the peer's Security Request on connection ${this.#connection.handle} is ignored`);
      return false;
    }
    this.#timedOut = false;
    // The peripheral has started its timer again.
    if (this.#running?.exchange.question === 'confirmPairing') this.#timer.after(SMP_TIMEOUT_US);
    // One that crosses the central's own start is answered by it (2.4.6).
    return !this.#running;
  }

  /** Answers a packet that belongs to no procedure. The host is not troubled with it. */
  #reject({ name }: Pdu): void {
    const { handle, link } = this.#connection;
    const failure = Object.values<string>(OPENERS).includes(name)
      ? new Failure('command_not_supported', `a ${link.role} takes none`)
      : new Failure('unspecified_reason', 'no pairing is in progress');
    this.#parts.context.explain(`the peer's ${name} on connection ${handle} is refused: ${failure.message}`);
    this.#tellPeer(failure);
  }

  #respond(input: Input): void {
    if (!this.#running && this.#parts.knownPeers.isLoading(this.#connection.handle)) {
      this.#deferred ??= input;
      return;
    }
    if (!this.#running) this.#begin((exchange) => this.#procedures.respond(exchange));
    this.#advance(input);
  }

  #advance(input: Input): void {
    try {
      if (this.#running?.steps.next(input).done) this.#end();
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      // The bonding database, the store and the radio say no in the same way as they do to a command.
      this.#fail(error instanceof Failure ? error : new Failure(causeOf(error), error.message));
    }
  }

  #timeOut(): void {
    if (!this.#running) return;
    const { awaited, question } = this.#running.exchange;
    const why = `connection ${this.#connection.handle} waited in vain for ${awaited}, and pairing times out after ${SMP_TIMEOUT_US / SECOND} s`;
    if (question) this.#parts.context.mistake('unanswered-pairing-request', why);
    this.#timedOut = true;
    this.#fail(new Failure('timeout', why, { tellPeer: false }));
  }

  #fail(failure: Failure): void {
    const { context } = this.#parts;
    const { handle } = this.#connection;
    this.#end();
    if (failure.tellPeer) this.#tellPeer(failure);
    if (!needsNoBackOff(failure)) this.#backOff.failed();
    context.report('securityFailed', { connection: handle, cause: failure.cause }, failure.message);
  }

  #tellPeer({ reason }: Failure): void {
    this.#connection.send('smp', encodePdu('Pairing Failed', pack(reason)));
  }

  #end(): void {
    this.#running = undefined;
    this.#timer.cancel();
    this.#parts.bonds.release(this.#connection);
  }
}

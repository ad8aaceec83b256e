/**
 * The GATT client of one connection. It has one request on the air at a time: first its own MTU exchange, then
 * those of the host's procedure. The host knows nothing of the exchange, so a procedure that it starts
 * meanwhile waits its turn, and so do the write commands that follow it.
 */
import type { Timer } from '../../../radio/base/clock.ts';
import type { Connections } from '../../core/connections.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Cause } from '../../facts/cause.ts';
import { TRANSACTION_TIMEOUT_US, type Bearer } from '../att/bearer.ts';
import { HostDeadline } from '../att/host-deadline.ts';
import {
  DEFAULT_MTU,
  describePdu,
  HeaderBytes,
  opcodeOf,
  type Pdu,
  type Request,
  type Undecodable,
} from '../att/pdus.ts';
import { ProcedureFailure, type Procedure } from './procedure.ts';
import { reportValue } from './reading.ts';

const UNASKED_OPCODES = [
  opcodeOf({ name: 'handle_value_notification' }),
  opcodeOf({ name: 'handle_value_indication' }),
];

export class Client {
  readonly bearer: Bearer;
  readonly #connections: Connections;
  readonly #timeout: Timer;
  readonly #confirmationDeadline: HostDeadline;
  readonly #heldCommands: Pdu<'write_command'>[] = [];
  #procedure: Procedure | undefined;
  #request: Request | undefined;
  #owesConfirmation = false;

  constructor(bearer: Bearer, connections: Connections) {
    this.bearer = bearer;
    this.#connections = connections;
    this.#timeout = bearer.transactionTimer(() => this.#awaited);
    this.#confirmationDeadline = new HostDeadline(bearer, 'unconfirmed-indication');
    bearer.on('timedOut', (why) => this.#complete('timeout', why));
    if (bearer.maxMtu > DEFAULT_MTU) this.#send({ name: 'exchange_mtu_request', mtu: bearer.maxMtu });
  }

  /** The most that the MTU can be by the time that a procedure started now gets to run. */
  get prospectiveMtu(): number {
    return this.#exchanging ? this.bearer.maxMtu : this.bearer.mtu;
  }

  /** Its one request at a time needs no room in the shared buffers, so a full buffer refuses no procedure. */
  start(procedure: Procedure): void {
    this.bearer.requireUsable();
    if (this.#procedure) {
      const why = `connection ${this.bearer.connection.handle} is busy with a procedure, which waits for the answer to ${this.#awaited}; wait for ${this.bearer.reporter.terms.procedureCompleted}`;
      this.bearer.reporter.mistake('overlapping-procedure', why);
      throw new Refusal('busy', why);
    }
    this.#procedure = procedure;
    if (!this.#exchanging) this.#resume(procedure);
  }

  /** Returns how many bytes of the value are sent. */
  writeWithoutResponse(handle: number, whole: Buffer): number {
    const { bearer } = this;
    bearer.requireUsable();
    this.#connections.requireRoom(
      ...this.#heldCommands.map(({ value }) => HeaderBytes.write + value.length),
      Math.min(bearer.mtu, HeaderBytes.write + whole.length),
    );
    const command = {
      name: 'write_command',
      handle,
      value: bearer.fit(whole, HeaderBytes.write, handle),
    } as const;
    if (this.#exchanging && this.#procedure) this.#heldCommands.push(command);
    else bearer.send(command);
    return command.value.length;
  }

  confirm(): void {
    const { bearer } = this;
    bearer.requireUsable();
    if (!this.#owesConfirmation) {
      throw new Refusal('wrong-state', `connection ${bearer.connection.handle} has no indication to confirm`);
    }
    this.#owesConfirmation = false;
    this.#confirmationDeadline.meet();
    bearer.send({ name: 'handle_value_confirmation' });
  }

  receive(pdu: Pdu | Undecodable): void {
    if (pdu.name === 'handle_value_notification') this.#report(pdu);
    else if (pdu.name === 'handle_value_indication') this.#receiveIndication(pdu);
    else if ('why' in pdu && UNASKED_OPCODES.includes(pdu.opcode)) this.bearer.explain(`ignored: ${pdu.why}`);
    else if (this.#request) this.#receiveReply(pdu);
    else this.bearer.explain(`ignored a response to no request: ${'why' in pdu ? pdu.why : pdu.name}`);
  }

  get #exchanging(): boolean {
    return this.#request?.name === 'exchange_mtu_request';
  }

  get #awaited(): string {
    return this.#request ? `the ${describePdu(this.#request)}` : 'a request';
  }

  #send(request: Request): void {
    this.#request = request;
    this.#timeout.after(TRANSACTION_TIMEOUT_US);
    this.bearer.send(request);
  }

  #receiveReply(reply: Pdu | Undecodable): void {
    const exchanging = this.#exchanging;
    const procedure = this.#procedure;
    this.#request = undefined;
    this.#timeout.cancel();
    if (exchanging) {
      if (reply.name === 'exchange_mtu_response') this.bearer.settleMtu(reply.mtu);
      else
        this.bearer.explain(`the peer did not take up the MTU exchange, so the MTU stays ${this.bearer.mtu}`);
    }
    if (procedure) this.#resume(procedure, exchanging ? undefined : reply);
    for (const command of this.#heldCommands.splice(0)) this.bearer.send(command);
  }

  #resume(procedure: Procedure, reply?: Pdu | Undecodable): void {
    try {
      const step = reply ? procedure.next(reply) : procedure.next();
      if (step.done) this.#complete(undefined);
      else this.#send(step.value);
    } catch (error) {
      if (!(error instanceof ProcedureFailure)) throw error;
      this.#complete(error.cause, error.reason(this.bearer.reporter.terms));
    }
  }

  #complete(cause: Cause | undefined, why?: string): void {
    if (!this.#procedure) return;
    this.#procedure = undefined;
    const { reporter, connection } = this.bearer;
    reporter.report('procedureCompleted', { connection: connection.handle, cause }, why);
  }

  #receiveIndication(indication: Pdu<'handle_value_indication'>): void {
    if (this.#owesConfirmation) {
      this.bearer.explain(`ignored a ${describePdu(indication)}: the one before it is not yet confirmed`);
      return;
    }
    this.#owesConfirmation = true;
    this.#confirmationDeadline.start(
      `${this.bearer.reporter.terms.confirmIndication} after the indication of handle ${indication.handle}`,
    );
    this.#report(indication);
  }

  #report(pdu: Pdu<'handle_value_notification' | 'handle_value_indication'>): void {
    reportValue(this.bearer, pdu, { handle: pdu.handle, offset: 0, value: pdu.value });
  }
}

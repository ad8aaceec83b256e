/**
 * The rules that all LL control procedures share (Core Vol 6, Part B, 5.2 to 5.5). Each end runs one procedure
 * of its own at a time, under the response timeout, while it answers those of the peer. None starts while a
 * change waits for its instant, and a peripheral whose request collides with such a change asks again.
 */
import { pack, uint16 } from '../../base/bytes.ts';
import { SECOND, type Timer } from '../../base/clock.ts';
import { HciStatus } from '../../hci-status.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { CONTROL_PDUS, controlName, type ControlName } from './control-pdu.ts';
import type { LinkState } from './link-state.ts';
import type { ControlMessage, Outbox } from './outbox.ts';

interface Procedure {
  /** The PDU that opens it. */
  readonly request: ControlName;
  start(): void;
  /** The peer has turned it down with this HCI status. Without this method, that just finishes it. */
  refused?(status: number): void;
}

export type SendOptions = Omit<ControlMessage, 'payload'>;
type Handler = (data: Buffer, packet: Packet) => void;

const RESPONSE_TIMEOUT_US = 40 * SECOND;
/** The peripheral gets this many events, beyond its latency, in which to hear of an instant. */
const EVENTS_BEFORE_INSTANT = 6;

/** An instant that seems this many events ahead lies in the past. */
const PAST_INSTANT = 0x7fff;
/** A peer that keeps to one procedure at a time never has this many answers waiting. */
const MAX_QUEUED_CONTROLS = 16;

export function controlPayload(name: ControlName, ...data: readonly (number | Buffer)[]): Buffer {
  return pack(CONTROL_PDUS[name].opcode, ...data);
}

export class Control {
  readonly state: LinkState;
  readonly outbox: Outbox;
  readonly #handlers = new Map<ControlName, Handler>();
  readonly #responseTimer: Timer;
  readonly #waiting: Procedure[] = [];
  #active: Procedure | undefined;
  /** The event is Infinity until the PDU that names it has been sent. */
  #instant: { event: number; readonly apply: () => void } | undefined;

  constructor(state: LinkState, outbox: Outbox) {
    this.state = state;
    this.outbox = outbox;
    this.#responseTimer = state.port.clock.timer(() => {
      const why = `the peer left ${this.#active?.request ?? 'a request'} unsettled for ${RESPONSE_TIMEOUT_US / SECOND} s`;
      state.end({ reason: HciStatus.llResponseTimeout, why });
    });
    this.on('LL_UNKNOWN_RSP', (data) => this.#refused(data[0], HciStatus.unsupportedRemoteFeature));
    this.on('LL_REJECT_EXT_IND', (data) => this.#refused(data[0], data.readUInt8(1)));
    this.on('LL_REJECT_IND', (data) => this.#refused(CONTROL_PDUS.LL_ENC_REQ.opcode, data.readUInt8(0)));
  }

  get isIdle(): boolean {
    return !this.#active && !this.#instant && !this.outbox.paused;
  }

  get awaitsInstant(): boolean {
    return this.#instant !== undefined;
  }

  /** A PDU without a handler is answered with LL_UNKNOWN_RSP. */
  on(name: ControlName, handler: Handler): void {
    this.#handlers.set(name, handler);
  }

  send(name: ControlName, data: readonly (number | Buffer)[], options?: SendOptions): void {
    this.outbox.addControl({ payload: () => controlPayload(name, ...data), ...options });
  }

  reject(name: ControlName, status: number, options?: SendOptions): void {
    this.send('LL_REJECT_EXT_IND', [CONTROL_PDUS[name].opcode, status], options);
  }

  /** Starts a procedure in its turn. It takes the place of one of its kind that is still waiting. */
  run(procedure: Procedure): void {
    this.state.port.wake();
    const index = this.#waiting.findIndex(({ request }) => request === procedure.request);
    this.#waiting[index < 0 ? this.#waiting.length : index] = procedure;
    this.#startNext();
  }

  /** Gives this end's procedure the whole response timeout again, because the peer is not keeping it waiting. */
  restartTimeout(): void {
    if (this.#active) this.#responseTimer.after(RESPONSE_TIMEOUT_US);
  }

  isRunning(request: ControlName): boolean {
    return this.#active?.request === request;
  }

  /** Ends this end's procedure if `request` opened it, and returns whether it did. */
  finish(request: ControlName): boolean {
    if (!this.isRunning(request)) return false;
    this.#active = undefined;
    this.#responseTimer.cancel();
    this.#startNext();
    return true;
  }

  /** Central only: sends a PDU that ends in an instant, and calls `apply` at that event. */
  announce(name: ControlName, data: readonly (number | Buffer)[], apply: () => void): void {
    const instant = (this.#instant = { event: Infinity, apply });
    const payload = (): Buffer => {
      const { eventCounter, timing, subrate } = this.state;
      instant.event = eventCounter + (timing.latency + EVENTS_BEFORE_INSTANT) * subrate.factor;
      return controlPayload(name, ...data, uint16(instant.event & COUNTER_MASK));
    };
    this.outbox.addControl({ payload });
  }

  /** Peripheral only: calls `apply` at the instant with which `data` ends. */
  expect(data: Buffer, apply: () => void): void {
    const { state } = this;
    const ahead = (data.readUInt16LE(data.length - 2) - state.eventCounter) & COUNTER_MASK;
    if (ahead >= PAST_INSTANT) {
      state.end({
        reason: HciStatus.instantPassed,
        why: 'a change arrived after the event at which it was due',
      });
    } else if (this.#instant) {
      const why = 'the central announced a change while another was still due';
      state.end({ reason: HciStatus.differentTransactionCollision, why });
    } else if (ahead === 0) {
      apply();
    } else {
      this.#instant = { event: state.eventCounter + ahead, apply };
    }
  }

  endOnInvalid(what: string): void {
    const why = `the central announced ${what} that the specification does not allow`;
    this.state.end({ reason: HciStatus.invalidLlParameters, why });
  }

  eventBegins(): void {
    const instant = this.#instant;
    if (!instant || instant.event > this.state.eventCounter) return;
    instant.apply();
    this.#instant = undefined;
    this.#startNext();
  }

  receive(payload: Buffer, packet: Packet): void {
    if (this.outbox.queuedControls >= MAX_QUEUED_CONTROLS) {
      const why = 'the peer sends control PDUs faster than it takes the answers';
      this.state.end({ reason: HciStatus.llProcedureCollision, why });
      return;
    }
    const name = controlName(payload);
    const { radio } = this.state.port;
    if (name && radio.air.ignores(name, radio)) return;
    const handler = name && this.#handlers.get(name);
    if (handler) handler(payload.subarray(1), packet);
    else this.send('LL_UNKNOWN_RSP', [payload.readUInt8(0)]);
  }

  #startNext(): void {
    if (this.#active || this.#instant) return;
    this.#active = this.#waiting.shift();
    if (!this.#active) return;
    this.#responseTimer.after(RESPONSE_TIMEOUT_US);
    this.#active.start();
  }

  #refused(opcode: number | undefined, status: number): void {
    const procedure = this.#active;
    if (!procedure || CONTROL_PDUS[procedure.request].opcode !== opcode) return;
    if (status === HciStatus.differentTransactionCollision && !this.state.isCentral) {
      if (!this.#waiting.some(({ request }) => request === procedure.request)) this.#waiting.push(procedure);
      this.finish(procedure.request);
    } else if (procedure.refused) {
      procedure.refused(status);
    } else {
      this.finish(procedure.request);
    }
  }
}

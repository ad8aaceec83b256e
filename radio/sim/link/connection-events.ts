/**
 * The connection events of one end of a link (Core Vol 6, Part B, 4.5.1 to 4.5.6). At each anchor point the central
 * sends and the peripheral answers; they go on while either has more and time is left. A lost packet ends the event.
 *
 * When all that lies ahead is empty packets that cannot be lost, both ends sleep: they set no timers, and when
 * woken they count the events that have passed.
 */
import type { Timer } from '../../base/clock.ts';
import { PhyBit } from '../../phy.ts';
import { T_IFS_US } from '../air/airtime.ts';
import type { Packet, Receiver, Sleeper } from '../air/packet.ts';
import { isClear } from '../air/propagation.ts';
import { isWellFormed, MD } from './data-pdu.ts';
import type { Ending, LinkState } from './link-state.ts';
import { Supervision } from './supervision.ts';
import { UNUSED_TAIL_US, type Transport } from './transport.ts';

/** The control procedures, which act at connection events. */
interface Procedures {
  /** Whether they have nothing to do at any coming event. */
  isIdle(): boolean;
  eventBegins(): void;
}

export class ConnectionEvents implements Receiver, Sleeper {
  maxEventUs = Infinity;
  readonly #state: LinkState;
  readonly #transport: Transport;
  readonly #procedures: Procedures;
  readonly #anchorTimer: Timer;
  readonly #supervision: Supervision;
  /** The channel while this end listens in an event. */
  #channel: number | undefined;
  /** What this event has brought so far. */
  #heard: 'nothing' | 'one empty packet' | 'more' = 'nothing';

  #usesLatency = true;
  /** The peripheral's latency lets it miss the events before this one. */
  #attendsFrom = 0;
  /** When the timing changed. A peripheral then listens at every event, until the central shows that it has heard it since. */
  #retimedUs: number | undefined;
  /** The last of the continuation events of a subrated link. */
  #continuesTo = -1;
  #disturbedUs = 0;
  /** While asleep, the ends meet at every so many events. */
  #sleepStride: number | undefined;

  constructor(state: LinkState, transport: Transport, procedures: Procedures, requestEndUs: number) {
    const { port } = state;
    this.#state = state;
    this.#transport = transport;
    this.#procedures = procedures;
    this.#anchorTimer = port.clock.timer(() => this.#beginEvent());
    this.#anchorTimer.at(this.#nextAnchorUs());
    this.#supervision = new Supervision(state, requestEndUs);
    port.listen(this);
    port.sleeper = this;
  }

  useLatency(enabled: boolean): void {
    this.#state.port.wake();
    this.#usesLatency = enabled;
    if (!enabled) this.#attendsFrom = 0;
  }

  /** Takes up a new interval, latency, timeout or subrate, from the event in progress on. */
  retime(): void {
    const { nowUs } = this.#state.port.clock;
    this.#supervision.restart(nowUs);
    this.#anchorTimer.at(this.#nextAnchorUs());
    if (!this.#state.isCentral) this.#retimedUs = nowUs;
  }

  tunedTo(packet: Packet): boolean {
    return packet.channel === this.#channel && PhyBit[packet.phy] === PhyBit[this.#state.peerPhy];
  }

  corrupted(): void {
    this.#state.statistics.corrupted();
  }

  receive(packet: Packet, rssiDbm: number): void {
    if (!isWellFormed(packet.pdu)) return;
    const state = this.#state;
    const empty = packet.pdu[1] === 0;
    state.rssiDbm = rssiDbm;
    state.peerPhy = packet.phy;
    state.statistics.heard(rssiDbm);
    this.#supervision.heard(packet.endUs);
    this.#heard = this.#heard === 'nothing' && empty ? 'one empty packet' : 'more';
    const acknowledged = this.#transport.receive(packet);
    if (state.port.closed) return;
    if (!empty) this.#continuesTo = state.eventCounter + state.subrate.continuation;
    if (acknowledged && this.#retimedUs !== packet.endUs) this.#retimedUs = undefined;
    const peerHasMore = (packet.pdu.readUInt8(0) & MD) !== 0;
    if (state.endAfterReply) this.#replyAndEnd(packet, state.endAfterReply);
    else if (state.isCentral) this.#continueEvent(packet, peerHasMore);
    else this.#answer(packet, acknowledged && !peerHasMore);
  }

  idleStride(): number | undefined {
    const { port, timing, peerPhy, rssiDbm, anchorUs, eventCounter } = this.#state;
    const stride = this.#stride();
    const steady =
      this.#disturbedUs < anchorUs &&
      this.#heard === 'one empty packet' &&
      this.#retimedUs === undefined &&
      this.#continuesTo <= eventCounter &&
      this.#eventsOffGrid() === 0 &&
      isClear(peerPhy, rssiDbm) &&
      stride * timing.intervalUs < timing.timeoutUs &&
      !port.radio.air.interfered &&
      !port.radio.isContested('connection');
    return steady && this.#isIdle() ? stride : undefined;
  }

  sleep(stride: number): void {
    this.#sleepStride = stride;
    this.#channel = undefined;
    this.#anchorTimer.cancel();
    this.#supervision.suspend();
  }

  wake(): void {
    const state = this.#state;
    const stride = this.#sleepStride;
    this.#disturbedUs = state.port.clock.nowUs;
    if (stride === undefined) return;
    this.#sleepStride = undefined;

    // SN and NESN stay as they were, so that a capture, which lacks these packets, still reads in sequence.
    const { intervalUs } = state.timing;
    const { factor } = state.subrate;
    const events = Math.ceil((this.#disturbedUs - state.anchorUs) / intervalUs) - 1;
    const exchanges = Math.floor(events / stride);
    const attended = state.isCentral ? Math.floor(events / factor) : exchanges;
    state.port.radio.account('connection', attended, attended, exchanges);
    state.statistics.slept(exchanges, attended - exchanges, state.rssiDbm);
    if (attended * factor > exchanges * stride) this.#transport.assumeEmptyInFlight();
    this.#attendsFrom = state.eventCounter + (exchanges + 1) * stride;
    state.eventCounter += events;
    state.anchorUs += events * intervalUs;
    this.#anchorTimer.at(this.#nextAnchorUs());
    this.#supervision.resume(exchanges * stride * intervalUs);
  }

  #isIdle(): boolean {
    return this.#transport.isIdle && this.#procedures.isIdle();
  }

  #nextAnchorUs(): number {
    return this.#state.anchorUs + this.#state.timing.intervalUs;
  }

  /** How many events ago the latest subrated one was. */
  #eventsOffGrid(): number {
    const { eventCounter, subrate } = this.#state;
    return (eventCounter - subrate.baseEvent) % subrate.factor;
  }

  #stride(): number {
    const { isCentral, timing, subrate } = this.#state;
    return subrate.factor * (!isCentral && this.#usesLatency ? timing.latency + 1 : 1);
  }

  #beginEvent(): void {
    const state = this.#state;
    const { port } = state;
    const { nowUs } = port.clock;
    this.#channel = undefined;
    this.#heard = 'nothing';
    if (state.endAfterReply) return;
    state.anchorUs = nowUs;
    state.eventCounter++;
    const awake = state.isCentral || state.eventCounter >= this.#attendsFrom || !this.#isIdle();
    this.#procedures.eventBegins();
    this.#anchorTimer.at(this.#nextAnchorUs());

    const onGrid = this.#eventsOffGrid() === 0;
    const inTransition = this.#retimedUs !== undefined || state.changingSubrate;
    const due = onGrid ? awake || inTransition : state.eventCounter <= this.#continuesTo;
    state.statistics.eventBegins(due);
    if (!(due || inTransition) || port.closed || !port.radio.claim('connection')) return;
    this.#channel = state.hopping.channel(state.eventCounter);
    if (!state.isCentral) return;
    port.group.eventStartUs = nowUs;
    this.#send(nowUs, this.#channel);
  }

  /** Whatever is sent leaves the air before the next anchor. */
  #send(startUs: number, channel: number): Packet {
    const { port, eventCounter, subrate } = this.#state;
    const packet = this.#transport.nextPacket(startUs, channel, this.#nextAnchorUs() - T_IFS_US - startUs);
    if (packet.pdu[1] !== 0) this.#continuesTo = eventCounter + subrate.continuation;

    port.send(packet);
    return packet;
  }

  #reply({ endUs, channel }: Packet): Packet {
    return this.#send(endUs + T_IFS_US, channel);
  }

  #continueEvent(packet: Packet, peerHasMore: boolean): void {
    const { port, timing, anchorUs } = this.#state;
    const transport = this.#transport;
    const leftUs = anchorUs + Math.min(this.maxEventUs, timing.intervalUs - UNUSED_TAIL_US) - packet.endUs;
    if ((peerHasMore || transport.hasMore) && T_IFS_US + transport.exchangeUs(peerHasMore) <= leftUs) {
      this.#reply(packet);
    } else {
      this.#channel = undefined;
      port.group.sleepIfIdle();
    }
  }

  #answer(packet: Packet, maySleep: boolean): void {
    const { eventCounter, anchorUs, terminating } = this.#state;
    this.#attendsFrom = eventCounter + (maySleep ? this.#stride() - this.#eventsOffGrid() : 1);
    const outOfTime = this.#reply(packet).endUs + T_IFS_US >= anchorUs + this.maxEventUs;
    // The central acknowledges LL_TERMINATE_IND in this event, and is gone by the next.
    if (outOfTime && !terminating) this.#channel = undefined;
  }

  /** Sends one more packet, and ends the link once it has gone. */
  #replyAndEnd(packet: Packet, ending: Ending): void {
    const state = this.#state;
    this.#channel = undefined;
    const { endUs } = this.#reply(packet);
    state.port.clock.timer(() => state.end(ending)).at(endUs);
  }
}

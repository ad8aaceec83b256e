/**
 * The rhythm of one end of a link (Core Vol 6, Part B, 4.5.1 to 4.5.6). At each anchor point the central sends
 * and the peripheral answers; they go on while either has more and time is left. A lost packet ends the event.
 *
 * When all that lies ahead is empty packets that cannot be lost, both ends sleep: they set no timers, and when
 * woken they count the events that have passed.
 */
import { MS, type Timer } from '../../base/clock.ts';
import { DATA_CHANNELS } from '../../channel-map.ts';
import { CONNECTION_INTERVAL_UNIT_US, HciStatus } from '../../link.ts';
import { isUncoded, PhyBit } from '../../phy.ts';
import { T_IFS_US } from '../air/airtime.ts';
import type { Packet, Receiver, Sleeper } from '../air/packet.ts';
import { isClear } from '../air/propagation.ts';
import type { Transmission } from '../air/transmission.ts';
import { isWellFormed, MD } from './data-pdu.ts';
import type { Ending, LinkState } from './link-state.ts';
import { UNUSED_TAIL_US, type Transport } from './transport.ts';

/** The part of a link that acts at connection events. */
interface Agenda {
  /** Whether it has nothing to do at any coming event. */
  isIdle(): boolean;
  eventBegins(): void;
}

const INTERVALS_TO_ESTABLISH = 6;

/** The transmitWindowDelay (4.5.3). */
function firstAnchorUs({ channel, phy, endUs }: Transmission): number {
  const auxiliaryUnits = isUncoded(phy) ? 2 : 3;
  const units = channel >= DATA_CHANNELS ? 1 : auxiliaryUnits;
  return endUs + units * CONNECTION_INTERVAL_UNIT_US;
}

export class ConnectionEvents implements Receiver, Sleeper {
  maxEventUs = Infinity;
  readonly #state: LinkState;
  readonly #transport: Transport;
  readonly #agenda: Agenda;
  readonly #anchorTimer: Timer;
  readonly #supervisionTimer: Timer;
  #anchorUs = 0;
  /** The channel while this end listens in an event. */
  #channel: number | undefined;
  #established = false;
  #heardUs = 0;
  /** What this event has brought so far. */
  #heard: 'nothing' | 'one empty packet' | 'more' = 'nothing';
  #usesLatency = true;
  /** The peripheral's latency lets it miss the events before this one. */
  #attendsFrom = 0;
  #disturbedUs = 0;
  /** While asleep, the ends meet at every so many events. */
  #sleepStride: number | undefined;

  constructor(state: LinkState, transport: Transport, agenda: Agenda, request: Transmission) {
    const { port } = state;
    this.#state = state;
    this.#transport = transport;
    this.#agenda = agenda;
    this.#anchorTimer = port.clock.timer(() => this.#beginEvent());
    this.#anchorTimer.at(firstAnchorUs(request));
    this.#supervisionTimer = port.clock.timer(() => this.#supervise());
    this.#supervisionTimer.at(request.endUs + INTERVALS_TO_ESTABLISH * state.timing.intervalUs);
    port.listen(this);
    port.sleeper = this;
  }

  useLatency(enabled: boolean): void {
    this.#state.port.wake();
    this.#usesLatency = enabled;
    if (!enabled) this.#attendsFrom = 0;
  }

  /** The supervision timeout counts afresh from now. */
  restartSupervision(): void {
    this.#heardUs = this.#state.port.clock.nowUs;
    this.#supervisionTimer.at(this.#heardUs + this.#state.timing.timeoutUs);
  }

  tunedTo(packet: Packet): boolean {
    return packet.channel === this.#channel && PhyBit[packet.phy] === PhyBit[this.#state.peerPhy];
  }

  receive(packet: Packet, rssiDbm: number): void {
    if (!isWellFormed(packet.pdu)) return;
    const state = this.#state;
    state.rssiDbm = rssiDbm;
    state.peerPhy = packet.phy;
    this.#heardUs = packet.endUs;
    this.#heard = this.#heard === 'nothing' && packet.pdu[1] === 0 ? 'one empty packet' : 'more';
    if (!this.#established) {
      this.#established = true;
      this.restartSupervision();
    }
    const acknowledged = this.#transport.receive(packet);
    if (state.port.closed) return;
    const peerHasMore = (packet.pdu.readUInt8(0) & MD) !== 0;
    if (state.partingWith) this.#part(packet, state.partingWith);
    else if (state.isCentral) this.#continueEvent(packet, peerHasMore);
    else this.#answer(packet, acknowledged && !peerHasMore);
  }

  idleStride(): number | undefined {
    const { port, timing, peerPhy, rssiDbm } = this.#state;
    const stride = this.#stride();
    const steady =
      this.#disturbedUs < this.#anchorUs &&
      this.#heard === 'one empty packet' &&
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
    this.#supervisionTimer.cancel();
  }

  wake(): void {
    const state = this.#state;
    const stride = this.#sleepStride;
    this.#disturbedUs = state.port.clock.nowUs;
    if (stride === undefined) return;
    this.#sleepStride = undefined;

    // SN and NESN stay as they were, so that a capture, which lacks these packets, still reads in sequence.
    const { intervalUs, timeoutUs } = state.timing;
    const events = Math.ceil((this.#disturbedUs - this.#anchorUs) / intervalUs) - 1;
    const exchanges = Math.floor(events / stride);
    const attended = state.isCentral ? events : exchanges;
    state.port.radio.account('connection', attended, attended, exchanges);
    if (attended > exchanges * stride) this.#transport.assumeEmptyInFlight();
    this.#attendsFrom = state.eventCounter + (exchanges + 1) * stride;
    this.#heardUs += exchanges * stride * intervalUs;
    state.eventCounter += events;
    this.#anchorUs += events * intervalUs;
    this.#anchorTimer.at(this.#anchorUs + intervalUs);
    this.#supervisionTimer.at(this.#heardUs + timeoutUs);
  }

  #isIdle(): boolean {
    return this.#transport.isIdle && this.#agenda.isIdle();
  }

  #stride(): number {
    return !this.#state.isCentral && this.#usesLatency ? this.#state.timing.latency + 1 : 1;
  }

  #beginEvent(): void {
    const state = this.#state;
    const { port } = state;
    this.#anchorUs = port.clock.nowUs;
    this.#channel = undefined;
    this.#heard = 'nothing';
    if (state.partingWith) return;
    state.eventCounter++;
    const attends = state.isCentral || state.eventCounter >= this.#attendsFrom || !this.#isIdle();
    this.#agenda.eventBegins();
    this.#anchorTimer.at(this.#anchorUs + state.timing.intervalUs);
    if (!attends || port.closed || !port.radio.claim('connection')) return;
    this.#channel = state.hopping.channel(state.eventCounter);
    if (state.isCentral) port.send(this.#transport.nextPacket(this.#anchorUs, this.#channel));
  }

  #reply({ endUs, channel }: Packet): Packet {
    const reply = this.#transport.nextPacket(endUs + T_IFS_US, channel);
    this.#state.port.send(reply);
    return reply;
  }

  #continueEvent(packet: Packet, peerHasMore: boolean): void {
    const { port, timing } = this.#state;
    const transport = this.#transport;
    const leftUs =
      this.#anchorUs + Math.min(this.maxEventUs, timing.intervalUs - UNUSED_TAIL_US) - packet.endUs;
    if ((peerHasMore || transport.hasMore) && T_IFS_US + transport.exchangeUs(peerHasMore) <= leftUs) {
      this.#reply(packet);
    } else {
      this.#channel = undefined;
      port.circuit.rest();
    }
  }

  #answer(packet: Packet, mayRest: boolean): void {
    this.#attendsFrom = this.#state.eventCounter + (mayRest ? this.#stride() : 1);
    if (this.#reply(packet).endUs + T_IFS_US >= this.#anchorUs + this.maxEventUs) this.#channel = undefined;
  }

  /** Sends one more packet, and ends the link as that lands. */
  #part(packet: Packet, ending: Ending): void {
    const state = this.#state;
    this.#channel = undefined;
    const { endUs } = this.#reply(packet);
    state.port.clock.timer(() => state.end(ending)).at(endUs);
  }

  /** The timer is not moved for each packet: when it fires, it looks at the latest. */
  #supervise(): void {
    const state = this.#state;
    const { timeoutUs } = state.timing;
    if (!this.#established) {
      const why = `nothing came from the peer in the first ${INTERVALS_TO_ESTABLISH} connection intervals`;
      state.end({ reason: HciStatus.failedToEstablish, why });
    } else if (state.port.clock.nowUs < this.#heardUs + timeoutUs) {
      this.#supervisionTimer.at(this.#heardUs + timeoutUs);
    } else {
      const why = `nothing came from the peer within the supervision timeout of ${timeoutUs / MS} ms`;
      state.end({ reason: HciStatus.connectionTimeout, why });
    }
  }
}

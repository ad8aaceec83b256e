/**
 * Follows a link between two other radios, and measures both ends at each connection event.
 *
 * A host's start time is late by the delays of two serial links. So until two events in a row have come when
 * expected, the channels of the events around the expected one are all listened to.
 */
import { MS, type Timer } from '../../base/clock.ts';
import { DATA_CHANNELS, isUsed, usedChannels } from '../../channel-map.ts';
import { HciStatus, type AnalyzerListener, type AnalyzerParameters, type Role } from '../../link.ts';
import { PhyBit } from '../../phy.ts';
import type { Activity } from '../../radio.ts';
import { Hopping } from '../air/channels.ts';
import type { Packet, Receiver } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';

/** How wrong the start time may be. It may always be wrong by one interval. */
const TOLERANCE_US = 250 * MS;

export class Analyzer implements Activity, Receiver {
  readonly #port: Port;
  readonly #parameters: AnalyzerParameters;
  readonly #listener: AnalyzerListener;
  readonly #hopping: Hopping;
  readonly #reportTimer: Timer;
  readonly #supervisionTimer: Timer;
  /** One event, from which the others are counted. */
  #known: { readonly counter: number; readonly startUs: number };
  #found = false;
  #locked = false;
  #rssiDbm: Partial<Record<Role, number>> = {};

  constructor(radio: Transceiver, parameters: AnalyzerParameters, listener: AnalyzerListener) {
    const { accessAddress, channelMap, eventCounter, startUs, timeoutUs } = parameters;
    const port = (this.#port = new Port(radio, 'advertising', accessAddress));
    this.#parameters = parameters;
    this.#listener = listener;
    this.#hopping = new Hopping(accessAddress, channelMap);
    this.#known = { counter: eventCounter, startUs };
    this.#reportTimer = port.clock.timer(() => this.#report());
    this.#supervisionTimer = port.clock.timer(() => this.#giveUp());
    this.#supervisionTimer.at(Math.max(startUs, port.clock.nowUs) + timeoutUs);
    port.listen(this);
  }

  stop(): void {
    this.#port.close();
  }

  tunedTo(packet: Packet): boolean {
    const { kind, phy, port } = packet;
    const { phys, crcInit } = this.#parameters;
    if (kind !== 'central' && kind !== 'peripheral') return false;
    return (
      port.circuit.crcInit === crcInit &&
      PhyBit[phy] === PhyBit[phys[kind]] &&
      this.#eventOf(packet) !== undefined
    );
  }

  receive(packet: Packet, rssiDbm: number): void {
    const { intervalUs, timeoutUs } = this.#parameters;
    const startUs = packet.port.circuit.eventStartUs;
    const known = this.#known;
    if (!this.#found || startUs !== known.startUs) {
      const counter = this.#eventOf(packet) ?? known.counter;
      this.#locked = this.#found && startUs - known.startUs === (counter - known.counter) * intervalUs;
      this.#known = { counter, startUs };
      this.#found = true;
      this.#rssiDbm = {};
      this.#reportTimer.at(startUs + intervalUs - 1);
      this.#supervisionTimer.after(timeoutUs);
    }
    this.#rssiDbm[packet.kind === 'central' ? 'central' : 'peripheral'] ??= rssiDbm;
    if (packet.kind === 'peripheral' && this.#reportTimer.armed) this.#report();
  }

  /** The counter of the event that a packet belongs to, if that has its channel and could be on the air now. */
  #eventOf({ channel, port }: Packet): number | undefined {
    const { intervalUs } = this.#parameters;
    const expected =
      this.#known.counter + Math.round((port.circuit.eventStartUs - this.#known.startUs) / intervalUs);
    const tolerance = this.#locked ? 0 : Math.ceil(TOLERANCE_US / intervalUs);
    for (let error = 0; error <= tolerance; error++) {
      if (this.#channelAt(expected + error) === channel) return expected + error;
      if (this.#channelAt(expected - error) === channel) return expected - error;
    }
    return undefined;
  }

  #channelAt(counter: number): number | undefined {
    const { hopIncrement, channel, eventCounter, channelMap } = this.#parameters;
    if (hopIncrement === undefined) return this.#hopping.channel(counter);
    // Channel Selection Algorithm #1 (Core Vol 6, Part B, 4.5.8.2).
    const hops = ((counter - eventCounter) % DATA_CHANNELS) + DATA_CHANNELS;
    const unmapped = (channel + hops * hopIncrement) % DATA_CHANNELS;
    const used = usedChannels(channelMap);
    return isUsed(channelMap, unmapped) ? unmapped : used[unmapped % used.length];
  }

  #report(): void {
    this.#reportTimer.cancel();
    this.#listener.measured(this.#rssiDbm.central, this.#rssiDbm.peripheral);
  }

  #giveUp(): void {
    const timeout = `the supervision timeout of ${this.#parameters.timeoutUs / MS} ms`;
    this.stop();
    if (this.#found)
      this.#listener.lost(HciStatus.connectionTimeout, `the link has not been heard for ${timeout}`);
    else this.#listener.lost(HciStatus.failedToEstablish, `no such link was heard within ${timeout}`);
  }
}

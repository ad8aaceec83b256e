/**
 * Follows a link between two other radios, and measures both ends at each connection event.
 *
 * A host's start time is late by the delays of two serial links. So at first the channels of the events around the
 * expected one are all listened to, and each event that is heard rules out the errors that it does not fit.
 */
import { MS, type Timer } from '../../base/clock.ts';
import { DATA_CHANNELS, isUsed, usedChannels } from '../../channel-map.ts';
import { HciStatus } from '../../hci-status.ts';
import type { AnalyzerListener, AnalyzerParameters, Role } from '../../link.ts';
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
  /** By how many events the host's start time can still be wrong. */
  #possibleErrors: number[];
  #rssiDbm: Partial<Record<Role, number>> = {};

  constructor(radio: Transceiver, parameters: AnalyzerParameters, listener: AnalyzerListener) {
    const { accessAddress, channelMap, eventCounter, startUs, intervalUs, timeoutUs } = parameters;
    const tolerance = Math.ceil(TOLERANCE_US / intervalUs);
    const port = (this.#port = new Port(radio, 'advertising', accessAddress));
    this.#parameters = parameters;
    this.#listener = listener;
    this.#hopping = new Hopping(accessAddress, channelMap);
    this.#known = { counter: eventCounter, startUs };
    this.#possibleErrors = Array.from({ length: 2 * tolerance + 1 }, (_, index) => index - tolerance);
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
      port.group.crcInit === crcInit &&
      PhyBit[phy] === PhyBit[phys[kind]] &&
      this.#errorsThatFit(packet).length > 0
    );
  }

  receive(packet: Packet, rssiDbm: number): void {
    const { intervalUs, timeoutUs } = this.#parameters;
    const startUs = packet.port.group.eventStartUs;
    if (!this.#found || startUs !== this.#known.startUs) {
      this.#possibleErrors = this.#errorsThatFit(packet);
      this.#known = { counter: this.#counterAt(startUs), startUs };
      this.#found = true;
      this.#rssiDbm = {};
      this.#reportTimer.at(startUs + intervalUs - 1);
      this.#supervisionTimer.after(timeoutUs);
    }
    this.#rssiDbm[packet.kind === 'central' ? 'central' : 'peripheral'] ??= rssiDbm;
    if (packet.kind === 'peripheral' && this.#reportTimer.armed) this.#report();
  }

  /** The counter that an event would have if the host's start time were right. */
  #counterAt(startUs: number): number {
    return this.#known.counter + Math.round((startUs - this.#known.startUs) / this.#parameters.intervalUs);
  }

  /** Those of the possible errors under which a packet is on the channel of its event. */
  #errorsThatFit({ channel, port }: Packet): number[] {
    const { eventStartUs } = port.group;
    if (this.#found && (eventStartUs - this.#known.startUs) % this.#parameters.intervalUs !== 0) return [];
    const counter = this.#counterAt(eventStartUs);
    return this.#possibleErrors.filter((error) => this.#channelAt(counter + error) === channel);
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

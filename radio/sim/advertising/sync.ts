/**
 * The Synchronization state (Core Vol 6, Part B, 4.4.5). It waits for a scanner to sight the train, has six
 * events in which to hear it first, and from then on loses it after a silence as long as its timeout.
 */
import type { Address } from '../../address.ts';
import { HciStatus } from '../../link.ts';
import { PhyBit } from '../../phy.ts';
import type { Activity, SyncListener, SyncParameters } from '../../radio.ts';
import { Hopping } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { AuxFollower } from './chain.ts';
import { decodeExtended, OFFSET_SLACK_US, type TrainPointer } from './extended-pdu.ts';
import { isTarget } from './target.ts';

/** An advertisement that points to a periodic train. */
export interface Sighting {
  readonly address: Address;
  readonly sid: number;
  readonly train: TrainPointer;
  readonly packet: Packet;
}

const EVENTS_TO_ESTABLISH = 6;
/** Skipping stops early enough to leave this many tries before the timeout. */
const TRIES_BEFORE_TIMEOUT = 2;
/** What `SCA_FIELD` declares. */
const CLOCK_ACCURACY_PPM = 50;

export class Sync implements Activity {
  readonly #radio: Transceiver;
  readonly #parameters: SyncParameters;
  readonly #listener: SyncListener;
  #port: Port | undefined;
  #ended = false;
  #established = false;

  constructor(radio: Transceiver, parameters: SyncParameters, listener: SyncListener) {
    this.#radio = radio;
    this.#parameters = parameters;
    this.#listener = listener;
  }

  get ended(): boolean {
    return this.#ended;
  }

  stop(): void {
    this.#ended = true;
    this.#port?.close();
  }

  consider(sighting: Sighting): void {
    if (this.#port || sighting.sid !== this.#parameters.sid || sighting.train.offsetUs === 0) return;
    if (isTarget(this.#parameters, sighting.address)) this.#follow(sighting);
  }

  #follow({ address, train, packet: { startUs, phy } }: Sighting): void {
    const { intervalUs, accessAddress } = train;
    const { timeoutUs } = this.#parameters;
    const port = (this.#port = new Port(this.#radio, 'advertising', accessAddress));
    const hopping = new Hopping(accessAddress, train.channelMap);
    const follower = new AuxFollower(port);
    const firstUs = startUs + train.offsetUs;
    const eventOf = (packet: Packet): number => Math.floor((packet.startUs - firstUs) / intervalUs);
    const maxSkip = Math.max(0, Math.ceil(timeoutUs / intervalUs) - 1 - TRIES_BEFORE_TIMEOUT);
    const skip = Math.min(this.#parameters.skip, maxSkip);
    const silence = port.clock.timer(() => this.#lose());
    silence.at(firstUs + EVENTS_TO_ESTABLISH * intervalUs);
    let nextEvent = 0;

    port.listen({
      tunedTo: (packet) =>
        follower.expects(packet) ||
        (eventOf(packet) >= nextEvent &&
          (packet.startUs - firstUs) % intervalUs <= OFFSET_SLACK_US &&
          packet.channel === hopping.channel(train.eventCounter + eventOf(packet)) &&
          PhyBit[packet.phy] === PhyBit[phy]),
      receive: (packet, rssiDbm) => {
        if (follower.expects(packet)) {
          follower.receive(packet, rssiDbm);
          return;
        }
        const pdu = decodeExtended(packet.pdu);
        if (!pdu) return;
        nextEvent = eventOf(packet) + 1 + skip;
        silence.after(timeoutUs);
        follower.abandon();
        if (!this.#established) {
          this.#established = true;
          this.#listener.established({ address, phy, intervalUs, clockAccuracyPpm: CLOCK_ACCURACY_PPM });
        }
        if (!this.#ended) follower.collect({ packet, pdu, rssiDbm }, (part) => this.#listener.received(part));
      },
    });
  }

  #lose(): void {
    this.stop();
    this.#listener.lost(this.#established ? HciStatus.connectionTimeout : HciStatus.failedToEstablish);
  }
}

/** The Advertising state (Core Vol 6, Part B, 4.4.2): repeats a set's event, and answers the requests it draws. */
import { sameAddress, type Address } from '../../address.ts';
import { ALL_DATA_CHANNELS } from '../../channel-map.ts';
import {
  MAX_HIGH_DUTY_US,
  type Advertiser,
  type AdvertiserListener,
  type AdvertisingContent,
  type AdvertisingParameters,
} from '../../radio.ts';
import { T_IFS_US } from '../air/airtime.ts';
import { ADVERTISING_ACCESS_ADDRESS, Hopping } from '../air/channels.ts';
import { EventRepeater } from '../air/event-repeater.ts';
import type { Packet, ReplyHandler } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { LinkData } from '../link/link-state.ts';
import type { OpenLink } from '../link/sim-link.ts';
import { extendedSet, legacySet, type AdvertisingSet } from './advertising-set.ts';
import { sendConnectResponse } from './connecting.ts';
import { AdvertisingDelays } from './delays.ts';
import { decodeExtended } from './extended-pdu.ts';
import { decodeLegacy, decodeRequest, type Request } from './pdu.ts';

/** Core Vol 6, Part B, 4.4.2.4.3. */
const HIGH_DUTY_INTERVAL_US = 3750;

export class SimAdvertiser implements Advertiser {
  readonly #port: Port;
  readonly #listener: AdvertiserListener;
  readonly #openLink: OpenLink;
  readonly #hopping: Hopping;
  readonly #repeater: EventRepeater;
  #parameters: AdvertisingParameters;
  #set: AdvertisingSet;
  #dataVersion = 0;
  #connecting = false;

  constructor(
    radio: Transceiver,
    parameters: AdvertisingParameters,
    listener: AdvertiserListener,
    openLink: OpenLink,
  ) {
    const { maxEvents } = parameters;
    const highDuty = parameters.legacy && parameters.directed?.highDuty;
    const intervalUs = highDuty ? HIGH_DUTY_INTERVAL_US : parameters.intervalUs;
    const durationUs = highDuty
      ? Math.min(parameters.durationUs || Infinity, MAX_HIGH_DUTY_US)
      : parameters.durationUs;
    const identity = radio.random.uint32();
    this.#port = new Port(radio, 'advertising', ADVERTISING_ACCESS_ADDRESS, parameters.txPowerDbm);
    this.#listener = listener;
    this.#openLink = openLink;
    this.#hopping = new Hopping(identity, ALL_DATA_CHANNELS);
    this.#parameters = parameters;
    try {
      this.#set = this.#compose(parameters);
    } catch (error) {
      this.stop();
      throw error;
    }
    const limit = { events: maxEvents, reached: (endUs: number) => this.#endAt(endUs + this.#set.lingerUs) };
    this.#repeater = new EventRepeater(this.#port, {
      task: 'advertise',
      intervalUs,
      delays: highDuty ? undefined : new AdvertisingDelays(() => radio.random.fork(`advertiser ${identity}`)),
      limit: maxEvents > 0 ? limit : undefined,
      packets: (startUs, eventCounter) => this.#set.event(startUs, eventCounter),
    });
    if (durationUs > 0) this.#endAt(this.#repeater.nextUs + durationUs);
  }

  get ended(): boolean {
    return this.#port.closed;
  }

  get parameters(): AdvertisingParameters {
    return this.#parameters;
  }

  update(content: Partial<AdvertisingContent>): void {
    const parameters = { ...this.#parameters, ...content };
    this.#set = this.#compose(parameters);
    this.#parameters = parameters;
    this.#repeater.measure();
  }

  stop(): void {
    this.#port.close();
  }

  #compose(parameters: AdvertisingParameters): AdvertisingSet {
    if (parameters.legacy) return legacySet(this.#port, parameters, this.#onRequest);
    const identity = { hopping: this.#hopping, dataVersion: this.#dataVersion++ };
    return extendedSet(this.#port, parameters, this.#onRequest, identity);
  }

  #endAt(timeUs: number): void {
    const end = (): void => {
      if (this.#connecting) return;
      this.stop();
      this.#listener.ended();
    };
    this.#port.clock.timer(end).at(timeUs);
  }

  readonly #onRequest: ReplyHandler = (packet, rssiDbm, answered) => {
    const request = decodeRequest(packet.pdu);
    // The address may have changed since the advertisement was sent.
    const address = (decodeLegacy(answered.pdu) ?? decodeExtended(answered.pdu))?.address;
    if (this.#connecting || !request || !address || !sameAddress(request.advertiser, address)) return;
    const { connectable, scannable, legacy, directed } = this.#parameters;
    const { sender, link } = request;
    if (directed && !sameAddress(directed.target, sender) && !directed.resolvesToTarget?.(sender)) return;
    if (!link) {
      const invited = scannable && (legacy ? !directed : !connectable);
      if (invited && this.#listener.acceptsScan?.(sender) !== false) this.#answerScan(packet, sender);
    } else if ((connectable || (legacy && directed)) && !this.#port.radio.isLinkedTo(sender)) {
      if (this.#listener.accepts(sender)) this.#accept(packet, request, link, rssiDbm);
    }
  };

  #answerScan({ endUs, channel }: Packet, scanner: Address): void {
    for (const packet of this.#set.scanResponse(endUs + T_IFS_US, channel)) this.#port.send(packet);
    this.#listener.scanRequested(scanner);
  }

  #accept(packet: Packet, request: Request, data: LinkData, rssiDbm: number): void {
    const { sender, advertiser } = request;
    const open = (): void => {
      this.stop();
      this.#openLink(
        { role: 'peripheral', localAddress: advertiser, peerAddress: sender, request: packet, data, rssiDbm },
        (link) => this.#listener.connected(link),
      );
    };
    if (this.#parameters.legacy) {
      open();
      return;
    }
    this.#connecting = true;
    this.#port.clock.timer(open).at(sendConnectResponse(this.#port, packet, request));
  }
}

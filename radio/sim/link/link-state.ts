import type { Address } from '../../address.ts';
import { SHORTEST_PACKETS, type LinkListener, type Role, type Subrate, type Timing } from '../../link.ts';
import type { Phy } from '../../phy.ts';
import { Hopping } from '../air/channels.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { Transmission } from '../air/transmission.ts';
import { Statistics } from './statistics.ts';
import { firstAnchorUs } from './timing.ts';

/** The LLData of a connection request. */
export interface LinkData {
  readonly accessAddress: number;
  readonly crcInit: Buffer;
  readonly timing: Timing;
  readonly channelMap: Buffer;
}

export interface LinkOrigin {
  readonly role: Role;
  readonly localAddress: Address;
  readonly peerAddress: Address;
  /** The connection request, and its LLData. */
  readonly request: Transmission;
  readonly data: LinkData;
  readonly rssiDbm: number;
}

/** The last thing that an end of a link does. */
export interface Ending {
  readonly reason: number;
  readonly why: string;
}

/** `baseEvent` is one of the events that are used. */
export type SubrateGrid = Subrate & { readonly baseEvent: number };

export const EVERY_EVENT: SubrateGrid = { factor: 1, continuation: 0, baseEvent: 0 };

/** What the parts of one end of a link share. Control procedures change it, and connection events obey it. */
export class LinkState {
  readonly port: Port;
  readonly isCentral: boolean;
  timing: Timing;
  hopping: Hopping;
  phy: Phy;
  peerPhy: Phy;
  /** As the ends have agreed, whatever the PHY. */
  lengths = SHORTEST_PACKETS;
  subrate = EVERY_EVENT;
  /** Central only: the peripheral may be on the old subrate or the new, so every event is used. */
  changingSubrate = false;
  /** Changes that may come before a packet is acknowledged. It must fit after them too (5.1.10.1). */
  mayBecomeCoded = false;
  comingIntervalUs = Infinity;
  peerFeatures: Buffer | undefined;
  readonly statistics: Statistics;
  rssiDbm: number;
  /** Of the latest connection event. It does not wrap; the air carries its low 16 bits. */
  eventCounter = -1;
  /** When that event began. */
  anchorUs: number;
  /** Set once this end has begun to close the link. */
  terminating = false;
  /** Set once the host has asked to disconnect. However the link then ends, this is what the host is told. */
  hostEnding: Ending | undefined;
  /** Set when the link is to end after one more packet from this side. */
  endAfterReply: Ending | undefined;
  #listener: LinkListener | undefined;

  constructor(radio: Transceiver, { role, peerAddress, request, data, rssiDbm }: LinkOrigin) {
    this.port = new Port(radio, role, data.accessAddress);
    this.port.peer = peerAddress;
    this.isCentral = role === 'central';
    this.timing = data.timing;
    this.hopping = new Hopping(data.accessAddress, data.channelMap);
    this.phy = this.peerPhy = request.phy;
    this.rssiDbm = rssiDbm;
    this.statistics = new Statistics(rssiDbm);
    this.anchorUs = firstAnchorUs(request) - data.timing.intervalUs;
    this.port.group.crcInit = data.crcInit.readUIntLE(0, data.crcInit.length);
  }

  /** Absent once the link has ended, which any call to the listener may bring about. */
  get listener(): LinkListener | undefined {
    return this.port.closed ? undefined : this.#listener;
  }

  attach(listener: LinkListener): void {
    this.#listener = listener;
  }

  /** Tells the listener something once the host's call that caused it has returned. */
  tellSoon(tell: (listener: LinkListener) => void): void {
    this.port.clock.after(0, () => {
      if (this.#listener) tell(this.#listener);
    });
  }

  /** Ends the link now, without a word to the peer. */
  close({ reason, why }: Ending): void {
    const { listener } = this;
    this.port.close();
    listener?.closed(reason, why);
  }

  /** As `close`, for an end that the host may have asked for already. */
  end(ending: Ending): void {
    this.close(this.hostEnding ?? ending);
  }
}

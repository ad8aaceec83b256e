/**
 * A train with responses (Core Vol 6, Part B, 4.4.2.12.2). Each subevent sends one packet: a connection request,
 * the oldest data queued for it, or an empty one that keeps the followers in step. The train then listens in the
 * response slots that came with the data.
 */
import type { ReceivedData } from '../../advertising-data.ts';
import { NO_BYTES } from '../../base/bytes.ts';
import type { Timer } from '../../base/clock.ts';
import type {
  PawrInvitation,
  PawrListener,
  PawrParameters,
  PawrTrain,
  SubeventData,
} from '../../periodic.ts';
import { auxiliaryPacket, type Slot } from '../advertising/chain.ts';
import { isConnectResponse, newLinkData } from '../advertising/connecting.ts';
import { decodeExtended, type ResponseTiming } from '../advertising/extended-pdu.ts';
import { encodeRequest } from '../advertising/pdu.ts';
import { T_IFS_US } from '../air/airtime.ts';
import { newAccessAddress } from '../air/channels.ts';
import { Packet } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { OpenLink } from '../link/sim-link.ts';
import type { Subevent } from './schedule.ts';
import { requireRoom, SimTrain } from './train.ts';

/** The host is asked for the data of this many subevents at a time, one subevent ahead. */
const SUBEVENTS_PER_REQUEST = 4;
const MAX_QUEUED_PER_SUBEVENT = 4;

export class SimPawrTrain extends SimTrain implements PawrTrain {
  readonly #listener: PawrListener;
  readonly #openLink: OpenLink;
  readonly #responses: ResponseTiming;
  readonly #responsePort: Port;
  readonly #timer: Timer;
  readonly #queues: SubeventData[][];
  #next: Subevent = { event: 0, subevent: 0 };
  #invitation: PawrInvitation | undefined;
  /** What has come in each slot that is being listened in, by the slot's start. */
  readonly #openSlots = new Map<number, { readonly channel: number; received?: ReceivedData }>();

  constructor(radio: Transceiver, parameters: PawrParameters, listener: PawrListener, openLink: OpenLink) {
    const { subevents, subeventIntervalUs, slotDelayUs, slotSpacingUs } = parameters;
    const responses = {
      subevents,
      subeventIntervalUs,
      slotDelayUs,
      slotSpacingUs,
      accessAddress: newAccessAddress(radio.random),
    };
    super(radio, parameters, responses);
    this.#listener = listener;
    this.#openLink = openLink;
    this.#responses = responses;
    this.#queues = Array.from({ length: subevents }, () => []);
    this.#responsePort = new Port(radio, 'advertising', responses.accessAddress);
    this.#responsePort.listen({
      tunedTo: ({ startUs, channel }) => this.#openSlots.get(startUs)?.channel === channel,
      receive: (packet, rssiDbm) => this.#receiveResponse(packet, rssiDbm),
    });
    this.#timer = this.port.clock.timer(() => this.#runSubevent());
    this.#timer.at(this.schedule.slot(this.#next).startUs);
    this.port.clock.after(0, () => this.#askForData());
  }

  queue(subevent: number, data: SubeventData): boolean {
    const packet = this.#packet(this.schedule.slot(this.#next), data.data);
    const roomUs = data.slots > 0 ? this.#responses.slotDelayUs : this.schedule.subeventUs;
    requireRoom(
      [packet],
      data.data,
      roomUs - T_IFS_US,
      data.slots > 0 ? 'the response slot delay leaves' : 'the subevent leaves',
    );
    const queue = this.#queues[subevent];
    if (!queue || queue.length >= MAX_QUEUED_PER_SUBEVENT) return false;
    queue.push(data);
    return true;
  }

  invite(invitation: PawrInvitation): () => void {
    this.#invitation = invitation;
    return () => {
      if (this.#invitation === invitation) this.#invitation = undefined;
    };
  }

  override stop(): void {
    super.stop();
    this.#responsePort.close();
  }

  #packet(slot: Slot, data: Buffer): Packet {
    return auxiliaryPacket(this.port, 'AUX_SYNC_SUBEVENT_IND', slot, { ...this.header, data });
  }

  #askForData(): void {
    const { subevent } = this.#next;
    if (subevent % SUBEVENTS_PER_REQUEST !== 0) return;
    const queues = this.#queues.slice(subevent, subevent + SUBEVENTS_PER_REQUEST);
    if (queues.some(({ length }) => length === 0)) this.#listener.dataWanted(subevent, queues.length);
  }

  #runSubevent(): void {
    const now = this.#next;
    const { event, subevent } = now;
    this.#next =
      subevent + 1 < this.#responses.subevents
        ? { event, subevent: subevent + 1 }
        : { event: event + 1, subevent: 0 };
    this.#timer.at(this.schedule.slot(this.#next).startUs);
    const granted = this.port.radio.claim('advertise');
    const invitation = this.#invitation;
    if (invitation?.subevent !== subevent) this.#sendData(now, granted);
    else if (granted) this.#sendInvitation(this.schedule.slot(now), invitation);
    if (!this.port.closed) this.#askForData();
  }

  #sendData(now: Subevent, granted: boolean): void {
    const queued = this.#queues[now.subevent]?.shift();
    if (granted) {
      this.port.radio.air.offer(this.#packet(this.schedule.slot(now), queued?.data ?? NO_BYTES));
      if (queued) this.#listenFrom(now, queued.firstSlot, queued.firstSlot + queued.slots);
    } else if (queued) {
      this.#listener.notSent(now.subevent);
    }
  }

  #listenFrom(now: Subevent, index: number, end: number): void {
    if (index >= end) return;
    const { startUs, channel } = this.schedule.responseSlot(now, index, this.#responses);
    this.#openSlots.set(startUs, { channel });
    const close = (): void => {
      const received = this.#openSlots.get(startUs)?.received;
      this.#openSlots.delete(startUs);
      this.#listenFrom(now, index + 1, end);
      this.#listener.slotEnded(now.subevent, index, received);
    };
    this.port.clock.timer(close).at(startUs + this.#responses.slotSpacingUs);
  }

  #receiveResponse(packet: Packet, rssiDbm: number): void {
    const slot = this.#openSlots.get(packet.startUs);
    const pdu = decodeExtended(packet.pdu);
    if (slot && pdu)
      slot.received = { data: pdu.data, status: 'complete', rssiDbm, txPowerDbm: pdu.txPowerDbm };
  }

  /** Core Vol 6, Part B, 4.4.2.12.2: the advertiser becomes the central. */
  #sendInvitation({ startUs, channel, phy }: Slot, invitation: PawrInvitation): void {
    const { port } = this;
    const { address, peer } = invitation;
    const data = newLinkData(port.radio, invitation.timing);
    const request = new Packet(
      port,
      startUs,
      channel,
      phy,
      encodeRequest({ sender: address, advertiser: peer, link: data }, false),
    );
    const settles = (): boolean => {
      if (this.#invitation !== invitation) return false;
      this.#invitation = undefined;
      return true;
    };
    request.winsCollisions = true;
    request.onReply = (reply, rssiDbm) => {
      if (!isConnectResponse(reply, address) || !settles()) return;
      const origin = {
        role: 'central',
        localAddress: address,
        peerAddress: peer,
        request,
        data,
        rssiDbm,
      } as const;
      this.#openLink(origin, (link) => invitation.connected(link));
    };
    port.send(request);
    // The answer is shorter than the request.
    port.clock.after(2 * (request.endUs - startUs) + T_IFS_US, () => {
      if (settles()) invitation.unanswered();
    });
  }
}

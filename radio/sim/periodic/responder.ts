/**
 * What a sync does on a train with responses (Core Vol 6, Part B, 4.4.5.2): it reports each of its subevents,
 * heard or missed, answers in response slots, and takes a connection request that names it.
 */
import type { ReceivedData } from '../../advertising-data.ts';
import { MS, type Timer } from '../../base/clock.ts';
import { TimingError, type SlotResponse, type SyncListener } from '../../periodic.ts';
import { auxiliaryPacket } from '../advertising/chain.ts';
import { sendConnectResponse } from '../advertising/connecting.ts';
import { AdvMode, decodeExtended, type ResponseTiming } from '../advertising/extended-pdu.ts';
import { decodeRequest } from '../advertising/pdu.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES, T_IFS_US } from '../air/airtime.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { OpenLink } from '../link/sim-link.ts';
import type { Schedule, Subevent } from './schedule.ts';
import { requireRoom } from './train.ts';

interface Parts {
  /** On the train's access address. */
  readonly port: Port;
  readonly schedule: Schedule;
  readonly responses: ResponseTiming;
  readonly listener: SyncListener;
  readonly openLink: OpenLink;
  /** False for an event that is skipped. */
  readonly attends: (event: number) => boolean;
}

export class Responder {
  readonly #parts: Parts;
  readonly #responsePort: Port;
  readonly #deadline: Timer;
  /** In rising order. */
  #subevents: readonly number[] = [0];
  #awaited: Subevent | undefined;
  /** The responses that wait for their slots, by the slot's start. */
  readonly #pending = new Map<number, Packet>();

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#responsePort = new Port(parts.port.radio, 'advertising', parts.responses.accessAddress);
    this.#deadline = parts.port.clock.timer(() => {
      if (this.#awaited) this.#report(this.#awaited, undefined);
    });
  }

  listensTo(subevent: number): boolean {
    return this.#subevents.includes(subevent);
  }

  listenTo(subevents: readonly number[]): void {
    this.#subevents = subevents.toSorted((a, b) => a - b);
    this.reschedule();
  }

  /** Works out again which subevent is next, so that none that is now passed over is reported as missed. */
  reschedule(): void {
    const { schedule, port } = this.#parts;
    this.#awaitAfter(schedule.at(port.clock.nowUs));
  }

  receive(now: Subevent, packet: Packet, rssiDbm: number): void {
    const pdu = decodeExtended(packet.pdu);
    if (pdu) {
      this.#report(now, { data: pdu.data, status: 'complete', rssiDbm, txPowerDbm: pdu.txPowerDbm });
    } else {
      this.#awaitAfter(now);
      this.#considerRequest(packet, rssiDbm);
    }
  }

  respond({ request, subevent, slot: index, data }: SlotResponse): void {
    const { schedule, responses } = this.#parts;
    const port = this.#responsePort;
    const { nowUs } = port.clock;
    const current = schedule.at(nowUs).event;
    const asked = current - ((current - request.eventCounter) & COUNTER_MASK);
    const event = subevent < request.subevent ? asked + 1 : asked;
    const slot = schedule.responseSlot({ event, subevent }, index, responses);
    const { startUs } = slot;
    const packet = auxiliaryPacket(port, 'AUX_SYNC_SUBEVENT_RSP', slot, { mode: AdvMode.plain, data });
    requireRoom([packet], data, responses.slotSpacingUs - T_IFS_US, 'a response slot leaves');
    if (startUs < nowUs) {
      const why = `response slot ${index} of subevent ${subevent} in event ${event & COUNTER_MASK} began ${(nowUs - startUs) / MS} ms ago`;
      throw new TimingError('too-late', why);
    }
    if (!this.#pending.has(startUs)) port.clock.timer(() => this.#send(startUs)).at(startUs);
    this.#pending.set(startUs, packet);
  }

  stop(): void {
    this.#responsePort.close();
  }

  #send(startUs: number): void {
    const port = this.#responsePort;
    const packet = this.#pending.get(startUs);
    this.#pending.delete(startUs);
    if (packet && port.radio.claim('advertise')) port.send(packet);
  }

  #report(now: Subevent, received: ReceivedData | undefined): void {
    this.#awaitAfter(now);
    this.#parts.listener.subeventEnded?.(
      { eventCounter: now.event & COUNTER_MASK, subevent: now.subevent },
      received,
    );
  }

  #awaitAfter(past: Subevent): void {
    const { schedule, attends } = this.#parts;
    const later = attends(past.event)
      ? this.#subevents.find((subevent) => subevent > past.subevent)
      : undefined;
    let event = later === undefined ? past.event + 1 : past.event;
    while (!attends(event)) event++;
    this.#awaited = { event, subevent: later ?? this.#subevents[0] ?? 0 };
    const longestUs = airtimeUs(schedule.phy, MAX_PAYLOAD_BYTES) + T_IFS_US;
    this.#deadline.at(schedule.slot(this.#awaited).startUs + Math.min(longestUs, schedule.subeventUs));
  }

  #considerRequest(packet: Packet, rssiDbm: number): void {
    const { port, listener, openLink } = this.#parts;
    const request = decodeRequest(packet.pdu);
    if (!request?.link || port.radio.isLinkedTo(request.sender)) return;
    const { sender, advertiser, link: data } = request;
    const onLink = listener.invited?.(sender, advertiser);
    if (!onLink) return;
    sendConnectResponse(port, packet, request);
    openLink(
      { role: 'peripheral', localAddress: advertiser, peerAddress: sender, request: packet, data, rssiDbm },
      onLink,
    );
  }
}

/**
 * The Synchronization state (Core Vol 6, Part B, 4.4.5). It waits to be told where the train is, has six events
 * in which to hear it first, and from then on loses it after a silence as long as its timeout.
 */
import type { Timer } from '../../base/clock.ts';
import { HciStatus } from '../../hci-status.ts';
import type { Link } from '../../link.ts';
import type { SlotResponse, Sync, SyncInfo, SyncListener, SyncTiming } from '../../periodic.ts';
import { PhyBit } from '../../phy.ts';
import type { HeardAnnouncement } from '../advertising/announcement.ts';
import { AuxFollower } from '../advertising/chain.ts';
import { decodeExtended, OFFSET_SLACK_US } from '../advertising/extended-pdu.ts';
import { decodeRequest } from '../advertising/pdu.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import type { Packet, Receiver } from '../air/packet.ts';
import { Port } from '../air/port.ts';
import type { Transceiver } from '../air/transceiver.ts';
import type { OpenLink } from '../link/sim-link.ts';
import { Responder } from './responder.ts';
import { Schedule, type Subevent } from './schedule.ts';
import { sendTransfer } from './transfer.ts';

const EVENTS_TO_ESTABLISH = 6;
/** Skipping stops early enough to leave this many tries before the timeout. */
const TRIES_BEFORE_TIMEOUT = 2;
/** What `SCA_FIELD` declares. */
const CLOCK_ACCURACY_PPM = 50;

export function infoOf({ address, sid, phy, train, responses }: HeardAnnouncement): SyncInfo {
  return {
    address,
    sid,
    phy,
    intervalUs: train.intervalUs,
    clockAccuracyPpm: CLOCK_ACCURACY_PPM,
    layout: responses,
  };
}

/** What a sync has once it knows where the train is. */
interface Found {
  readonly info: SyncInfo;
  readonly schedule: Schedule;
  readonly port: Port;
  readonly follower: AuxFollower;
  readonly silence: Timer;
  readonly responder: Responder | undefined;
}

export class SimSync implements Sync {
  readonly #radio: Transceiver;
  readonly #listener: SyncListener;
  readonly #openLink: OpenLink;
  readonly #wants: (announcement: HeardAnnouncement) => boolean;
  #timing: SyncTiming;
  #found: Found | undefined;
  #ended = false;
  /** The latest event that was heard; absent until the sync is established. */
  #heardEvent: number | undefined;

  constructor(
    radio: Transceiver,
    timing: SyncTiming,
    listener: SyncListener,
    openLink: OpenLink,
    wants: (announcement: HeardAnnouncement) => boolean,
  ) {
    this.#radio = radio;
    this.#timing = timing;
    this.#listener = listener;
    this.#openLink = openLink;
    this.#wants = wants;
  }

  get ended(): boolean {
    return this.#ended;
  }

  consider(announcement: HeardAnnouncement): void {
    if (this.#found || announcement.train.offsetUs === 0 || !this.#wants(announcement)) return;
    const schedule = new Schedule(announcement, announcement.phy, announcement.fromUs);
    const port = new Port(this.#radio, 'advertising', schedule.accessAddress);
    const attends = (event: number): boolean => this.#attends(event, schedule);
    const { responses } = schedule;
    const found = (this.#found = {
      info: infoOf(announcement),
      schedule,
      port,
      follower: new AuxFollower(port),
      silence: port.clock.timer(() => this.#lose()),
      responder:
        responses &&
        new Responder({
          port,
          schedule,
          responses,
          listener: this.#listener,
          openLink: this.#openLink,
          attends,
        }),
    });
    const event = schedule.firstEventFrom(port.clock.nowUs) + EVENTS_TO_ESTABLISH;
    found.silence.at(schedule.slot({ event, subevent: 0 }).startUs);
    port.listen(this.#receiver(found));
  }

  retime(timing: SyncTiming): void {
    this.#timing = timing;
    if (this.#heardEvent === undefined) return;
    this.#found?.silence.after(timing.timeoutUs);
    this.#found?.responder?.reschedule();
  }

  transfer(link: Link, serviceData: number): boolean {
    return (
      this.#found !== undefined && sendTransfer(link, serviceData, this.#found.info, this.#found.schedule)
    );
  }

  listenTo(subevents: readonly number[]): void {
    this.#found?.responder?.listenTo(subevents);
  }

  respond(response: SlotResponse): void {
    this.#found?.responder?.respond(response);
  }

  stop(): void {
    this.#ended = true;
    this.#found?.port.close();
    this.#found?.responder?.stop();
  }

  #attends(event: number, { intervalUs }: Schedule): boolean {
    const heard = this.#heardEvent;
    if (heard === undefined || event === heard) return true;
    const { skip, timeoutUs } = this.#timing;
    const maxSkip = Math.max(0, Math.ceil(timeoutUs / intervalUs) - 1 - TRIES_BEFORE_TIMEOUT);
    return event > heard + Math.min(skip, maxSkip);
  }

  #receiver(found: Found): Receiver {
    const { schedule, follower, responder } = found;
    return {
      tunedTo: (packet) => {
        if (follower.expects(packet)) return true;
        const now = schedule.at(packet.startUs);
        const { startUs, channel, phy } = schedule.slot(now);
        return (
          packet.startUs - startUs <= OFFSET_SLACK_US &&
          packet.channel === channel &&
          PhyBit[packet.phy] === PhyBit[phy] &&
          this.#attends(now.event, schedule) &&
          (responder?.listensTo(now.subevent) ?? true)
        );
      },
      receive: (packet, rssiDbm) => {
        if (follower.expects(packet)) follower.receive(packet, rssiDbm);
        else this.#receive(found, schedule.at(packet.startUs), packet, rssiDbm);
      },
    };
  }

  #receive(found: Found, now: Subevent, packet: Packet, rssiDbm: number): void {
    const { follower, responder } = found;
    const pdu = decodeExtended(packet.pdu);
    if (!pdu && !(responder && decodeRequest(packet.pdu))) return;
    const isFirst = this.#heardEvent === undefined;
    this.#heardEvent = now.event;
    found.schedule.align(now, packet.startUs);
    found.silence.after(this.#timing.timeoutUs);
    follower.abandon();
    if (isFirst) this.#listener.established(found.info, packet.cte?.type);
    if (this.#ended) return;
    if (responder) responder.receive(now, packet, rssiDbm);
    else if (pdu)
      follower.collect({ packet, pdu, rssiDbm }, now.event & COUNTER_MASK, (part) =>
        this.#listener.received(part),
      );
  }

  #lose(): void {
    this.stop();
    this.#listener.lost(
      this.#heardEvent === undefined ? HciStatus.failedToEstablish : HciStatus.connectionTimeout,
    );
  }
}

/** A sync that has been established: what it reports, and what the host can do with it. */
import type { Address } from '../../../radio/address.ts';
import type { ReceivedData } from '../../../radio/advertising-data.ts';
import type { Sampling } from '../../../radio/cte.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Link, LinkListener } from '../../../radio/link.ts';
import {
  slotsPerSubevent,
  type SlotResponse,
  type SubeventLayout,
  type SubeventTime,
  type Sync,
  type SyncInfo,
} from '../../../radio/periodic.ts';
import { requireCtePhy, withinTiming } from '../../core/radio-refusals.ts';
import { Refusal, requireRange } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import type { GapParts } from '../device-state/parts.ts';

interface TrainSampling extends Sampling {
  /** How many of an event's tones to sample. */
  readonly maxTones: number;
}

export class OpenSync {
  reporting: boolean;
  readonly info: SyncInfo;
  readonly radio: Sync;
  readonly #handle: number;
  readonly #parts: GapParts;
  #sampling: TrainSampling | undefined;
  #tonesInEvent = 0;
  /** Data that waits to learn whether the packets after it hold more, or only tones. */
  #heldBack: ReceivedData | undefined;

  constructor(handle: number, parts: GapParts, radio: Sync, info: SyncInfo, reporting: boolean) {
    this.#handle = handle;
    this.#parts = parts;
    this.radio = radio;
    this.info = info;
    this.reporting = reporting;
  }

  sampleTones(sampling: TrainSampling | undefined): void {
    if (sampling) requireCtePhy(this.info.phy);
    this.#sampling = sampling;
  }

  listenTo(subevents: readonly number[]): void {
    const { subevents: count } = this.#layout();
    requireRange('the number of subevents', subevents.length, 1, count);
    for (const subevent of subevents) requireRange('a subevent', subevent, 0, count - 1);
    this.radio.listenTo(subevents);
  }

  respond(response: SlotResponse): void {
    const layout = this.#layout();
    requireRange('request_subevent', response.request.subevent, 0, layout.subevents - 1);
    requireRange('response_subevent', response.subevent, 0, layout.subevents - 1);
    requireRange('response_slot', response.slot, 0, slotsPerSubevent(layout, this.info.intervalUs) - 1);
    withinTiming(() => this.radio.respond(response));
  }

  // From the radio

  received(packet: ReceivedData): void {
    const { status, cte, data } = packet;
    const held = this.#heldBack;
    this.#heldBack = undefined;
    const merges = held !== undefined && data.length === 0;
    if (held && !merges) this.#reportData(held);
    const received = merges ? { ...held, status } : packet;
    if (status === 'more' && cte) this.#heldBack = received;
    else this.#reportData(received);

    const sampling = this.#sampling;
    const report = sampling && this.#tonesInEvent < sampling.maxTones ? cte?.sample(sampling) : undefined;
    this.#tonesInEvent = status === 'more' ? this.#tonesInEvent + 1 : 0;
    if (report) this.#parts.context.report('syncIqSampled', { sync: this.#handle, report });
  }

  subeventEnded(time: SubeventTime, received: ReceivedData | undefined): void {
    const { context } = this.#parts;
    if (!context.behavior.advertising.knowsResponses) {
      if (received) this.#reportData(received);
    } else if (this.reporting) {
      context.report('subeventEnded', { ...time, sync: this.#handle, received });
    }
  }

  invited(advertiser: Address, target: Address): ((link: Link) => LinkListener) | undefined {
    const { context, connections, knownPeers, links, peers } = this.#parts;
    if (!context.behavior.advertising.knowsResponses) return undefined;
    if (!peers.isOwn(target) || peers.breaksPrivacy(advertiser) || !knownPeers.mayConnect(advertiser))
      return undefined;
    try {
      links.requireSlot();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      context.explain(`the connection request on sync ${this.#handle} is ignored: ${error.message}`);
      return undefined;
    }
    return (link) => links.open(connections.reserve(), link, undefined, this.#handle);
  }

  #reportData(received: ReceivedData): void {
    if (this.reporting) this.#parts.context.report('syncDataReceived', { sync: this.#handle, received });
  }

  #layout(): SubeventLayout {
    if (this.info.layout) return this.info.layout;
    throw new Refusal(
      hciCause(HciStatus.commandDisallowed),
      `sync ${this.#handle} follows a train without responses`,
    );
  }
}

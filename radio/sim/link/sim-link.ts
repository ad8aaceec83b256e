/**
 * One end of a connection. On the way out, bytes pass through the outbox, the transport and the connection
 * events to the air; on the way in they come back up to here, and go to a control procedure or to the host.
 */
import type { Address } from '../../address.ts';
import type { CteRequest, CteResponse } from '../../cte.ts';
import {
  HciStatus,
  type KeyId,
  type Link,
  type LinkListener,
  type PhyPreference,
  type Role,
  type Timing,
  type TimingRequest,
} from '../../link.ts';
import type { Phy } from '../../phy.ts';
import type { Packet } from '../air/packet.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { ConnectionEvents } from './connection-events.ts';
import { Control } from './control.ts';
import { Llid, LLID_MASK } from './data-pdu.ts';
import { Encryption } from './encryption.ts';
import { introduce } from './feature-exchange.ts';
import { LinkState, type LinkOrigin } from './link-state.ts';
import { Outbox } from './outbox.ts';
import { PhyUpdate } from './phy-update.ts';
import { Reassembler } from './reassembler.ts';
import { Termination } from './termination.ts';
import { ToneRequest } from './tone-request.ts';
import { Transport } from './transport.ts';
import { Updates } from './updates.ts';

export type OpenLink = (origin: LinkOrigin, onLink: (link: Link) => LinkListener) => void;

export class SimLink implements Link {
  readonly role: Role;
  readonly localAddress: Address;
  readonly peerAddress: Address;
  readonly #state: LinkState;
  readonly #outbox: Outbox;
  readonly #reassembler: Reassembler;
  readonly #events: ConnectionEvents;
  readonly #control: Control;
  readonly #termination: Termination;
  readonly #encryption: Encryption;
  readonly #updates: Updates;
  readonly #phyUpdate: PhyUpdate;
  readonly #tones: ToneRequest;

  constructor(radio: Transceiver, origin: LinkOrigin) {
    this.role = origin.role;
    this.localAddress = origin.localAddress;
    this.peerAddress = origin.peerAddress;
    const state = (this.#state = new LinkState(radio, origin));
    this.#outbox = new Outbox(state);
    this.#reassembler = new Reassembler((channel, payload) => state.listener?.received(channel, payload));
    const transport = new Transport(state, this.#outbox, (packet) => this.#receive(packet));

    const control = (this.#control = new Control(state, this.#outbox));
    this.#termination = new Termination(control);
    this.#encryption = new Encryption(control, transport, this.#termination);
    this.#updates = new Updates(control, () => this.#events.restartSupervision());
    this.#phyUpdate = new PhyUpdate(control);
    this.#tones = new ToneRequest(control);
    const agenda = {
      isIdle: () => control.isIdle && this.#tones.isIdle && this.#termination.isIdle,
      eventBegins: () => {
        control.eventBegins();
        this.#tones.eventBegins();
        this.#termination.eventBegins();
      },
    };
    this.#events = new ConnectionEvents(state, transport, agenda, origin.request);
    introduce(control);
  }

  get ended(): boolean {
    return this.#state.port.closed;
  }

  get accessAddress(): number {
    return this.#state.port.accessAddress;
  }

  get timing(): Timing {
    return this.#state.timing;
  }

  get phy(): Phy {
    return this.#state.phy;
  }

  get txOctets(): number {
    return this.#state.txOctets;
  }

  get channelMap(): Buffer {
    return this.#state.hopping.map;
  }

  get rssiDbm(): number {
    return this.#state.rssiDbm;
  }

  get queuedBytes(): number {
    return this.#outbox.queuedBytes;
  }

  attach(listener: LinkListener): void {
    this.#state.attach(listener);
  }

  close(reason: number, why: string): void {
    this.#state.close({ reason, why });
  }

  send(channel: number, payload: Buffer): void {
    if (!this.ended) this.#outbox.addData(channel, payload);
  }

  disconnect(reason: number): void {
    const ending = { reason: HciStatus.terminatedByLocalHost, why: 'this end closed the link' };
    this.#state.hostEnding = ending;
    this.#termination.terminate(reason, ending);
  }

  updateTiming(request: TimingRequest): void {
    this.#updates.updateTiming(request);
  }

  /** Moves the link to the channels that its radio allows, if this end is the central. */
  updateChannelMap(): void {
    this.#updates.updateChannelMap(this.#state.port.radio.settings.dataChannelMap);
  }

  limitEventLength(lengthUs: number): void {
    this.#events.maxEventUs = lengthUs;
  }

  useLatency(enabled: boolean): void {
    this.#events.useLatency(enabled);
  }

  setPhyPreference(preference: PhyPreference): void {
    this.#phyUpdate.preference = preference;
  }

  updatePhy(): void {
    this.#phyUpdate.request();
  }

  encrypt(ltk: Buffer, id: KeyId): void {
    this.#encryption.encrypt(ltk, id);
  }

  provideKey(ltk: Buffer | undefined): void {
    this.#encryption.provideKey(ltk);
  }

  requestCte(request: CteRequest | undefined): void {
    this.#tones.request(request);
  }

  respondWithCte(response: CteResponse | undefined): void {
    this.#tones.response = response;
  }

  #receive(packet: Packet): void {
    const llid = packet.pdu.readUInt8(0) & LLID_MASK;
    const payload = this.#encryption.open(packet.pdu);
    if (!payload) {
      this.#termination.failIntegrity(
        'a packet failed its integrity check, so the two ends hold different keys',
      );
    } else if (llid === Llid.control) {
      this.#control.receive(payload, packet);
    } else if (this.#encryption.forbidsData) {
      this.#termination.failIntegrity('the peer sent data while encryption was being started');
    } else if (llid === Llid.start) {
      this.#reassembler.start(payload);
    } else if (llid === Llid.continuation) {
      this.#reassembler.continue(payload);
    }
  }
}

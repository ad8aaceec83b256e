/**
 * One end of a connection. On the way out, bytes pass through the outbox, the transport and the connection
 * events to the air; on the way in they come back up to here, and go to a control procedure or to the host.
 */
import type { Address } from '../../address.ts';
import type { CteRequest, CteResponse } from '../../cte.ts';
import { HciStatus } from '../../hci-status.ts';
import { hasFeature, type LinkCapabilities } from '../../link-features.ts';
import type {
  DataLength,
  KeyId,
  Link,
  LinkListener,
  LinkSchedule,
  LinkStatistics,
  PhyPreference,
  Role,
  Timing,
  TimingRequest,
} from '../../link.ts';
import type { Phy } from '../../phy.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import type { Packet } from '../air/packet.ts';
import type { Transceiver } from '../air/transceiver.ts';
import { ConnectionEvents } from './connection-events.ts';
import { Control } from './control.ts';
import { DataLengthUpdate } from './data-length.ts';
import { Llid, LLID_MASK } from './data-pdu.ts';
import { Encryption } from './encryption.ts';
import { FeatureExchange } from './feature-exchange.ts';
import { LinkState, type LinkOrigin } from './link-state.ts';
import { Outbox } from './outbox.ts';
import { requestParameters, serveParameterRequests } from './parameter-request.ts';
import { PhyUpdate } from './phy-update.ts';
import { PowerControl } from './power-control.ts';
import { Reassembler } from './reassembler.ts';
import { Subrating } from './subrating.ts';
import { Termination } from './termination.ts';
import { ToneRequest } from './tone-request.ts';
import { Transport } from './transport.ts';
import { Updates } from './updates.ts';

export type OpenLink = (origin: LinkOrigin, onLink: (link: Link) => LinkListener) => void;

export class SimLink implements Link {
  readonly role: Role;
  readonly localAddress: Address;
  readonly peerAddress: Address;
  /** For procedures that are written elsewhere. */
  readonly control: Control;
  power: PowerControl | undefined;
  subrating: Subrating | undefined;
  readonly #state: LinkState;
  readonly #outbox: Outbox;
  readonly #reassembler: Reassembler;
  readonly #events: ConnectionEvents;
  readonly #termination: Termination;
  readonly #encryption: Encryption;
  readonly #updates: Updates;
  readonly #phyUpdate: PhyUpdate;
  readonly #tones: ToneRequest;
  readonly #features: FeatureExchange;
  readonly #lengths: DataLengthUpdate;

  constructor(radio: Transceiver, origin: LinkOrigin) {
    this.role = origin.role;
    this.localAddress = origin.localAddress;
    this.peerAddress = origin.peerAddress;
    const state = (this.#state = new LinkState(radio, origin));
    this.#outbox = new Outbox(state);
    this.#reassembler = new Reassembler((channel, payload) => state.listener?.received(channel, payload));
    const transport = new Transport(state, this.#outbox, (packet) => this.#receive(packet));

    const control = (this.control = new Control(state, this.#outbox));
    this.#termination = new Termination(control);
    this.#encryption = new Encryption(control, transport, this.#termination);
    this.#updates = new Updates(control, () => this.#events.retime());
    this.#phyUpdate = new PhyUpdate(control);
    this.#tones = new ToneRequest(control);
    this.#features = new FeatureExchange(control);
    this.#lengths = new DataLengthUpdate(control);
    control.on('LL_PING_REQ', () => control.send('LL_PING_RSP', []));
    if (state.isCentral) serveParameterRequests(control, (request) => this.updateTiming(request));
    const procedures = {
      isIdle: () =>
        control.isIdle && this.#tones.isIdle && !state.terminating && this.power?.isIdle !== false,
      eventBegins: () => {
        control.eventBegins();
        this.#tones.eventBegins();
        this.power?.eventBegins();
        this.#termination.eventBegins();
      },
    };
    this.#events = new ConnectionEvents(state, transport, procedures, origin.request.endUs);
    this.#startOpeningProcedures();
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
    return this.#state.lengths.txOctets;
  }

  get dataLength(): DataLength {
    return this.#lengths.effective;
  }

  get peerFeatures(): Buffer | undefined {
    return this.#state.peerFeatures;
  }

  get peerVersion(): Buffer | undefined {
    return this.#features.peerVersion;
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

  drop(): void {
    const state = this.#state;
    const ending = {
      reason: HciStatus.terminatedByLocalHost,
      why: 'this end dropped the link without telling the peer',
    };
    state.tellSoon(() => state.close(ending));
  }

  updateTiming(request: TimingRequest): void {
    if (this.#state.isCentral) this.#updates.updateTiming(request);
    else requestParameters(this.control, request);
  }

  rejectTiming(status: number): void {
    this.control.reject('LL_CONNECTION_PARAM_REQ', status);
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

  setCapabilities(capabilities: LinkCapabilities): void {
    const { features } = (this.#features.capabilities = capabilities);
    if (hasFeature(features, 'powerControl')) this.power = new PowerControl(this.control);
    if (hasFeature(features, 'subrating'))
      this.subrating = new Subrating(this.control, () => this.#events.retime());
  }

  setDataLength(txOctets: number, txTimeUs?: number): void {
    this.#lengths.set(txOctets, txTimeUs);
  }

  readFeatures(): void {
    this.#features.readFeatures();
  }

  readVersion(): void {
    this.#features.readVersion();
  }

  medianRssiDbm(): number {
    return this.#awake().statistics.medianRssiDbm;
  }

  statistics(reset: boolean): LinkStatistics {
    return this.#awake().statistics.read(reset);
  }

  schedule(): LinkSchedule {
    const { port, timing, hopping, phy, peerPhy, isCentral, eventCounter, anchorUs } = this.#awake();
    return {
      accessAddress: port.accessAddress,
      crcInit: port.group.crcInit,
      intervalUs: timing.intervalUs,
      timeoutUs: timing.timeoutUs,
      phys: isCentral ? { central: phy, peripheral: peerPhy } : { central: peerPhy, peripheral: phy },
      channelMap: hopping.map,
      channel: hopping.channel(eventCounter + 1),
      eventCounter: (eventCounter + 1) & COUNTER_MASK,
      startUs: anchorUs + timing.intervalUs,
    };
  }

  /** The state, with the events that passed in sleep counted. */
  #awake(): LinkState {
    this.#state.port.wake();
    return this.#state;
  }

  /** The data length always comes second: by then the hosts have exchanged their MTUs, as on the chip. */
  #startOpeningProcedures(): void {
    const { isCentral, port } = this.#state;
    const { featureExchangeAsCentral, featureExchangeAsPeripheral } = port.radio.settings;
    if (isCentral ? featureExchangeAsCentral : featureExchangeAsPeripheral) this.readFeatures();
    if (!isCentral) return;
    if (!featureExchangeAsCentral) this.#features.exchangeVersions();
    this.#lengths.exchange();
    if (featureExchangeAsCentral) this.#features.exchangeVersions();
  }

  #receive(packet: Packet): void {
    const llid = packet.pdu.readUInt8(0) & LLID_MASK;
    const payload = this.#encryption.open(packet.pdu);
    if (!payload) {
      this.#termination.failIntegrity(
        'a packet failed its integrity check, so the two ends hold different keys',
      );
    } else if (llid === Llid.control) {
      this.control.receive(payload, packet);
    } else if (this.#encryption.forbidsData) {
      this.#termination.failIntegrity('the peer sent data while encryption was being started');
    } else if (llid === Llid.start) {
      this.#reassembler.start(payload);
    } else if (llid === Llid.continuation) {
      this.#reassembler.continue(payload);
    }
  }
}

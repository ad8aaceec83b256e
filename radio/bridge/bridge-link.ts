/** A link of the real adapter, as the stack sees it. The backend holds the link itself. */
import type { Address } from '../address.ts';
import type { CteRequest, CteResponse } from '../cte.ts';
import { HciStatus } from '../hci-status.ts';
import {
  Channel,
  L2CAP_HEADER_BYTES,
  MAX_OCTETS,
  MAX_PACKET_US,
  SHORTEST_PACKETS,
  type KeyId,
  type Link,
  type LinkListener,
  type PhyPreference,
  type Role,
  type Timing,
  type TimingRequest,
} from '../link.ts';
import { PhyBit, type Phy } from '../phy.ts';
import { cannot, checkPairing, requireHci } from './limits.ts';
import type { Adapter, LinkEvents, LinkOrigin, Request } from './messages.ts';
import { Procedure } from './procedure.ts';

/** How HCI says that there is no reading (Core Vol 4, Part E, 7.5.4). */
const RSSI_NOT_AVAILABLE = 127;

export class BridgeLink implements Link {
  readonly role: Role;
  readonly localAddress: Address;
  readonly peerAddress: Address;
  timing: Timing;
  phy: Phy = '1m';
  dataLength = SHORTEST_PACKETS;
  peerFeatures: Buffer | undefined;
  rssiDbm = RSSI_NOT_AVAILABLE;
  queuedBytes = 0;
  /** These are there only if the adapter can do them. */
  readonly setDataLength?: (txOctets: number, txTimeUs?: number) => void;
  readonly readFeatures?: () => void;
  readonly #id: number;
  readonly #adapter: Adapter;
  readonly #queuedSizes: number[] = [];
  readonly #timingUpdate = new Procedure();
  readonly #phyUpdate = new Procedure();
  /** Absent once the link has closed, since a backend that is started again uses the same numbers. */
  #request: ((request: Request) => void) | undefined;
  #preferredPhys: number = PhyBit['1m'];
  #awaitsFeatures = true;
  #dataLengthChosen = false;

  constructor(
    origin: LinkOrigin,
    localAddress: Address,
    adapter: Adapter,
    request: (request: Request) => void,
  ) {
    this.role = origin.role;
    this.localAddress = localAddress;
    this.peerAddress = origin.peer;
    this.timing = origin.timing;
    this.#id = origin.id;
    this.#adapter = adapter;
    this.#request = request;
    if (adapter.path === 'api') return;
    if (adapter.hasDataLength)
      this.setDataLength = (octets, timeUs = MAX_PACKET_US) => {
        this.#dataLengthChosen = true;
        this.#request?.(['setDataLength', this.#id, octets, timeUs]);
      };
    this.readFeatures = () => {
      this.#awaitsFeatures = true;
      this.#request?.(['readFeatures', this.#id]);
    };
  }

  get txOctets(): number {
    return this.dataLength.txOctets;
  }

  get channelMap(): Buffer {
    return cannot('read the channel map');
  }

  send(channel: number, payload: Buffer): void {
    if (channel === Channel.smp) checkPairing(this.#adapter, this.role);
    else if (channel !== Channel.att) requireHci(this.#adapter, 'ask for connection parameters');
    const size = L2CAP_HEADER_BYTES + payload.length;
    this.#queuedSizes.push(size);
    this.queuedBytes += size;
    this.#request?.(['send', this.#id, channel, payload]);
  }

  disconnect(reason: number): void {
    this.#request?.(['disconnect', this.#id, reason]);
  }

  updateTiming(request: TimingRequest): void {
    requireHci(this.#adapter, 'change connection parameters');
    this.#timingUpdate.request(() => this.#request?.(['updateTiming', this.#id, request]));
  }

  limitEventLength(): void {
    // A hint, in HCI too: the adapter schedules its own events.
  }

  useLatency(enabled: boolean): void {
    if (!enabled) cannot('make the adapter ignore the peripheral latency');
  }

  setPhyPreference({ preferred }: PhyPreference): void {
    this.#preferredPhys = preferred;
  }

  updatePhy(): void {
    requireHci(this.#adapter, 'change the PHY');
    const phys = this.#preferredPhys & this.#adapter.phys;
    if (phys === 0) cannot('change to that PHY, which the adapter lacks');
    this.#phyUpdate.request(() => this.#request?.(['updatePhy', this.#id, phys]));
  }

  encrypt(ltk: Buffer, id: KeyId): void {
    requireHci(this.#adapter, 'encrypt');
    this.#request?.(['encrypt', this.#id, ltk, id]);
  }

  provideKey(ltk: Buffer | undefined): void {
    this.#request?.(['provideKey', this.#id, ltk]);
  }

  requestCte(request: CteRequest | undefined): void {
    if (request) cannot('ask for a constant tone extension');
  }

  respondWithCte(response: CteResponse | undefined): void {
    if (response) cannot('send a constant tone extension');
  }

  /** A controller sends 27 bytes at a time until its host asks for more. The chip asks by itself. */
  applyDefaultDataLength(): void {
    if (!this.#dataLengthChosen) this.setDataLength?.(MAX_OCTETS);
  }

  /** Turns the backend's messages into this link's state and its listener's calls. */
  events(listener: LinkListener, onClosed: () => void): LinkEvents {
    return {
      received: (channel, payload) => listener.received(channel, payload),
      sent: () => {
        this.queuedBytes -= this.#queuedSizes.shift() ?? 0;
        listener.sent();
      },
      timingUpdated: (outcome) => {
        this.#timingUpdate.completed();
        if (typeof outcome !== 'number') this.timing = outcome;
        if (typeof outcome === 'number' && this.role === 'peripheral') listener.timingRefused?.(outcome);
        else listener.timingChanged();
      },
      phyUpdated: (phy = this.phy) => {
        this.phy = phy;
        this.#phyUpdate.completed();
        listener.phyUpdated();
      },
      dataLengthChanged: (dataLength) => {
        const before = this.txOctets;
        this.dataLength = dataLength;
        if (this.txOctets !== before) listener.txOctetsChanged();
        listener.dataLengthChanged?.();
      },
      featuresRead: (outcome) => {
        if (typeof outcome !== 'number') this.peerFeatures = outcome;
        if (!this.#awaitsFeatures) return;
        this.#awaitsFeatures = false;
        listener.featuresRead?.(typeof outcome === 'number' ? outcome : HciStatus.success);
      },
      rssiRead: (rssiDbm) => {
        this.rssiDbm = rssiDbm;
      },
      keyRequested: (id) => listener.keyRequested(id),
      encryptionChanged: (status) => listener.encryptionChanged(status),
      closed: (reason, why) => {
        this.#request = undefined;
        onClosed();
        listener.closed(reason, why);
      },
    };
  }
}

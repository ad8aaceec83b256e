/** One connection, as the host stack sees it. The rules at the top of radio.ts hold here too. */
import type { Address } from './address.ts';
import { pack, uint16 } from './base/bytes.ts';
import type { CteRequest, CteResponse, IqReport } from './cte.ts';
import type { LinkCapabilities } from './link-features.ts';
import type { Phy } from './phy.ts';

export type Role = 'central' | 'peripheral';

/** The fixed L2CAP channels of an LE link (Core Vol 3, Part A, 2.1). */
export const Channel = { att: 0x04, signaling: 0x05, smp: 0x06 } as const;
/** An L2CAP packet's length and channel. */
export const L2CAP_HEADER_BYTES = 4;

export const CONNECTION_INTERVAL_UNIT_US = 1250;
export const SUPERVISION_TIMEOUT_UNIT_US = 10_000;
/** The unit of advertising and scan timing, and of a connection event's length. */
export const SLOT_US = 625;

/** What every simulated radio declares: 31 to 50 ppm. */
export const SLEEP_CLOCK_ACCURACY = 5;

export interface Timing {
  readonly intervalUs: number;
  readonly latency: number;
  readonly timeoutUs: number;
}

/** Interval, latency and timeout, as both HCI and the link layer carry them. */
export function timingBytes({ intervalUs, latency, timeoutUs }: Timing): Buffer {
  return pack(
    uint16(intervalUs / CONNECTION_INTERVAL_UNIT_US),
    uint16(latency),
    uint16(timeoutUs / SUPERVISION_TIMEOUT_UNIT_US),
  );
}

/** The reverse of `timingBytes`. */
export function timingAt(bytes: Buffer, offset: number): Timing {
  return {
    intervalUs: bytes.readUInt16LE(offset) * CONNECTION_INTERVAL_UNIT_US,
    latency: bytes.readUInt16LE(offset + 2),
    timeoutUs: bytes.readUInt16LE(offset + 4) * SUPERVISION_TIMEOUT_UNIT_US,
  };
}

/** The simulated radio picks the longest interval that the request allows, as the chip does. */
export interface TimingRequest {
  readonly minIntervalUs: number;
  readonly maxIntervalUs: number;
  readonly latency: number;
  readonly timeoutUs: number;
}

/** Both are sets of `PhyBit`. */
export interface PhyPreference {
  /** What this end asks for. */
  readonly preferred: number;
  /** What it agrees to when the peer asks. */
  readonly accepted: number;
  /** The rate that it sends at on the Coded PHY. */
  readonly coding: 'coded-s8' | 'coded-s2';
}

/** The range of the largest payload that a link carries, without the MIC, and of the time that it may take. */
export const MIN_OCTETS = 27;
export const MAX_OCTETS = 251;
export const MIN_PACKET_US = 328;
export const MAX_PACKET_US = 17_040;

/** The largest packets in each direction. */
export interface DataLength {
  readonly txOctets: number;
  readonly txTimeUs: number;
  readonly rxOctets: number;
  readonly rxTimeUs: number;
}

/** What a link starts with. */
export const SHORTEST_PACKETS: DataLength = {
  txOctets: MIN_OCTETS,
  txTimeUs: MIN_PACKET_US,
  rxOctets: MIN_OCTETS,
  rxTimeUs: MIN_PACKET_US,
};

export interface LinkStatistics {
  /** Both are absent until a packet has come. */
  readonly minRssiDbm: number | undefined;
  readonly maxRssiDbm: number | undefined;
  /** The events that this end took part in, and those of them with no packet from the peer, and with no error. */
  readonly events: number;
  readonly missedEvents: number;
  readonly successfulEvents: number;
  readonly crcErrors: number;
}

/** What it takes to follow a link on the air. */
export interface LinkSchedule {
  readonly accessAddress: number;
  readonly crcInit: number;
  readonly intervalUs: number;
  readonly timeoutUs: number;
  readonly phys: Readonly<Record<Role, Phy>>;
  readonly channelMap: Buffer;
  /** These three are of one connection event. */
  readonly channel: number;
  readonly eventCounter: number;
  readonly startUs: number;
}

export const RAND_BYTES = 8;
/** Rand and EDIV. */
export const KEY_ID_BYTES = RAND_BYTES + 2;

/** Names a long-term key to the peripheral. Both are zero for a key from Secure Connections. */
export interface KeyId {
  readonly ediv: number;
  /** `RAND_BYTES` long, in wire order. */
  readonly rand: Buffer;
}

export interface Link {
  readonly role: Role;
  /** The addresses that were on the air when the link opened. */
  readonly localAddress: Address;
  readonly peerAddress: Address;
  readonly timing: Timing;
  /** The PHY that this end sends on. */
  readonly phy: Phy;
  /** The largest payload that this end may put in one packet. */
  readonly txOctets: number;
  /** 37 bits in 5 bytes. */
  readonly channelMap: Buffer;
  /** Of the latest packet received. */
  readonly rssiDbm: number;
  /** The size of the L2CAP packets, headers included, that the peer has not yet acknowledged in full. */
  readonly queuedBytes: number;

  /** Queues one L2CAP packet. Packets arrive whole and in order, or the link closes. */
  send(channel: number, payload: Buffer): void;
  /** Tells the peer `reason`. The listener's `closed` follows, with `terminatedByLocalHost`. */
  disconnect(reason: number): void;

  /** `timingChanged` follows. A peripheral only asks, so it may get `timingRefused` instead. */
  updateTiming(request: TimingRequest): void;
  /** Ends each connection event after this long, though never before one exchange. */
  limitEventLength(lengthUs: number): void;
  /** Peripheral only: whether to sleep through the events that the latency allows. It does at first. */
  useLatency(enabled: boolean): void;
  setPhyPreference(preference: PhyPreference): void;
  /** Asks the peer for the preferred PHY. `phyUpdated` follows, even if nothing changed. */
  updatePhy(): void;

  /** Central only. `ltk` is in wire order. An encrypted link pauses and starts again with the new key. */
  encrypt(ltk: Buffer, id: KeyId): void;
  /** Peripheral only: the answer to `keyRequested`; undefined if there is no such key. */
  provideKey(ltk: Buffer | undefined): void;

  /** For both, undefined turns it off. */
  requestCte(request: CteRequest | undefined): void;
  respondWithCte(response: CteResponse | undefined): void;

  // A link through an adapter may lack any of the rest.

  readonly dataLength?: DataLength;
  /** 8 bytes and the 5 of LL_VERSION_IND; absent until the peer has told them. */
  readonly peerFeatures?: Buffer | undefined;
  readonly peerVersion?: Buffer | undefined;
  /** Each is there once `setCapabilities` has named its feature. */
  readonly power?: LinkPower | undefined;
  readonly subrating?: LinkSubrating | undefined;

  /** To be called as the link opens. */
  setCapabilities?(capabilities: LinkCapabilities): void;
  /** Sets the most that this end wants to send. As the link opens, that changes the opening exchange. */
  setDataLength?(txOctets: number, txTimeUs?: number): void;
  /** `featuresRead` follows. */
  readFeatures?(): void;
  /** `versionRead` follows. */
  readVersion?(): void;
  /** Central only: turns down what `timingRequested` asked for, with an HCI status. */
  rejectTiming?(status: number): void;
  /** Ends the link without a word to the peer. The listener's `closed` follows, with `terminatedByLocalHost`. */
  drop?(): void;
  /** Of the last seven packets. */
  medianRssiDbm?(): number;
  statistics?(reset: boolean): LinkStatistics;
  /** Names the next connection event. */
  schedule?(): LinkSchedule;
}

export interface LinkListener {
  received(channel: number, payload: Buffer): void;
  /** The peer has acknowledged the oldest queued L2CAP packet. */
  sent(): void;
  timingChanged(): void;
  txOctetsChanged(): void;
  phyUpdated(): void;
  keyRequested(id: KeyId): void;
  /** Encryption has started, or with a non-zero HCI status has not. */
  encryptionChanged(status: number): void;
  iqSampled(report: IqReport): void;
  /** The peer turned a CTE request down with this HCI status. */
  cteRefused(status: number): void;
  /** In either direction. */
  dataLengthChanged?(): void;
  /** `peerFeatures` is known, or with a non-zero HCI status is not. The first call comes unasked. */
  featuresRead?(status: number): void;
  versionRead?(): void;
  /** The peripheral asks. Answer with `updateTiming` or `rejectTiming`; without this method it is granted. */
  timingRequested?(request: TimingRequest): void;
  timingRefused?(status: number): void;
  powerChanged?(level: PowerLevel): void;
  peerPowerChanged?(level: PowerLevel): void;
  /** With no level, `status` says why. */
  peerPowerRead?(status: number, phy: Phy, level?: PowerLevel): void;
  subrateChanged?(): void;
  subrateRefused?(status: number): void;
  /** The last call. `reason` is an HCI status, and `why` says in words what happened. */
  closed(reason: number, why: string): void;
}

// Power control

export interface PowerLevel {
  readonly phy: Phy;
  readonly levelDbm: number;
  /** The change that led to it. */
  readonly deltaDb: number;
  readonly atMinimum: boolean;
  readonly atMaximum: boolean;
}

export interface RssiRange {
  readonly minDbm: number;
  readonly maxDbm: number;
}

/** On each PHY, the strength at which power control keeps the peer's signal. */
export type GoldenRanges = Readonly<Record<Phy, RssiRange>>;

/** One level serves all PHYs. It starts at the radio's setting, which is also the most that it can be. */
export interface LinkPower {
  readonly levelDbm: number;
  readonly maxDbm: number;
  /** How far down the peer can ask for. */
  minDbm: number;
  /** In place of the default ones. */
  goldenRanges: GoldenRanges | undefined;
  readonly readingPeer: boolean;
  /** Keeps to this level, whatever the peer asks for. `powerChanged` follows if it is a new one. */
  fix(levelDbm: number): void;
  /** One at a time. `peerPowerRead` follows. */
  readPeer(phy: Phy): void;
  /** Whether to ask the peer for more or less when its signal is too weak or too strong. */
  regulatePeer(enabled: boolean): void;
}

// Subrating

export const MAX_SUBRATE_FACTOR = 500;

export interface SubrateRequest {
  readonly minFactor: number;
  readonly maxFactor: number;
  /** In subrated events. */
  readonly maxLatency: number;
  readonly continuation: number;
  readonly timeoutUs: number;
}

/** The link uses every `factor`th event, and the `continuation` events after one that carried data. */
export interface Subrate {
  readonly factor: number;
  readonly continuation: number;
}

export interface LinkSubrating {
  readonly current: Subrate;
  /** Central only: the bounds of what it grants. Without them it grants nothing. */
  acceptable: SubrateRequest | undefined;
  /** A central makes the change, and a peripheral asks for it. `subrateChanged` or `subrateRefused` follows. */
  request(request: SubrateRequest): void;
}

// Listening in on a link between two other devices.

export interface AnalyzerParameters extends LinkSchedule {
  /** Given for Channel Selection Algorithm #1 alone. */
  readonly hopIncrement: number | undefined;
}

export interface AnalyzerListener {
  /** The strength of each end's first packet in one connection event. At least one of them was heard. */
  measured(centralRssiDbm: number | undefined, peripheralRssiDbm: number | undefined): void;
  /** The last call. `reason` is an HCI status. */
  lost(reason: number, why: string): void;
}

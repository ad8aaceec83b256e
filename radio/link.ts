/** One connection, as the host stack sees it. The rules at the top of radio.ts hold here too. */
import type { Address } from './address.ts';
import { pack, uint16 } from './base/bytes.ts';
import type { CteRequest, CteResponse, IqReport } from './cte.ts';
import type { Phy } from './phy.ts';

export type Role = 'central' | 'peripheral';

/** The fixed L2CAP channels of an LE link (Core Vol 3, Part A, 2.1). */
export const Channel = { att: 0x04, signaling: 0x05, smp: 0x06 } as const;
/** An L2CAP packet's length and channel. */
export const L2CAP_HEADER_BYTES = 4;

/** The controller's error codes that are named in this project (Core Vol 1, Part F). */
export const HciStatus = {
  success: 0x00,
  unknownCommand: 0x01,
  unknownConnection: 0x02,
  hardwareFailure: 0x03,
  authenticationFailure: 0x05,
  keyMissing: 0x06,
  memoryCapacityExceeded: 0x07,
  connectionTimeout: 0x08,
  connectionLimitExceeded: 0x09,
  connectionAlreadyExists: 0x0b,
  commandDisallowed: 0x0c,
  unsupportedParameter: 0x11,
  invalidParameters: 0x12,
  remoteUserTerminated: 0x13,
  remoteLowResources: 0x14,
  remotePowerOff: 0x15,
  terminatedByLocalHost: 0x16,
  unsupportedRemoteFeature: 0x1a,
  invalidLlParameters: 0x1e,
  unspecified: 0x1f,
  unsupportedLlParameter: 0x20,
  llResponseTimeout: 0x22,
  llProcedureCollision: 0x23,
  instantPassed: 0x28,
  differentTransactionCollision: 0x2a,
  unacceptableParameters: 0x3b,
  micFailure: 0x3d,
  failedToEstablish: 0x3e,
  cancelledByHost: 0x44,
} as const;

export const CONNECTION_INTERVAL_UNIT_US = 1250;
export const SUPERVISION_TIMEOUT_UNIT_US = 10_000;
/** The unit of advertising and scan timing, and of a connection event's length. */
export const SLOT_US = 625;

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

export const RAND_BYTES = 8;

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

  /** Central only; a peripheral asks through L2CAP signaling. `timingChanged` follows. */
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
  /** The last call. `reason` is an HCI status, and `why` says in words what happened. */
  closed(reason: number, why: string): void;
}

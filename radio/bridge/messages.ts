/**
 * What the bridge and its adapter's backend say to each other. Each message is a call of a method named here, so
 * that it can also pass between processes.
 */
import type { Address } from '../address.ts';
import type { DataLength, KeyId, Role, Timing, TimingRequest } from '../link.ts';
import type { Phy } from '../phy.ts';
import type { AdvertisingParameters, Direction, ScanParameters } from '../radio.ts';

/** How the backend reaches the adapter: by HCI, or through the public APIs of noble and bleno. */
export type Path = 'hci' | 'api';

export interface Adapter {
  readonly path: Path;
  /** Absent where the system keeps it to itself. */
  readonly address: Address | undefined;
  /** On the HCI path: whether the system's own stack uses it too. */
  readonly shared: boolean;
  /** The set of `PhyBit` that links can change to. */
  readonly phys: number;
  readonly hasDataLength: boolean;
  /** Why it cannot be a peripheral, if it cannot. */
  readonly cannotAdvertise: string | undefined;
}

export type Advertisement = Pick<
  AdvertisingParameters,
  'connectable' | 'scannable' | 'intervalUs' | 'channelMap' | 'data' | 'scanResponse'
> & { readonly directed: Pick<Direction, 'target' | 'highDuty'> | undefined };
export type Scan = Pick<ScanParameters, 'active' | 'intervalUs' | 'windowUs'>;

export interface Attempt {
  readonly peer: Address;
  readonly timing: TimingRequest;
}

export interface Report {
  readonly address: Address;
  readonly target?: Address | undefined;
  readonly connectable: boolean;
  readonly scannable: boolean;
  readonly isScanResponse: boolean;
  readonly data: Buffer;
  readonly rssiDbm: number;
}

/** A service of the local database, for the path on which the system is the GATT server. */
export interface ServiceOutline {
  readonly uuid: Buffer;
  readonly characteristics: readonly CharacteristicOutline[];
}

export interface CharacteristicOutline {
  readonly uuid: Buffer;
  readonly properties: number;
  readonly valueHandle: number;
  readonly configurationHandle: number | undefined;
  /** Those whose value never changes. */
  readonly descriptors: readonly { readonly uuid: Buffer; readonly value: Buffer }[];
}

/** A link's number is never used again by the same backend. */
export interface LinkOrigin {
  readonly id: number;
  readonly role: Role;
  readonly peer: Address;
  readonly timing: Timing;
}

/**
 * What a backend does on every path. The first three replace what was asked before, and undefined means
 * stop. A call for a link that has closed is ignored.
 */
export interface Backend {
  advertise(advertisement: Advertisement | undefined): void;
  scan(scan: Scan | undefined): void;
  connect(attempt: Attempt | undefined): void;
  send(link: number, channel: number, payload: Buffer): void;
  disconnect(link: number, reason: number): void;
}

/** What it does on the HCI path alone. */
export interface LinkControl {
  updateTiming(link: number, request: TimingRequest): void;
  updatePhy(link: number, phys: number): void;
  setDataLength(link: number, txOctets: number, txTimeUs: number): void;
  readFeatures(link: number): void;
  encrypt(link: number, ltk: Buffer, id: KeyId): void;
  provideKey(link: number, ltk: Buffer | undefined): void;
}

/** What it does on the API path alone. */
export interface Serving {
  serve(services: readonly ServiceOutline[]): void;
}

/** The stack reads a link's RSSI without waiting, so it is sent a new reading this often. */
export const RSSI_INTERVAL_MS = 1000;

export interface LinkEvents {
  received(channel: number, payload: Buffer): void;
  sent(): void;
  /** A number is the HCI status of an update that failed. */
  timingUpdated(outcome: Timing | number): void;
  /** Undefined means that the update failed. */
  phyUpdated(phy: Phy | undefined): void;
  dataLengthChanged(dataLength: DataLength): void;
  /** A number is the HCI status of an exchange that failed. */
  featuresRead(outcome: Buffer | number): void;
  rssiRead(rssiDbm: number): void;
  keyRequested(id: KeyId): void;
  encryptionChanged(status: number): void;
  closed(reason: number, why: string): void;
}

export interface AdapterEvents {
  heard(report: Report): void;
  advertisingEnded(): void;
  opened(origin: LinkOrigin): void;
  onLink(link: number, event: Call<LinkEvents>): void;
}

export interface ProcessEvents {
  ready(adapter: Adapter): void;
  info(message: string): void;
  warn(message: string): void;
  /** The last call: what is wrong, and what to do about it. */
  failed(problem: string): void;
  fromAdapter(event: Call<AdapterEvents>): void;
}

export type Call<Methods> = {
  [Name in keyof Methods]: Methods[Name] extends (...args: infer Args) => void ? [Name, ...Args] : never;
}[keyof Methods];

export type Request = Call<Backend & LinkControl & Serving>;

export function deliver<Methods extends object>(target: Methods, [name, ...args]: Call<Methods>): void {
  Reflect.apply(target[name] as () => void, target, args);
}

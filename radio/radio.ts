/**
 * The line between host stack and controller, where HCI would run. The simulated radio and the bridge to a
 * real adapter both implement it.
 *
 * Two rules hold throughout. A listener is never called from inside the call that set it up, and never after
 * its activity was stopped. A buffer that crosses the line is not changed afterwards by either side.
 */
import type { Address, Target } from './address.ts';
import type { ReceivedData } from './advertising-data.ts';
import type { Cte, CteSampling, IqReport } from './cte.ts';
import type { AnalyzerListener, AnalyzerParameters, Link, LinkListener, TimingRequest } from './link.ts';
import type {
  PawrListener,
  PawrParameters,
  PawrTrain,
  PeriodicParameters,
  PeriodicTrain,
  Sync,
  SyncListener,
  SyncParameters,
  SyncTransfer,
  Train,
} from './periodic.ts';
import type { Phy } from './phy.ts';

/** Thrown by a radio that cannot do what was asked. Its message says why. */
export class Unsupported extends Error {}

export interface Activity {
  stop(): void;
}

export interface Radio {
  advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser;
  /** Starts a periodic train. Scanners find it once an advertiser names it as its `train`. */
  advertisePeriodically(parameters: PeriodicParameters): PeriodicTrain;
  /** The same, for a train with responses. */
  advertiseWithResponses?(parameters: PawrParameters, listener: PawrListener): PawrTrain;
  scan(parameters: ScanParameters, onReport: (report: AdvertisingReport) => void): Scanner;
  /** Tries until a link opens or the activity is stopped. */
  connect(parameters: ConnectParameters, onLink: (link: Link) => LinkListener): Activity;
  /** Follows a periodic train. It can be found only while a scan runs. */
  synchronize(parameters: SyncParameters, listener: SyncListener): Sync;
  /** Takes the sync transfers that come over a link from now on. Until then the peer is told that they are unknown. */
  receiveSyncTransfers?(link: Link, onTransfer: (transfer: SyncTransfer) => void): void;
  /** Follows a connection between two other devices. */
  analyzeConnection?(parameters: AnalyzerParameters, listener: AnalyzerListener): Activity;
  transmitTest(parameters: TransmitTestParameters): RadioTest;
  receiveTest(parameters: ReceiveTestParameters, onIq: (report: IqReport) => void): RadioTest;

  /** Changes the settings that are given, and keeps the others. */
  configure(settings: Partial<RadioSettings>): void;
  packetCounters(reset: boolean): PacketCounters;
  coexCounters(reset: boolean): CoexCounters;
  /** Drops every activity and link without a word to anyone, and restores settings and counters. */
  reset(): void;
}

// Advertising

/** What may change while an advertiser runs. */
export interface AdvertisingContent {
  readonly address: Address;
  readonly data: Buffer;
  readonly scanResponse: Buffer;
  readonly train: Train | undefined;
  /** The tone that the vendor's own direction finding appends to each extended advertisement. */
  readonly cte?: Cte | undefined;
}

export interface AdvertisingParameters extends AdvertisingContent {
  readonly legacy: boolean;
  readonly connectable: boolean;
  readonly scannable: boolean;
  readonly intervalUs: number;
  /** Bits 0 to 2 are channels 37 to 39. */
  readonly channelMap: number;
  readonly txPowerDbm: number;
  /** 0 is no limit, for both. The duration counts from the first event. */
  readonly durationUs: number;
  readonly maxEvents: number;
  /** Absent for undirected advertising. Legacy directed advertising is connectable, and carries no data. */
  readonly directed?: Direction | undefined;
  /** Set when the listener's `acceptsScan` stands for a filter accept list, which not every radio can apply. */
  readonly filtersScans?: boolean;
  // The rest applies to extended advertising only.
  readonly sid: number;
  readonly primaryPhy: Phy;
  readonly secondaryPhy: Phy;
  readonly anonymous: boolean;
  readonly includeTxPower: boolean;
}

/** The one device that may answer an advertiser. */
export interface Direction {
  readonly target: Address;
  /** Legacy only: events follow one another within 3.75 ms, for at most `MAX_HIGH_DUTY_US`. */
  readonly highDuty: boolean;
  /** Whether another address on the air is that same device. */
  resolvesToTarget?(address: Address): boolean;
}

export const MAX_HIGH_DUTY_US = 1_280_000;

export interface AdvertiserListener {
  /** The filter policy. A connection request that is not accepted is ignored. */
  accepts(initiator: Address): boolean;
  /** The same for scan requests. Without it, all are answered. */
  acceptsScan?(scanner: Address): boolean;
  /** Advertising has stopped because a link opened. */
  connected(link: Link): LinkListener;
  scanRequested(scanner: Address): void;
  /** Advertising has stopped at its duration or event limit. */
  ended(): void;
}

export interface Advertiser extends Activity {
  update(content: Partial<AdvertisingContent>): void;
}

// Scanning and initiating

export interface ScanWindow {
  /** The scanner's or initiator's own address. */
  readonly address: Address;
  readonly phy: Phy;
  readonly intervalUs: number;
  readonly windowUs: number;
  /** Bits 0 to 2 are channels 37 to 39. */
  readonly channelMap: number;
  /** Whether to take advertising that is directed to another address than `address`. Without it, none is taken. */
  answersTo?(target: Address): boolean;
}

/** The most advertisements that a scanner lets pass between two requests (Core Vol 6, Part B, 4.4.3.2). */
export const MAX_BACKOFF = 256;

export interface ScanParameters extends ScanWindow {
  /** Whether the windows alternate between the 1M and the Coded PHY, whatever `phy` is. */
  readonly bothPhys?: boolean;
  readonly active: boolean;
  /** A lower limit than `MAX_BACKOFF`. */
  readonly maxBackoff?: number;
  /** Whether a passive scanner too reports the responses that other scanners draw. */
  readonly overhearsResponses?: boolean;
  /** The filter policy. An advertiser that is not accepted is neither reported nor asked for a response. */
  accepts(advertiser: Address | undefined): boolean;
}

export interface Scanner extends Activity {
  setAddress(address: Address): void;
}

export interface AdvertisingReport extends ReceivedData {
  /** Absent when the advertising is anonymous. */
  readonly address: Address | undefined;
  /** Present when the advertising is directed. */
  readonly target?: Address | undefined;
  /** A scan response carries the properties of the advertisement that it answers for. */
  readonly connectable: boolean;
  readonly scannable: boolean;
  readonly isScanResponse: boolean;
  readonly channel: number;
  readonly primaryPhy: Phy;
  /** Absent for legacy packets. */
  readonly extended: ExtendedInfo | undefined;
}

interface ExtendedInfo {
  readonly sid: number;
  readonly secondaryPhy: Phy;
  readonly periodicIntervalUs: number | undefined;
}

export interface ConnectParameters extends ScanWindow, Target {
  readonly timing: TimingRequest;
  /** Set when `peer` means nothing, and `resolvesToPeer` stands for a filter accept list. */
  readonly byAcceptList?: boolean;
}

// Direct Test Mode (Core Vol 6, Part F)

export interface TransmitTestParameters {
  /** (F - 2402) / 2, which is not the link layer's channel index. */
  readonly rfChannel: number;
  readonly phy: Phy;
  /** Absent for a continuous signal, which holds no packets. */
  readonly packet: { readonly payloadType: number; readonly length: number } | undefined;
  readonly cte: Cte | undefined;
  /** Absent where the radio's setting applies. */
  readonly powerDbm?: number | undefined;
}

export interface ReceiveTestParameters {
  readonly rfChannel: number;
  readonly phy: Phy;
  readonly cte: CteSampling | undefined;
}

export interface RadioTest {
  /** Returns how many packets were sent or received. */
  stop(): number;
}

// Settings and counters

export interface RadioSettings {
  /** The power of everything but advertising, which has its own. */
  readonly txPowerDbm: number;
  /** While halted, the radio neither sends nor listens; its timeouts keep running. */
  readonly halted: boolean;
  /** While false, links leave data unacknowledged, so that the peer holds it back. An adapter may ignore this. */
  readonly acceptsData: boolean;
  /** The data channels that links may use where this radio is central: 37 bits in 5 bytes. */
  readonly dataChannelMap: Buffer;
  /** Whether this radio starts the feature exchange in each role. */
  readonly featureExchangeAsCentral: boolean;
  readonly featureExchangeAsPeripheral: boolean;
  /** Absent while arbitration with Wi-Fi is off. */
  readonly coex: CoexSettings | undefined;
}

export type RadioTask = 'scan' | 'advertise' | 'connection' | 'initiate';

export interface CoexSettings {
  /** How each task asks for the medium. One that does not ask is never denied. */
  readonly requests: Readonly<Record<RadioTask, 'none' | 'low' | 'high'>>;
  /** Whether a denied grant stops the transmission. */
  readonly abortWhenDenied: boolean;
}

export interface PacketCounters {
  readonly transmitted: number;
  readonly received: number;
  readonly crcErrors: number;
  readonly failures: number;
}

export type CoexCounters = Readonly<
  Record<'low' | 'high', { readonly requested: number; readonly denied: number; readonly aborted: number }>
>;

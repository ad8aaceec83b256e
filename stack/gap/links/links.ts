/** What happens to every new link, whichever end began it: the limit on their number, and the host's defaults. */
import { MS, SECOND } from '../../../radio/base/clock.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import {
  MAX_OCTETS,
  type GoldenRanges,
  type Link,
  type LinkListener,
  type PhyPreference,
  type SubrateRequest,
  type TimingRequest,
} from '../../../radio/link.ts';
import type { Connection } from '../../core/connection.ts';
import type { Connections } from '../../core/connections.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';
import { ifSupported, requireSupported } from '../../core/radio-refusals.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import { BufferMonitor } from './buffer-monitor.ts';
import { LinkAnalysis } from './link-analysis.ts';
import { LinkControl, UNLIMITED_EVENT_US } from './link-control.ts';
import { linkReports } from './link-reports.ts';

export class Links {
  /** For links that this device opens. */
  defaultTiming: TimingRequest = {
    minIntervalUs: 20 * MS,
    maxIntervalUs: 50 * MS,
    latency: 0,
    timeoutUs: SECOND,
  };
  defaultEventLengthUs = UNLIMITED_EVENT_US;
  defaultPhys: PhyPreference | undefined;
  defaultTxOctets = MAX_OCTETS;
  /** What this device grants to peripherals that ask for a subrate. */
  acceptableSubrate: SubrateRequest = {
    minFactor: 1,
    maxFactor: 1,
    maxLatency: 0,
    continuation: 0,
    timeoutUs: 100 * MS,
  };
  /** How far a peer's power control can turn a link down. */
  minPowerDbm = -3;
  goldenRanges: GoldenRanges | undefined;
  readonly analysis: LinkAnalysis;
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #knownPeers: Pick<KnownPeers, 'identify'>;
  readonly #controls = new WeakMap<Connection, LinkControl>();
  /** Each set that advertises connectably has a connection set aside for it. */
  readonly #connectableSets = new Set<number>();
  #buffers: BufferMonitor | undefined;
  #reportsFinalStatistics = false;

  constructor(context: Context, connections: Connections, knownPeers: Pick<KnownPeers, 'identify'>) {
    this.#context = context;
    this.#connections = connections;
    this.#knownPeers = knownPeers;
    this.analysis = new LinkAnalysis(context);
    connections.on('opened', (connection) => this.#adopt(connection));
  }

  /** It watches nothing until a host first asks. */
  get buffers(): BufferMonitor {
    return (this.#buffers ??= new BufferMonitor(this.#context, this.#connections));
  }

  /** The controls of the connection that a command names. */
  control(handle: number): LinkControl {
    return this.#controlOf(this.#connections.get(handle));
  }

  /** Refuses whatever could lead to one connection too many. A set that starts afresh keeps its own slot. */
  requireSlot(set?: number): void {
    if (set !== undefined && this.#connectableSets.has(set)) return;
    const limit = this.#context.limits.connections;
    const { count } = this.#connections;
    const held = this.#connectableSets.size;
    if (count + held >= limit) {
      throw new Refusal(
        hciCause(HciStatus.connectionLimitExceeded),
        `the firmware's limit is ${limit} connections: ${count} open or being opened, ${held} held for connectable advertising`,
      );
    }
  }

  holdSlot(set: number): void {
    this.#connectableSets.add(set);
  }

  releaseSlot(set: number): void {
    this.#connectableSets.delete(set);
  }

  /** Opens a connection under a reserved handle. */
  open(handle: number, link: Link, advertiser?: number, sync?: number): LinkListener {
    const known = this.#knownPeers.identify(link.peerAddress);
    const peer = known?.identity ?? link.peerAddress;
    const listener = this.#connections.open({
      handle,
      link,
      peer,
      bonding: known?.bonding,
      advertiser,
      sync,
    });
    const connection = this.#connections.get(handle);
    return Object.assign(
      listener,
      linkReports(this.#context, connection, this.#controlOf(connection).powerReporting),
    );
  }

  /** A host that reads statistics has them in its image, so from now on each link also reports its last. */
  readStatistics(handle: number, reset: boolean): void {
    const statistics = requireSupported(
      this.#connections.get(handle).link.statistics?.(reset),
      'count the events of a link',
    );
    this.#reportsFinalStatistics = true;
    this.#context.report('statisticsRead', { ...statistics, connection: handle });
  }

  #controlOf(connection: Connection): LinkControl {
    const control = this.#controls.get(connection) ?? new LinkControl(connection, this.#context);
    this.#controls.set(connection, control);
    return control;
  }

  #adopt(connection: Connection): void {
    const { handle, link } = connection;
    const { capabilities } = this.#context.behavior.connection;
    if (capabilities) link.setCapabilities?.(capabilities);
    if (link.power) {
      link.power.minDbm = Math.min(this.minPowerDbm, link.power.maxDbm);
      link.power.goldenRanges = this.goldenRanges;
    }
    if (link.subrating) link.subrating.acceptable = this.acceptableSubrate;
    if (this.defaultTxOctets !== MAX_OCTETS) {
      if (link.setDataLength) link.setDataLength(this.defaultTxOctets);
      else this.#context.explain('the default data length was not applied: this radio cannot change it');
    }
    this.#applyDefaults(this.#controlOf(connection));
    connection.prependListener('closed', () => {
      if (this.#reportsFinalStatistics && link.statistics) this.readStatistics(handle, false);
    });
  }

  #applyDefaults(control: LinkControl): void {
    const { defaultEventLengthUs, defaultPhys } = this;
    ifSupported(this.#context, 'the default max_ce_length', () =>
      control.limitEventLength(defaultEventLengthUs),
    );
    if (defaultPhys)
      ifSupported(this.#context, 'the default PHY', () => control.applyDefaultPhys(defaultPhys));
  }
}

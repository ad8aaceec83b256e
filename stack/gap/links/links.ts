/** What happens to every new link, whichever end began it: the limit on their number, and the host's defaults. */
import { MS, SECOND } from '../../../radio/base/clock.ts';
import {
  HciStatus,
  type Link,
  type LinkListener,
  type PhyPreference,
  type TimingRequest,
} from '../../../radio/link.ts';
import type { Connection } from '../../core/connection.ts';
import type { Connections } from '../../core/connections.ts';
import type { Context } from '../../core/context.ts';
import { ifSupported } from '../../core/if-supported.ts';
import type { KnownPeers } from '../../core/known-peers.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import { LinkControl, UNLIMITED_EVENT_US } from './link-control.ts';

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
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #knownPeers: KnownPeers;
  readonly #controls = new WeakMap<Connection, LinkControl>();
  /** Each set that advertises connectably has a connection set aside for it. */
  readonly #connectableSets = new Set<number>();

  constructor(context: Context, connections: Connections, knownPeers: KnownPeers) {
    this.#context = context;
    this.#connections = connections;
    this.#knownPeers = knownPeers;
    connections.on('opened', (connection) => this.#applyDefaults(this.#controlOf(connection)));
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
    return this.#connections.open({ handle, link, peer, bonding: known?.bonding, advertiser, sync });
  }

  #controlOf(connection: Connection): LinkControl {
    const control = this.#controls.get(connection) ?? new LinkControl(connection, this.#context);
    this.#controls.set(connection, control);
    return control;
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

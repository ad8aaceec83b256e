import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { Refusal } from '../core/refusal.ts';
import { AdvertisingSet } from './advertising/advertising-set.ts';
import { Discovery } from './discovery/discovery.ts';
import { Initiator } from './discovery/initiator.ts';
import { Syncs } from './discovery/syncs.ts';
import { Links } from './links/links.ts';
import { Privacy } from './shared/privacy.ts';
import { ScanSettings } from './shared/scan-settings.ts';
import { TxPower } from './shared/tx-power.ts';

/** The Generic Access Profile (Core Vol 3, Part C): how devices find each other and connect. */
export class Gap {
  readonly privacy: Privacy;
  readonly txPower: TxPower;
  readonly scanSettings = new ScanSettings();
  readonly links: Links;
  readonly discovery: Discovery;
  readonly initiator: Initiator;
  readonly syncs: Syncs;
  readonly #connections: Connections;
  readonly #sets: readonly AdvertisingSet[];

  constructor(context: Context, connections: Connections, knownPeers: KnownPeers) {
    this.#connections = connections;
    this.privacy = new Privacy(context, knownPeers);
    this.txPower = new TxPower(context);
    this.links = new Links(context, connections, knownPeers);
    const { privacy, txPower, scanSettings, links } = this;
    const parts = { context, connections, knownPeers, privacy, txPower, scanSettings, links };
    this.discovery = new Discovery(parts);
    this.initiator = new Initiator(parts);
    this.syncs = new Syncs(context, knownPeers);
    this.#sets = Array.from(
      { length: context.limits.advertisers },
      (_, handle) => new AdvertisingSet(handle, parts),
    );
  }

  /** One thing that the radio is in use for, in words; undefined while it is idle. */
  get activity(): string | undefined {
    const set = this.#sets.find(({ onAir }) => onAir);
    if (set) return `set ${set.handle} is advertising`;
    if (this.discovery.running) return 'a scan is running';
    if (this.#connections.count > 0) return 'a connection is open or being opened';
    if (this.syncs.count > 0) return 'a sync is open or being opened';
    return undefined;
  }

  /** The advertising set that a command names. */
  advertisingSet(handle: number): AdvertisingSet {
    const set = this.#sets[handle];
    if (set) return set;
    throw new Refusal(
      'no-such-advertising-set',
      `handle is ${handle}, but the firmware has ${this.#sets.length} advertising sets, numbered from 0`,
    );
  }

  /** Closes a connection, or cancels the attempt to open it. */
  close(handle: number): void {
    if (this.initiator.handle === handle) this.initiator.cancel();
    else this.#connections.get(handle).close();
  }
}

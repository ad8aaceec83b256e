import type { Address } from '../../radio/address.ts';
import { HciStatus } from '../../radio/hci-status.ts';
import type { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import { Refusal } from '../core/refusal.ts';
import { hciCause } from '../facts/cause.ts';
import { AdvertisingSets } from './advertising/advertising-sets.ts';
import { Peers } from './device-state/peers.ts';
import { Privacy } from './device-state/privacy.ts';
import { ScanSettings } from './device-state/scan-settings.ts';
import { TxPower } from './device-state/tx-power.ts';
import { Discovery } from './discovery/discovery.ts';
import { Initiator } from './discovery/initiator.ts';
import { Links } from './links/links.ts';
import { Syncs } from './sync/syncs.ts';

/** The Generic Access Profile (Core Vol 3, Part C): how devices find each other and connect. */
export class Gap {
  readonly peers: Peers;
  readonly privacy: Privacy;
  readonly txPower: TxPower;
  readonly scanSettings = new ScanSettings();
  readonly links: Links;
  readonly sets: AdvertisingSets;
  readonly discovery: Discovery;
  readonly initiator: Initiator;
  readonly syncs: Syncs;
  readonly #connections: Connections;

  constructor(context: Context, connections: Connections, knownPeers: KnownPeers) {
    this.#connections = connections;
    this.peers = new Peers(context, knownPeers);
    this.privacy = new Privacy(context, knownPeers);
    this.txPower = new TxPower(context);
    this.links = new Links(context, connections, this.peers);
    const { peers, privacy, txPower, scanSettings, links } = this;
    const parts = { context, connections, knownPeers, peers, privacy, txPower, scanSettings, links };
    this.sets = new AdvertisingSets(parts);
    this.discovery = new Discovery(parts);
    this.initiator = new Initiator(parts);
    this.syncs = new Syncs(parts, this.discovery);
  }

  /** The advertising or the scan that is running, in words. */
  get advertisingOrScanning(): string | undefined {
    const set = this.sets.onAir;
    if (set) return `set ${set.handle} is advertising`;
    return this.discovery.running ? 'a scan is running' : undefined;
  }

  /** One thing that the radio is in use for, in words; undefined while it is idle. */
  get activity(): string | undefined {
    const { advertisingOrScanning } = this;
    if (advertisingOrScanning !== undefined) return advertisingOrScanning;
    if (this.#connections.count > 0) return 'a connection is open or being opened';
    if (this.syncs.count > 0) return 'a sync is open or being opened';
    if (this.links.analysis.running) return 'a connection analyzer is running';
    return undefined;
  }

  /** Asks a device that follows a set's train with responses to connect. Returns the handle that the connection will have. */
  connectFromTrain(handle: number, subevent: number, peer: Address): number {
    const { periodic, trainName } = this.sets.get(handle);
    const { pawr } = periodic;
    const existing = this.#connections.all.find((connection) =>
      this.peers.isSameDevice(connection.peer, peer),
    );
    if (existing) {
      throw new Refusal(
        hciCause(HciStatus.connectionAlreadyExists),
        `connection ${existing.handle} is to ${peer.value} already`,
      );
    }
    return this.initiator.attempt(peer.value, ({ connected, failed }) =>
      pawr.invite({
        subevent,
        address: trainName.address,
        peer: this.peers.addressFor(peer),
        timing: this.links.defaultTiming,
        connected: (link) => connected(link, handle),
        failed,
      }),
    );
  }

  /** Takes a device whose bond has gone off both lists, even while they are in use. */
  forget(identity: Address): void {
    this.peers.acceptList.forget(identity);
    this.peers.resolvingList.forget(identity);
  }

  /** Closes a connection, or cancels the attempt to open it. */
  close(handle: number): void {
    if (this.initiator.handle === handle) this.initiator.cancel();
    else this.#connections.get(handle).close();
  }
}

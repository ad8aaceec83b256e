/**
 * Synchronizations with periodic advertisers (Core Vol 3, Part C, 9.5). Each holds its handle from the command or
 * the transfer that begins it until it is closed, and is pending until the radio has heard the train. A train
 * has one sync at most.
 */
import type { Address } from '../../../radio/address.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { CteType } from '../../../radio/cte.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type {
  Sync,
  SyncInfo,
  SyncListener,
  SyncTiming,
  SyncTransfer,
  TrainName,
} from '../../../radio/periodic.ts';
import type { Connection } from '../../core/connection.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause, type Cause } from '../../facts/cause.ts';
import type { GapParts } from '../device-state/parts.ts';
import type { Discovery } from '../discovery/discovery.ts';
import { OpenSync } from './open-sync.ts';
import { DEFAULT_SYNC_SETTINGS, type SyncSettings } from './settings.ts';

interface Origin {
  readonly connection: number;
  readonly transfer: SyncTransfer;
}

interface Entry {
  readonly handle: number;
  readonly name: TrainName;
  readonly radio: Sync;
  /** Absent for a sync that is found by scanning. */
  readonly origin: Origin | undefined;
  settings: SyncSettings;
  open?: OpenSync;
}

export class Syncs {
  /** For the transfers on links that open from now on; undefined to ignore them. */
  defaultTransferSettings: SyncSettings | undefined;
  readonly #parts: GapParts;
  readonly #discovery: Discovery;
  readonly #entries = new Map<number, Entry>();
  readonly #transferSettings = new WeakMap<Connection, SyncSettings | undefined>();
  #scanSettings = DEFAULT_SYNC_SETTINGS;

  constructor(parts: GapParts, discovery: Discovery) {
    this.#parts = parts;
    this.#discovery = discovery;
    const { context, connections } = parts;
    if (!context.behavior.advertising.receivesSyncTransfers) return;
    connections.on('opened', (connection) => {
      this.#transferSettings.set(connection, this.defaultTransferSettings);
      context.radio.receiveSyncTransfers?.(connection.link, (transfer) =>
        this.#takeTransfer(connection, transfer),
      );
    });
  }

  get count(): number {
    return this.#entries.size;
  }

  /** `info` is absent until the train has been heard. */
  get all(): { handle: number; name: TrainName; info: SyncInfo | undefined }[] {
    return [...this.#entries.values()].map(({ handle, name, open }) => ({ handle, name, info: open?.info }));
  }

  /** For the syncs that are found by scanning: those still pending, and later ones. */
  configure(changes: Partial<SyncSettings>): void {
    this.#scanSettings = { ...this.#scanSettings, ...changes };
    for (const entry of this.#searching()) {
      entry.settings = this.#scanSettings;
      entry.radio.retime(entry.settings);
    }
  }

  setTransferSettings(connection: Connection, settings: SyncSettings | undefined): void {
    this.#transferSettings.set(connection, settings);
  }

  /** Returns the handle of the train's sync, which is new unless the train has one already. */
  open(address: Address, sid: number, timing?: SyncTiming): number {
    const { context, peers } = this.#parts;
    const name = { address, sid };
    const [existing] = this.#following(name);
    if (existing) {
      context.explain(`sync ${existing.handle} is for that train already, so no second one is opened`);
      return existing.handle;
    }
    if (this.#isFull) throw new Refusal('out-of-syncs', this.#allInUse);
    const settings = { ...this.#scanSettings, ...timing };
    const { skip, timeoutUs } = settings;
    return this.#add({ name, settings, origin: undefined }, (listener) =>
      context.radio.synchronize({ ...peers.target(address), sid, skip, timeoutUs }, listener),
    );
  }

  /** The established sync that a command names. */
  get(handle: number): OpenSync {
    const { open } = this.#entry(handle);
    if (open) return open;
    throw new Refusal('wrong-state', `sync ${handle} has not found its train yet`);
  }

  retime(handle: number, timing: SyncTiming): void {
    this.get(handle).radio.retime(timing);
    const entry = this.#entry(handle);
    entry.settings = { ...entry.settings, ...timing };
  }

  close(handle: number): void {
    const entry = this.#entry(handle);
    if (entry.open) this.#end(entry, undefined);
    else this.#end(entry, hciCause(HciStatus.cancelledByHost), 'the host gave up before the train was found');
  }

  get #isFull(): boolean {
    return this.count >= this.#parts.context.limits.syncs;
  }

  get #allInUse(): string {
    return `all ${this.#parts.context.limits.syncs} sync slots are in use`;
  }

  #entry(handle: number): Entry {
    const entry = this.#entries.get(handle);
    if (entry) return entry;
    throw new Refusal('no-such-sync', `sync ${handle} is neither open nor being opened`);
  }

  #searching(): Entry[] {
    return [...this.#entries.values()].filter(({ open, origin }) => !open && !origin);
  }

  #following({ address, sid }: TrainName): Entry[] {
    return [...this.#entries.values()].filter(
      ({ name }) => name.sid === sid && this.#parts.peers.isSameDevice(name.address, address),
    );
  }

  #takeTransfer(connection: Connection, transfer: SyncTransfer): void {
    const { context } = this.#parts;
    const settings = this.#transferSettings.get(connection);
    const origin = { connection: connection.handle, transfer };
    const [existing] = this.#following(transfer.info);
    const ignored = `the sync transfer on connection ${connection.handle} is ignored`;
    if (!settings) context.explain(`${ignored}: the host has not set the mode for receiving one`);
    else if (existing) context.explain(`${ignored}: sync ${existing.handle} is for that train already`);
    else if (this.#isFull) this.#reportTransfer(undefined, origin, 'out-of-syncs', this.#allInUse);
    else
      this.#add({ name: transfer.info, settings, origin }, (listener) => transfer.follow(settings, listener));
  }

  #add(fields: Pick<Entry, 'name' | 'settings' | 'origin'>, begin: (listener: SyncListener) => Sync): number {
    let handle = 0;
    while (this.#entries.has(handle)) handle++;
    const radio = begin({
      established: (info, cteType) => this.#establish(entry, info, cteType),
      received: (packet) => entry.open?.received(packet),
      subeventEnded: (time, packet) => entry.open?.subeventEnded(time, packet),
      invited: (advertiser, target) => entry.open?.invited(advertiser, target),
      lost: (reason) => this.#end(entry, hciCause(reason), describeLoss(reason, entry.settings)),
    });
    const entry: Entry = { ...fields, handle, radio };
    this.#entries.set(handle, entry);
    this.#updateScan();
    return handle;
  }

  #establish(entry: Entry, info: SyncInfo, cteType: CteType | undefined): void {
    const { context, peers } = this.#parts;
    const { handle: sync, settings, origin } = entry;
    if (settings.refusedTones.includes(cteType)) {
      const tone = cteType === undefined ? 'no tone' : `a tone of type ${cteType}`;
      this.#end(
        entry,
        hciCause(HciStatus.unsupportedRemoteFeature),
        `the train has ${tone}, which sync_cte_type rules out`,
      );
      return;
    }
    entry.open = new OpenSync(sync, this.#parts, entry.radio, info, settings.reporting);
    this.#updateScan();
    if (origin) this.#reportTransfer(sync, origin, undefined);
    else context.report('syncOpened', { ...info, ...peers.describe(info.address), sync });
  }

  #end({ handle: sync, radio, origin, open }: Entry, cause: Cause | undefined, why?: string): void {
    radio.stop();
    this.#entries.delete(sync);
    this.#updateScan();
    if (origin && !open) this.#reportTransfer(undefined, origin, cause, why);
    else this.#parts.context.report('syncClosed', { sync, cause }, why);
  }

  #reportTransfer(
    sync: number | undefined,
    { connection, transfer }: Origin,
    cause: Cause | undefined,
    why?: string,
  ): void {
    const { context, peers } = this.#parts;
    const { info, serviceData } = transfer;
    context.report(
      'syncTransferred',
      { ...info, ...peers.describe(info.address), sync, connection, serviceData, cause },
      why,
    );
  }

  #updateScan(): void {
    if (this.#parts.context.behavior.advertising.scansForSyncs)
      this.#discovery.scanForSyncs(this.#searching().length > 0);
  }
}

function describeLoss(reason: number, { timeoutUs }: SyncTiming): string {
  return reason === HciStatus.failedToEstablish
    ? 'the periodic train was announced, but none of its first packets arrived'
    : `no periodic packet arrived within the timeout of ${timeoutUs / MS} ms`;
}

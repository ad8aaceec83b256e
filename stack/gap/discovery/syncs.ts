/**
 * Synchronizations with periodic advertisers (Core Vol 3, Part C, 9.5). Each holds its handle from the
 * command that asks for it until `sync_closed`, and is pending until the radio has found the train.
 */
import type { Address } from '../../../radio/address.ts';
import { MS } from '../../../radio/clock.ts';
import { CONNECTION_INTERVAL_UNIT_US, HciStatus } from '../../../radio/link.ts';
import { PhyBit } from '../../../radio/phy.ts';
import type { Activity, SyncInfo, SyncParameters } from '../../../radio/radio.ts';
import { hciResult, results } from '../../bgapi/results.ts';
import type { Context } from '../../context.ts';
import type { KnownPeers } from '../../known-peers.ts';
import { Refusal } from '../../refusal.ts';
import { targetFor } from '../privacy.ts';
import { emitSyncData } from './reports.ts';

type SyncRequest = Pick<SyncParameters, 'sid' | 'skip' | 'timeoutUs'>;

interface Sync {
  readonly activity: Activity;
  established: boolean;
}

export class Syncs {
  readonly #context: Context;
  readonly #knownPeers: KnownPeers;
  readonly #syncs = new Map<number, Sync>();

  constructor(context: Context, knownPeers: KnownPeers) {
    this.#context = context;
    this.#knownPeers = knownPeers;
  }

  get count(): number {
    return this.#syncs.size;
  }

  /** Returns the new handle. */
  open(advertiser: Address, request: SyncRequest): number {
    const context = this.#context;
    if (this.count >= context.limits.syncs) {
      throw new Refusal('memory_capacity_exceeded', `all ${context.limits.syncs} sync slots are in use`);
    }
    let handle = 0;
    while (this.#syncs.has(handle)) handle++;
    const activity = context.radio.synchronize(
      { ...targetFor(advertiser, this.#knownPeers), ...request },
      {
        established: (info) => {
          sync.established = true;
          this.#reportOpened(handle, request.sid, info);
        },
        received: (data) => emitSyncData(context, handle, data),
        lost: (reason) => this.#closed(handle, hciResult(reason), describeLoss(reason, request)),
      },
    );
    const sync = { activity, established: false };
    this.#syncs.set(handle, sync);
    return handle;
  }

  close(handle: number): void {
    const sync = this.#syncs.get(handle);
    if (!sync) throw new Refusal('invalid_sync_handle', `sync ${handle} is neither open nor being opened`);
    sync.activity.stop();
    if (sync.established) this.#closed(handle, results.success);
    else
      this.#closed(
        handle,
        results.operation_cancelled_by_host,
        'the host gave up before the train was found',
      );
  }

  #reportOpened(sync: number, sid: number, info: SyncInfo): void {
    const address = this.#knownPeers.identify(info.address)?.identity ?? info.address;
    this.#context.emit('sync_opened', {
      sync,
      adv_sid: sid,
      address: address.value,
      address_type: address.type,
      adv_phy: PhyBit[info.phy],
      adv_interval: info.intervalUs / CONNECTION_INTERVAL_UNIT_US,
      clock_accuracy: info.clockAccuracyPpm,
    });
  }

  #closed(sync: number, reason: number, why?: string): void {
    this.#syncs.delete(sync);
    this.#context.emit('sync_closed', { reason, sync }, why);
  }
}

function describeLoss(reason: number, { timeoutUs }: SyncRequest): string {
  return reason === HciStatus.failedToEstablish
    ? 'the periodic train was announced, but none of its first packets arrived'
    : `no periodic packet arrived within the timeout of ${timeoutUs / MS} ms`;
}

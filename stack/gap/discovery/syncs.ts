/**
 * Synchronizations with periodic advertisers (Core Vol 3, Part C, 9.5). Each holds its handle from the
 * command that asks for it until it is closed, and is pending until the radio has found the train.
 */
import type { Address } from '../../../radio/address.ts';
import { MS } from '../../../radio/base/clock.ts';
import { HciStatus } from '../../../radio/link.ts';
import type { Activity, SyncInfo, SyncParameters } from '../../../radio/radio.ts';
import type { Context } from '../../core/context.ts';
import type { KnownPeers } from '../../core/known-peers.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause, type Cause } from '../../facts/cause.ts';
import { targetFor } from '../shared/privacy.ts';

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
      throw new Refusal('out-of-syncs', `all ${context.limits.syncs} sync slots are in use`);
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
        received: (received) => context.report('syncDataReceived', { sync: handle, received }),
        lost: (reason) => this.#closed(handle, hciCause(reason), describeLoss(reason, request)),
      },
    );
    const sync = { activity, established: false };
    this.#syncs.set(handle, sync);
    return handle;
  }

  close(handle: number): void {
    const sync = this.#syncs.get(handle);
    if (!sync) throw new Refusal('no-such-sync', `sync ${handle} is neither open nor being opened`);
    sync.activity.stop();
    if (sync.established) this.#closed(handle, undefined);
    else
      this.#closed(
        handle,
        hciCause(HciStatus.cancelledByHost),
        'the host gave up before the train was found',
      );
  }

  #reportOpened(sync: number, sid: number, info: SyncInfo): void {
    const address = this.#knownPeers.identify(info.address)?.identity ?? info.address;
    this.#context.report('syncOpened', { ...info, sync, sid, address });
  }

  #closed(sync: number, cause: Cause | undefined, why?: string): void {
    this.#syncs.delete(sync);
    this.#context.report('syncClosed', { sync, cause }, why);
  }
}

function describeLoss(reason: number, { timeoutUs }: SyncRequest): string {
  return reason === HciStatus.failedToEstablish
    ? 'the periodic train was announced, but none of its first packets arrived'
    : `no periodic packet arrived within the timeout of ${timeoutUs / MS} ms`;
}

/** Sends values to the client that has subscribed to them. A server has one client at a time. */
import { NO_HANDLE } from '../../../stack/bgapi/common/placeholders.ts';
import {
  GattClientConfigFlag,
  GattServerCharacteristicStatusFlag,
  LeConnectionSecurity,
} from '../../../stack/bgapi/v2/messages/enums.ts';
import type { EventParams } from '../../../stack/bgapi/v2/messages/index.ts';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import type { AppChip } from '../scripts/app.ts';

/** How soon a peer tries again when the stack's buffers are full. */
export const RETRY_MS = 5;

interface Subscription {
  /** The latest value, if it could not go out yet. The next one supersedes it. */
  unsent: Buffer | undefined;
  stop: (() => void) | undefined;
}

/** Is called as a subscription begins, and may return what to do when it ends. */
type Source = () => (() => void) | undefined;

export class Notifier {
  readonly #chip: AppChip;
  readonly #sources = new Map<number, Source | undefined>();
  /** By characteristic, the longest unserved first. */
  readonly #subscriptions = new Map<number, Subscription>();
  #connection = 0;
  #awaitsBond = false;
  #retrying = false;

  constructor(chip: AppChip) {
    this.#chip = chip;
    chip.on('le_connection_opened', ({ connection, bonding }) => {
      this.#connection = connection;
      this.#awaitsBond = bonding !== NO_HANDLE;
    });
    chip.on('le_connection_parameters', ({ security_mode }) => {
      if (security_mode !== LeConnectionSecurity.level1) this.#resumeBond();
    });
    chip.on('gatt_server_characteristic_status', (status) => this.#follow(status));
    chip.on('le_connection_closed', () => {
      for (const characteristic of this.#subscriptions.keys()) this.#end(characteristic);
    });
  }

  offer(characteristic: number, source?: Source): void {
    this.#sources.set(characteristic, source);
  }

  /**
   * Sends a measurement as soon as a client subscribes, and from then on each period. Returns the way to start
   * the series of measurements afresh.
   */
  measure(characteristic: number, periodMs: number, measurements: () => Iterator<Buffer, never>): () => void {
    let series: Iterator<Buffer, never> | undefined;
    const sendNext = (): void => this.send(characteristic, (series ??= measurements()).next().value);
    const restart = (): void => (series = undefined);
    this.offer(characteristic, () => {
      restart();
      sendNext();
      return this.#chip.every(periodMs, sendNext);
    });
    return restart;
  }

  /** Does nothing unless the characteristic is offered, and subscribed to. */
  send(characteristic: number, value: Buffer): void {
    const subscription = this.#subscriptions.get(characteristic);
    if (!subscription) return;
    const connection = this.#connection;
    const params = { connection, characteristic, value };
    const { result } = this.#chip.attempt('gatt_server_send_characteristic_notification', params);
    subscription.unsent = result === results.success ? undefined : value;
    if (result === results.out_of_memory) this.#retrySoon();
    // Once an indication has timed out, the link carries no more GATT (Core Vol 3, Part F, 3.3.3).
    if (result === results.gatt_connection_timeout) this.#chip.attempt('le_connection_close', { connection });
    if (result !== results.success) return;
    // Only one indication is under way at a time, so characteristics take turns.
    this.#subscriptions.delete(characteristic);
    this.#subscriptions.set(characteristic, subscription);
  }

  #follow(status: EventParams<'gatt_server_characteristic_status'>): void {
    if (status.status_flags === GattServerCharacteristicStatusFlag.confirmation) {
      this.#sendUnsent();
      return;
    }
    this.#end(status.characteristic);
    if (status.client_config_flags !== GattClientConfigFlag.disable) this.#begin(status.characteristic);
  }

  /** No event tells which subscriptions a bond has kept. Where there is none, the stack sends nothing. */
  #resumeBond(): void {
    if (!this.#awaitsBond) return;
    this.#awaitsBond = false;
    for (const characteristic of this.#sources.keys()) this.#begin(characteristic);
  }

  #begin(characteristic: number): void {
    if (this.#subscriptions.has(characteristic)) return;
    const subscription: Subscription = { unsent: undefined, stop: undefined };
    this.#subscriptions.set(characteristic, subscription);
    subscription.stop = this.#sources.get(characteristic)?.();
  }

  #end(characteristic: number): void {
    this.#subscriptions.get(characteristic)?.stop?.();
    this.#subscriptions.delete(characteristic);
  }

  #sendUnsent(): void {
    for (const [characteristic, { unsent }] of [...this.#subscriptions]) {
      if (unsent) this.send(characteristic, unsent);
    }
  }

  #retrySoon(): void {
    if (this.#retrying) return;
    this.#retrying = true;
    this.#chip.after(RETRY_MS, () => {
      this.#retrying = false;
      this.#sendUnsent();
    });
  }
}

/** Gives each value in turn, for ever. */
export function* inTurn(values: readonly Buffer[]): Generator<Buffer, never> {
  for (;;) yield* values;
}

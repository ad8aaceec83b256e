/** Values that change, and the client that has subscribed to them. */
import { GattClientConfigFlag, GattServerCharacteristicStatusFlag } from '../../stack/bgapi/enums.ts';
import { NO_HANDLE } from '../../stack/connections.ts';
import type { AppChip } from '../app/app.ts';

export const DEFAULT_PERIOD = '1s';

/** Gives each value in turn, for ever. */
export function* inTurn<Value>(values: Value | Value[]): Generator<Value, never> {
  for (;;) yield* Array.isArray(values) ? values : [values];
}

/**
 * Returns the way to send a characteristic's value to its subscriber. A value that cannot go out now is
 * dropped, as the next one supersedes it.
 */
export function notifier(
  chip: AppChip,
  characteristic: number,
  onSubscribed?: () => void,
): (value: Buffer) => void {
  let subscriber: number | undefined;
  const subscribe = (connection: number): void => {
    subscriber = connection;
    onSubscribed?.();
  };
  // No event tells of a subscription that was kept with a bond. If there is none, the stack sends nothing.
  chip.on('le_connection_opened', ({ connection, bonding }) => {
    if (bonding !== NO_HANDLE) subscribe(connection);
  });
  chip.on('le_connection_closed', () => (subscriber = undefined));
  chip.on('gatt_server_characteristic_status', (status) => {
    if (status.characteristic !== characteristic) return;
    if (status.status_flags !== GattServerCharacteristicStatusFlag.client_config) return;
    if (status.client_config_flags === GattClientConfigFlag.disable) subscriber = undefined;
    else subscribe(status.connection);
  });
  return (value) => {
    if (subscriber === undefined) return;
    chip.attempt('gatt_server_send_characteristic_notification', {
      connection: subscriber,
      characteristic,
      value,
    });
  };
}

/** Sends a measurement as soon as a client subscribes, and from then on each period. */
export function measure(chip: AppChip, characteristic: number, periodMs: number, take: () => Buffer): void {
  let stop: (() => void) | undefined;
  const notify = notifier(chip, characteristic, () => {
    stop?.();
    stop = chip.every(periodMs, () => notify(take()));
    notify(take());
  });
  chip.on('le_connection_closed', () => stop?.());
}

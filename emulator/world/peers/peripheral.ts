/** A server of any database, whose values change on a schedule. It holds those of type user, as a host would. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { PeerOf } from '../../config/peers.ts';
import { tableOf } from '../../config/table.ts';
import { readChange, type Change } from '../../config/value-changes.ts';
import type { AppChip } from '../scripts/app.ts';
import { inTurn, Notifier } from './notifier.ts';
import type { Profile } from './server.ts';
import { holdUserValues } from './user-values.ts';

/** Throws an InputError if a change does not suit the database. */
export function peripheral({ name, gatt, changes = [] }: PeerOf<'peripheral'>): Profile {
  const table = tableOf(gatt);
  const schedule = changes.map((spec, index) => {
    const change = readChange(spec, table);
    if (typeof change === 'string') throw new InputError(`${name}: changes[${index}]: ${change}`);
    return change;
  });
  return { table, app: (chip) => peripheralApp(chip, schedule) };
}

function peripheralApp(chip: AppChip, schedule: readonly Change[]): void {
  const userValues = holdUserValues(chip);
  const notifier = new Notifier(chip);
  for (const { attribute, periodMs, values } of schedule) {
    const { handle, storage } = attribute;
    const series = inTurn(values);
    const change = (): void => {
      const { value } = series.next();
      if (storage === 'user') userValues.set(handle, value);
      else chip.attempt('gatt_server_write_attribute_value', { attribute: handle, offset: 0, value });
      notifier.send(handle, value);
    };
    notifier.offer(handle);
    change();
    chip.every(periodMs, change);
  }
}

/** A server of any database, whose values change on a schedule. It holds those of type user, as a host would. */
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { Attribute, AttributeTable } from '../../../gatt-db/table.ts';
import { durationMs } from '../../config/duration.ts';
import type { ChangeSpec, PeerOf } from '../../config/peers.ts';
import { tableOf } from '../../config/table.ts';
import { readChange, type Change } from '../../config/value-changes.ts';
import type { AppChip } from '../scripts/app.ts';
import { inTurn, Notifier } from './notifier.ts';
import type { Profile } from './server.ts';
import { holdUserValues } from './user-values.ts';

/** Changes a value, and tells a client that has subscribed. */
type Write = (attribute: Attribute, value: Buffer) => void;

/** Throws an InputError if a change does not suit the database. */
export function peripheral({ name, gatt, changes = [] }: PeerOf<'peripheral'>): Profile {
  const table = tableOf(gatt);
  const schedule = changes.map((spec, index) => ({
    ...requireChange(spec, table, `${name}: changes[${index}]`),
    periodMs: durationMs(spec.every),
  }));
  const setFromOutside = new Map<Attribute, Buffer>();
  let write: Write | undefined;
  return {
    table,
    app(chip) {
      write = writerOf(chip, table);
      for (const { attribute, periodMs, values } of schedule) {
        const series = inTurn(values);
        const change = (): void => write?.(attribute, series.next().value);
        change();
        chip.every(periodMs, change);
      }
      for (const [attribute, value] of setFromOutside) write(attribute, value);
    },
    settable: {
      keys: ['characteristic', 'hex', 'text'],
      prepare({ characteristic, hex, text }) {
        const change =
          characteristic === undefined
            ? undefined
            : requireChange({ characteristic, hex, text }, table, name);
        const [value] = change?.values ?? [];
        if (!change || !value)
          throw new InputError(`${name}: give a characteristic, and its value as hex or text`);
        return (isRunning) => {
          setFromOutside.set(change.attribute, value);
          if (isRunning) write?.(change.attribute, value);
        };
      },
    },
  };
}

function requireChange(spec: Omit<ChangeSpec, 'every'>, table: AttributeTable, where: string): Change {
  const change = readChange(spec, table);
  if (typeof change === 'string') throw new InputError(`${where}: ${change}`);
  return change;
}

function writerOf(chip: AppChip, { attributes }: AttributeTable): Write {
  const userValues = holdUserValues(chip);
  const notifier = new Notifier(chip);
  for (const { kind, handle } of attributes) if (kind === 'value') notifier.offer(handle);
  return ({ handle, storage }, value) => {
    if (storage === 'user') userValues.set(handle, value);
    else chip.attempt('gatt_server_write_attribute_value', { attribute: handle, offset: 0, value });
    notifier.send(handle, value);
  };
}

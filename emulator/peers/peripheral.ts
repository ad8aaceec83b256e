/** A server of any database, whose values change on a schedule. It holds those of type user, as a host would. */
import { InputError, quoted } from '../../gatt-db/input-error.ts';
import type { Attribute } from '../../gatt-db/table.ts';
import { formatUuid, parseUuid, sameUuid } from '../../gatt-db/uuid.ts';
import { durationMs } from '../world/duration.ts';
import { bytesOf } from '../world/fields.ts';
import { suggestion } from '../world/suggestion.ts';
import { tableOf } from '../world/table.ts';
import { inTurn, notifier } from './measurements.ts';
import type { ChangeSpec, PeerOf } from './schema.ts';
import type { Profile } from './server.ts';
import { holdUserValues } from './user-values.ts';

interface Change {
  readonly attribute: Attribute;
  readonly periodMs: number;
  readonly values: Buffer[];
}

/** Throws an InputError if a change does not suit the database. */
export function peripheral({ name, gatt, changes = [] }: PeerOf<'peripheral'>): Profile {
  const table = tableOf(gatt);
  const characteristics = table.attributes.filter(({ kind }) => kind === 'value');
  const schedule = changes.map((change, index) =>
    readChange(change, characteristics, `${name}: changes[${index}]`),
  );
  return {
    table,
    app(chip) {
      const userValues = holdUserValues(chip);
      for (const { attribute, periodMs, values } of schedule) {
        const { handle, storage } = attribute;
        const notify = notifier(chip, handle);
        const turns = inTurn(values);
        const change = (): void => {
          const { value } = turns.next();
          if (storage === 'user') userValues.set(handle, value);
          else chip.call('gatt_server_write_attribute_value', { attribute: handle, offset: 0, value });
          notify(value);
        };
        change();
        chip.every(periodMs, change);
      }
    },
  };
}

function readChange(change: ChangeSpec, characteristics: readonly Attribute[], place: string): Change {
  const { characteristic, every, hex = [], text = [] } = change;
  const refusal = (problem: string): InputError =>
    new InputError(`${place}: ${quoted(characteristic)} ${problem}`);
  const uuid = parseUuid(characteristic);
  const attribute =
    characteristics.find(({ id }) => id === characteristic) ??
    characteristics.find(({ type }) => uuid && sameUuid(type, uuid));
  if (!attribute) {
    const known = characteristics.map(({ id, type }) => id ?? formatUuid(type));
    throw refusal(`is no characteristic of the database${suggestion(characteristic, known)}`);
  }
  if (attribute.storage === 'constant' || attribute.storage === 'client') throw refusal('cannot be changed');

  const values = [...[hex].flat().map(bytesOf), ...[text].flat().map((each) => Buffer.from(each))];
  const tooLong = values.find(({ length }) => length > attribute.maxLength);
  if (tooLong) throw refusal(`holds ${attribute.maxLength} bytes, but a value has ${tooLong.length}`);
  return { attribute, periodMs: durationMs(every), values };
}

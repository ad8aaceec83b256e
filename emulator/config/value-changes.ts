/** The `changes` of a peripheral, read against its database. */
import { quoted } from '../../gatt-db/input/input-error.ts';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import type { Attribute, AttributeTable } from '../../gatt-db/table.ts';
import { formatUuid, parseUuid, sameUuid, Uuids } from '../../gatt-db/uuid.ts';
import { bytesOf } from './fields.ts';
import type { ChangeSpec } from './peers.ts';

export interface Change {
  readonly attribute: Attribute;
  readonly values: readonly Buffer[];
}

/** The value attribute of the characteristic with this id or UUID, or else what is wrong. */
export function findCharacteristic(characteristic: string, table: AttributeTable): Attribute | string {
  const uuid = parseUuid(characteristic);
  const characteristics = table.attributes.filter(({ kind }) => kind === 'value');
  const attribute =
    characteristics.find(({ id }) => id === characteristic) ??
    characteristics.find(({ type }) => uuid && sameUuid(type, uuid));
  if (attribute) return attribute;
  const known = characteristics.map(({ id, type }) => id ?? formatUuid(type));
  return `${quoted(characteristic)} is no characteristic of the database${suggestion(characteristic, known)}`;
}

/** Gives the change, or what is wrong with it. */
export function readChange(spec: Omit<ChangeSpec, 'every'>, table: AttributeTable): Change | string {
  const { characteristic, hex = [], text = [] } = spec;
  const named = quoted(characteristic);
  const attribute = findCharacteristic(characteristic, table);
  if (typeof attribute === 'string') return attribute;
  const { storage, type, maxLength } = attribute;
  if (storage === 'constant') return `${named} is constant, so it cannot change`;
  if (storage === 'client' || sameUuid(type, Uuids.databaseHash)) return `${named} is the stack's to change`;

  const values = [...[hex].flat().map(bytesOf), ...[text].flat().map((each) => Buffer.from(each))];
  const tooLong = values.find(({ length }) => length > maxLength);
  if (tooLong) return `${named} holds ${maxLength} bytes, but a value has ${tooLong.length}`;
  return { attribute, values };
}

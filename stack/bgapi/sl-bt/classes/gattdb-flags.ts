/** The gattdb class's flags and value types, to and from the attributes that they describe. */
import { CLIENT_CONFIGURATION } from '../../../../gatt-db/attributes.ts';
import type { Database } from '../../../../gatt-db/database.ts';
import { ExtendedProperty, Property, type Attribute, type Requirements } from '../../../../gatt-db/table.ts';
import { sameUuid, Uuids, type Uuid } from '../../../../gatt-db/uuid.ts';
import { contentOf, type Content } from '../../../../gatt-db/value.ts';
import type { Reporter } from '../../../core/context.ts';
import { requireRange } from '../../../core/refusal.ts';
import { MAX_VALUE_BYTES } from '../../../gatt/att/pdus.ts';
import type { NewValue } from '../../../gatt/dynamic/session.ts';
import { noteReservedBits } from '../../common/radio-parameters.ts';

export const ServiceFlag = { advertised: 0x01 } as const;
export const DescriptorFlag = {
  read: 0x01,
  write: 0x02,
  writeWithoutResponse: 0x04,
  localOnly: 0x200,
} as const;
/** A characteristic's flags are its `Property` bits, but for this one, whose low bit is not broadcast. */
export const RELIABLE_WRITE = 0x101;
export const SECURITY_FLAGS = 0x1ff;

const ValueType = { fixed: 1, variable: 2, user: 3 } as const;
const Category = { service: 1, include: 2, characteristic: 3, value: 4, descriptor: 5 } as const;
const DESCRIPTOR_PROPERTIES = ['read', 'write', 'writeWithoutResponse'] as const;

/** `security` has these three bits for each operation in turn. */
const Requirement = { encrypted: 1, bonded: 2, authenticated: 4 } as const;
const SecurityShift = { read: 0, write: 3, notify: 6 } as const;

interface ValueParams {
  readonly uuid: Uuid;
  readonly security: number;
  readonly value_type: number;
  readonly maxlen: number;
  readonly value: Buffer;
}

/** A parameter's flags without those that the API does not define, which are pointed out. */
export function definedBits(reporter: Reporter, name: string, flags: number, defined: number): number {
  noteReservedBits(reporter, name, flags, defined);
  return flags & defined;
}

/** `properties` holds `Property` bits. A requirement counts only if its operation is among them. */
export function characteristicFrom(params: ValueParams, properties: number): NewValue {
  return { ...accessFrom(params, properties), ...contentFrom(params) };
}

export function descriptorFrom(params: ValueParams, flags: number): NewValue {
  const properties = DESCRIPTOR_PROPERTIES.reduce(
    (bits, name) => (flags & DescriptorFlag[name] ? bits | Property[name] : bits),
    0,
  );
  const isConfiguration = sameUuid(params.uuid, Uuids.clientConfiguration);
  return {
    ...accessFrom(params, properties),
    ...(isConfiguration ? CLIENT_CONFIGURATION : contentFrom(params)),
  };
}

function accessFrom({ uuid, security }: ValueParams, properties: number): Omit<NewValue, keyof Content> {
  const requirements = (shift: number, operation: number): Requirements => {
    const bits = properties & operation ? security >> shift : 0;
    return {
      encrypted: (bits & Requirement.encrypted) !== 0,
      authenticated: (bits & Requirement.authenticated) !== 0,
      bonded: (bits & Requirement.bonded) !== 0,
    };
  };
  const requires = {
    read: requirements(SecurityShift.read, Property.read),
    write: requirements(SecurityShift.write, Property.write | Property.writeWithoutResponse),
    notify: requirements(SecurityShift.notify, Property.notify | Property.indicate),
  };
  return { type: Buffer.from(uuid), properties, requires };
}

function contentFrom({ value_type, maxlen, value }: ValueParams): Content {
  requireRange('value_type', value_type, ValueType.fixed, ValueType.user);
  if (value_type === ValueType.user) return contentOf({ user: true });
  requireRange('maxlen', maxlen, 0, MAX_VALUE_BYTES);
  requireRange('the length of value', value.length, 0, maxlen);
  const variableLength = value_type === ValueType.variable;
  return contentOf({ hex: value.toString('hex'), length: maxlen, variableLength });
}

export function flagsOf(
  attribute: Attribute,
  database: Database,
): Record<'category' | 'security' | 'properties' | 'value_type', number> {
  const { kind, storage, variableLength, requires } = attribute;
  const lengthType = variableLength ? ValueType.variable : ValueType.fixed;
  return {
    category: Category[kind],
    security:
      (requirementBits(requires.read) << SecurityShift.read) |
      (requirementBits(requires.write) << SecurityShift.write) |
      (requirementBits(requires.notify) << SecurityShift.notify),
    properties: propertyFlags(attribute, database),
    value_type: storage === 'user' ? ValueType.user : lengthType,
  };
}

function requirementBits({ encrypted, bonded, authenticated }: Requirements): number {
  return (
    (encrypted ? Requirement.encrypted : 0) |
    (bonded ? Requirement.bonded : 0) |
    (authenticated ? Requirement.authenticated : 0)
  );
}

function propertyFlags(attribute: Attribute, database: Database): number {
  const { kind, handle, properties, advertised, localOnly } = attribute;
  if (kind === 'service') return advertised ? ServiceFlag.advertised : 0;
  if (kind === 'descriptor') {
    return DESCRIPTOR_PROPERTIES.reduce<number>(
      (flags, name) => (properties & Property[name] ? flags | DescriptorFlag[name] : flags),
      localOnly ? DescriptorFlag.localOnly : 0,
    );
  }
  if (kind !== 'value') return 0;
  const extended = database.descriptorOf(handle, Uuids.extendedProperties)?.initialValue[0] ?? 0;
  return extended & ExtendedProperty.reliableWrite ? properties | RELIABLE_WRITE : properties;
}

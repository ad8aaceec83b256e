/** The attributes that the vendor's generator adds by itself, and where it puts them. Handles depend on this. */
import type {
  CharacteristicDefinition,
  DatabaseDefinition,
  DescriptorDefinition,
  PropertyName,
  ServiceDefinition,
  ValueDefinition,
} from './definition.ts';
import { InputError } from './input/input-error.ts';
import { ExtendedProperty } from './table.ts';
import { formatUuid, parseUuid, sameUuid, Uuids, type Uuid } from './uuid.ts';

export const DESCRIPTOR_PROPERTIES: readonly PropertyName[] = ['read', 'write', 'writeWithoutResponse'];

const SERVICE_CHANGED: CharacteristicDefinition = {
  id: 'service_changed_char',
  uuid: formatUuid(Uuids.serviceChanged),
  properties: ['indicate'],
  length: 4,
};

const CACHING_CHARACTERISTICS: readonly CharacteristicDefinition[] = [
  { id: 'database_hash', uuid: formatUuid(Uuids.databaseHash), length: 16 },
  {
    id: 'client_support_features',
    uuid: formatUuid(Uuids.clientSupportedFeatures),
    properties: ['read', 'write'],
    length: 1,
  },
];

const CLIENT_CONFIGURATION: PlacedDescriptor = {
  automatic: true,
  uuid: formatUuid(Uuids.clientConfiguration),
  properties: ['read', 'write', 'writeWithoutResponse'],
};

const SERVER_CONFIGURATION: DescriptorDefinition = {
  uuid: formatUuid(Uuids.serverConfiguration),
  properties: ['read', 'write'],
  length: 2,
};

/** The services that come ahead of the author's own. */
export function impliedServices(database: DatabaseDefinition): ServiceDefinition[] {
  if (!database.genericAttributeService) return [];
  const characteristics = [SERVICE_CHANGED, ...(database.caching === false ? [] : CACHING_CHARACTERISTICS)];
  return [{ id: 'generic_attribute', uuid: formatUuid(Uuids.genericAttribute), characteristics }];
}

/** A descriptor, which may be `automatic`, or the aggregate format, which `lists` the handles of others. */
export type PlacedDescriptor = DescriptorDefinition & { automatic?: boolean; lists?: readonly string[] };

/** Every descriptor of a characteristic, written or implied, in handle order. */
export function descriptorsOf(characteristic: CharacteristicDefinition): PlacedDescriptor[] {
  const { description, descriptors = [], aggregate } = characteristic;
  const lacks = (type: Uuid): boolean => !descriptors.some((each) => hasUuid(each, type));
  const extended = extendedPropertiesOf(characteristic);

  const all: PlacedDescriptor[] = [];
  if (notifies(characteristic) && lacks(Uuids.clientConfiguration)) all.push(CLIENT_CONFIGURATION);
  if (has(characteristic, 'broadcast') && lacks(Uuids.serverConfiguration)) all.push(SERVER_CONFIGURATION);
  if (description) all.push({ ...description, uuid: formatUuid(Uuids.userDescription) });
  for (const descriptor of descriptors) all.push(withDefaults(descriptor));
  if (aggregate) all.push({ uuid: formatUuid(Uuids.aggregateFormat), constant: true, lists: aggregate });
  if (extended !== 0 && lacks(Uuids.extendedProperties)) {
    const hex = Buffer.of(extended, 0).toString('hex');
    all.push({ uuid: formatUuid(Uuids.extendedProperties), constant: true, hex });
  }
  return all;
}

/** A client configuration that could only be read would be of no use. */
function withDefaults(descriptor: DescriptorDefinition): DescriptorDefinition {
  if (descriptor.properties || !hasUuid(descriptor, Uuids.clientConfiguration)) return descriptor;
  return { ...descriptor, properties: ['read', 'write'] };
}

function extendedPropertiesOf(characteristic: CharacteristicDefinition): number {
  const { description } = characteristic;
  return (
    (has(characteristic, 'reliableWrite') ? ExtendedProperty.reliableWrite : 0) |
    (description && has(description, 'write') ? ExtendedProperty.writableAuxiliaries : 0)
  );
}

export function notifies(characteristic: CharacteristicDefinition): boolean {
  return has(characteristic, 'notify') || has(characteristic, 'indicate');
}

export function propertiesOf(value: ValueDefinition): readonly PropertyName[] {
  return value.properties ?? ['read'];
}

function has(value: ValueDefinition, property: PropertyName): boolean {
  return propertiesOf(value).includes(property);
}

export function uuidOf({ uuid }: { uuid: string }): Uuid {
  const parsed = parseUuid(uuid);
  if (!parsed) throw new InputError(`"${uuid}" is not a UUID`);
  return parsed;
}

export function hasUuid(definition: { uuid: string }, type: Uuid): boolean {
  const uuid = parseUuid(definition.uuid);
  return uuid !== undefined && sameUuid(uuid, type);
}

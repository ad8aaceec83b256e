import type { Database } from './database.ts';
import { handleBytes, type Attribute } from './table.ts';
import { sameUuid, Uuids, type Uuid } from './uuid.ts';

const HASHED_WITH_VALUE = [
  Uuids.primaryService,
  Uuids.secondaryService,
  Uuids.include,
  Uuids.characteristic,
  Uuids.extendedProperties,
];

const HASHED_WITHOUT_VALUE = [
  Uuids.userDescription,
  Uuids.clientConfiguration,
  Uuids.serverConfiguration,
  Uuids.presentationFormat,
  Uuids.aggregateFormat,
];

/**
 * The message whose AES-CMAC under a key of zeros is the Database Hash (Core Vol 3, Part G, 7.3.1).
 * It covers the attributes that clients see.
 */
export function hashInput(database: Database): Buffer {
  const visible = database.table.attributes.filter((attribute) => database.isVisible(attribute));
  return Buffer.concat(visible.flatMap((attribute) => hashedFields(attribute, database.valueOf(attribute))));
}

function hashedFields(attribute: Attribute, value: Buffer): Buffer[] {
  const isItsType = (type: Uuid): boolean => sameUuid(type, attribute.type);
  const handle = handleBytes(attribute.handle);
  if (HASHED_WITH_VALUE.some(isItsType)) return [handle, attribute.type, value];
  return HASHED_WITHOUT_VALUE.some(isItsType) ? [handle, attribute.type] : [];
}

/** Makes attributes, and the values of declarations (Core Vol 3, Part G, 3.1 to 3.3). */
import { handleBytes, type Attribute } from './table.ts';
import type { Uuid } from './uuid.ts';
import { accessOf, contentOf, fixedContent } from './value.ts';

export type Draft = { -readonly [Key in keyof Attribute]: Attribute[Key] };
export type AttributeParts = Pick<Attribute, 'kind' | 'type'> & Partial<Attribute>;

export const CLIENT_CONFIGURATION = fixedContent('client', Buffer.alloc(2));

const READ_ONLY_CONSTANT = { ...accessOf({}), ...contentOf({ constant: true }) };

/** What `parts` leaves out is that of a constant which any client may read. */
export function newAttribute(handle: number, parts: AttributeParts): Draft {
  const defaults = {
    handle,
    endHandle: handle,
    valueHandle: undefined,
    capabilities: 0,
    advertised: false,
    stopped: false,
    localOnly: false,
    original: undefined,
  };
  // A spread would give each attribute a hidden class of its own, and slow every search.
  return Object.assign(defaults, READ_ONLY_CONSTANT, parts);
}

/** The same attribute, with some of its fields changed. */
export function revised(attribute: Attribute, changes: Partial<Attribute>): Attribute {
  return newAttribute(attribute.handle, { ...attribute, ...changes, original: identityOf(attribute) });
}

/** What stays the same through every revision of an attribute. */
export function identityOf(attribute: Attribute): Attribute {
  return attribute.original ?? attribute;
}

/** The UUID is there only if it has 16 bits. */
export function includeValue({ handle, endHandle, initialValue: uuid }: Attribute): Buffer {
  const range = handleBytes(handle, endHandle);
  return uuid.length === 2 ? Buffer.concat([range, uuid]) : range;
}

export function characteristicValue(properties: number, valueHandle: number, type: Uuid): Buffer {
  return Buffer.concat([Buffer.of(properties), handleBytes(valueHandle), type]);
}

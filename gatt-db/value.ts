/** What a value's definition means for its attribute. */
import type { PropertyName, Requirement, ValueDefinition } from './definition.ts';
import { parseHexBytes } from './input/hex.ts';
import { propertiesOf } from './implied.ts';
import { Limits } from './limits.ts';
import { Property, type Attribute, type Requirements } from './table.ts';

export type Content = Pick<Attribute, 'storage' | 'initialValue' | 'maxLength' | 'variableLength'>;
type Access = Pick<Attribute, 'id' | 'properties' | 'requires' | 'discoverable'>;

const PROPERTY_BITS: Record<PropertyName, number> = { ...Property, reliableWrite: Property.extended };

/** The starting value as it is written, before any padding. */
export function writtenBytes({ text, hex }: ValueDefinition): Buffer {
  return (hex === undefined ? undefined : parseHexBytes(hex)) ?? Buffer.from(text ?? '');
}

export function fixedContent(storage: Attribute['storage'], initialValue: Buffer): Content {
  return { storage, initialValue, maxLength: initialValue.length, variableLength: false };
}

export function contentOf(value: ValueDefinition): Content {
  if (value.user) {
    // The host judges the length: the vendor's own mesh services declare 0 and take whole packets.
    const maxLength = Limits.userValueBytes;
    return { storage: 'user', initialValue: Buffer.alloc(0), maxLength, variableLength: true };
  }
  const storage = value.constant ? 'constant' : 'stack';
  const written = writtenBytes(value);
  const maxLength = value.length ?? written.length;
  if (value.variableLength) return { storage, initialValue: written, maxLength, variableLength: true };
  return fixedContent(storage, Buffer.concat([written], maxLength));
}

export function accessOf(value: ValueDefinition): Access {
  const { read, write, notify } = value.requires ?? {};
  return {
    id: value.id,
    properties: propertiesOf(value).reduce((bits, name) => bits | PROPERTY_BITS[name], 0),
    requires: { read: requirements(read), write: requirements(write), notify: requirements(notify) },
    discoverable: value.discoverable ?? true,
  };
}

function requirements(names: readonly Requirement[] = []): Requirements {
  return {
    encrypted: names.includes('encrypted'),
    authenticated: names.includes('authenticated'),
    bonded: names.includes('bonded'),
  };
}

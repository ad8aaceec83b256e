/** Gives an edited table its final handles. */
import { characteristicValue, includeValue, revised } from '../../../gatt-db/attributes.ts';
import { Property, type Attribute } from '../../../gatt-db/table.ts';
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';
import { fixedContent } from '../../../gatt-db/value.ts';

/** The attribute at `index`, and those after it that belong to it if it declares a service or a characteristic. */
export function groupAt(attributes: readonly Attribute[], index: number): Attribute[] {
  const head = attributes[index];
  const belongs = (next: Attribute | undefined): boolean => {
    if (!next) return false;
    if (head?.kind === 'service') return next.kind !== 'service';
    return head?.kind === 'characteristic' && next.valueHandle === head.valueHandle;
  };
  let end = index + 1;
  while (belongs(attributes[end])) end++;
  return attributes.slice(index, end);
}

/** The handle of the service that an include names. */
export function includedHandle(include: Attribute): number {
  return include.initialValue.readUInt16LE();
}

/**
 * Numbers attributes by their order, and mends each handle that one of them holds of another. The first
 * `builtIn` stay as they are.
 */
export function withFinalHandles(attributes: readonly Attribute[], builtIn: number): Attribute[] {
  const indexes = new Map(attributes.map(({ handle }, index) => [handle, index]));
  const finalHandle = (handle: number): number => (indexes.get(handle) ?? 0) + 1;
  const moved = attributes.map((attribute, index) => {
    if (index < builtIn) return attribute;
    return revised(attribute, {
      handle: index + 1,
      endHandle: index + groupAt(attributes, index).length,
      valueHandle: attribute.valueHandle && finalHandle(attribute.valueHandle),
    });
  });
  return moved.map((attribute, index) => {
    if (index < builtIn) return attribute;
    const holding = (value: Buffer): Attribute => revised(attribute, fixedContent('constant', value));
    if (attribute.kind === 'include') {
      const service = moved[finalHandle(includedHandle(attribute)) - 1];
      return service ? holding(includeValue(service)) : attribute;
    }
    const [, value, ...descriptors] = attribute.kind === 'characteristic' ? groupAt(moved, index) : [];
    if (!value) return attribute;
    const extended = descriptors.some(({ type }) => sameUuid(type, Uuids.extendedProperties));
    const properties = value.properties | (extended ? Property.extended : 0);
    return holding(characteristicValue(properties, value.handle, value.type));
  });
}

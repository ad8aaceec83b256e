import { Database } from '../../../gatt-db/database.ts';
import { Property, type Attribute, type AttributeTable } from '../../../gatt-db/table.ts';
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';
import type { CharacteristicOutline, ServiceOutline } from '../../../radio/bridge/messages.ts';

/** The primary services that a client would discover after a reset, for the system to serve in our place. */
export function outline(table: AttributeTable): ServiceOutline[] {
  const database = new Database(table);
  const visible = table.attributes.filter((each) => each.discoverable && database.isVisible(each));
  const within = (group: Attribute, kind: Attribute['kind']): Attribute[] =>
    visible.filter(
      (each) => each.kind === kind && each.handle > group.handle && each.handle <= group.endHandle,
    );

  const characteristicOf = (declaration: Attribute): CharacteristicOutline[] => {
    const descriptors = within(declaration, 'descriptor');
    return within(declaration, 'value').map(({ type, properties, handle }) => ({
      uuid: type,
      properties,
      valueHandle: handle,
      configurationHandle: descriptors.find((each) => sameUuid(each.type, Uuids.clientConfiguration))?.handle,
      descriptors: descriptors
        .filter(isPublicConstant)
        .map((each) => ({ uuid: each.type, value: each.initialValue })),
    }));
  };
  return visible
    .filter(({ type }) => sameUuid(type, Uuids.primaryService))
    .map((service) => ({
      uuid: service.initialValue,
      characteristics: within(service, 'characteristic').flatMap(characteristicOf),
    }));
}

/** bleno gives a descriptor's value to anyone, without asking us. */
function isPublicConstant({ storage, properties, requires }: Attribute): boolean {
  return (
    storage === 'constant' &&
    (properties & Property.read) !== 0 &&
    !Object.values(requires.read).includes(true)
  );
}

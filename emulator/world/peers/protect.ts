import type { Requirement } from '../../../gatt-db/definition.ts';
import type { Attribute, AttributeTable, Requirements } from '../../../gatt-db/table.ts';
import { sameUuid, Uuids } from '../../../gatt-db/uuid.ts';

/** The services that any client may use, whatever the others require. */
const OPEN_SERVICES = [Uuids.genericAccess, Uuids.genericAttribute];

/** Adds requirements to reading, writing and subscribing to each characteristic. Discovery stays open. */
export function protect(table: AttributeTable, added: readonly Requirement[]): AttributeTable {
  const raised = (own: Requirements): Requirements => ({
    encrypted: own.encrypted || added.includes('encrypted'),
    authenticated: own.authenticated || added.includes('authenticated'),
    bonded: own.bonded || added.includes('bonded'),
  });

  let isOpen = false;
  const attributes = table.attributes.map((attribute): Attribute => {
    const { kind, type, initialValue, requires } = attribute;
    if (kind === 'service') isOpen = OPEN_SERVICES.some((uuid) => sameUuid(uuid, initialValue));
    if (isOpen) return attribute;
    const write = raised(requires.write);
    if (sameUuid(type, Uuids.clientConfiguration)) return { ...attribute, requires: { ...requires, write } };
    if (kind !== 'value') return attribute;
    return {
      ...attribute,
      requires: { read: raised(requires.read), write, notify: raised(requires.notify) },
    };
  });
  return { ...table, attributes };
}

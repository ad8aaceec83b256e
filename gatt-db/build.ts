/**
 * Lays a definition out as the vendor's generator does, so that the handles in a host's gatt_db.h are right:
 * from 1, without gaps, in the order written. implied.ts has the attributes that nobody wrote.
 */
import {
  characteristicValue,
  CLIENT_CONFIGURATION,
  includeValue,
  newAttribute,
  type AttributeParts,
  type Draft,
} from './attributes.ts';
import type { CharacteristicDefinition, DatabaseDefinition, ServiceDefinition } from './definition.ts';
import { descriptorsOf, hasUuid, impliedServices, uuidOf, type PlacedDescriptor } from './implied.ts';
import { InputError } from './input/input-error.ts';
import { handleBytes, Property, type Attribute, type AttributeTable, type Capability } from './table.ts';
import { shortened, Uuids, type Uuid } from './uuid.ts';
import { accessOf, contentOf, fixedContent } from './value.ts';

const CLIENT_SUPPORTED_FEATURES = fixedContent('client', Buffer.alloc(1));
const ALWAYS_VISIBLE = 0;

/** The table of a valid definition; schema.ts says whether one is. */
export function buildTable(definition: DatabaseDefinition): AttributeTable {
  const capabilities = (definition.capabilities ?? []).map(({ name, enabled = true }, index) => ({
    name,
    bit: 1 << index,
    enabledAtStart: enabled,
  }));
  const allCapabilities = capabilities.reduce((bits, { bit }) => bits | bit, 0);

  const layout = new Layout(capabilities, definition.generator === '3.x');
  for (const service of impliedServices(definition)) layout.addImpliedService(service);
  for (const service of definition.services) layout.addService(service, allCapabilities);
  return { attributes: layout.finish(), capabilities };
}

class Layout {
  readonly #capabilities: readonly Capability[];
  readonly #isGenerator3: boolean;
  readonly #attributes: Draft[] = [];
  /** Values that name other attributes, which may come later in the table. */
  readonly #references = new Map<Draft, () => Buffer>();
  /** How many attributes come ahead of the author's own. */
  #implied = 0;

  constructor(capabilities: readonly Capability[], isGenerator3: boolean) {
    this.#isGenerator3 = isGenerator3;
    this.#capabilities = capabilities;
  }

  addImpliedService(service: ServiceDefinition): void {
    this.addService(service, ALWAYS_VISIBLE);
    this.#implied = this.#attributes.length;
  }

  addService(service: ServiceDefinition, inherited: number): void {
    const capabilities = this.#capabilityBits(service.capabilities, inherited);
    const declaration = this.#add({
      kind: 'service',
      type: service.secondary ? Uuids.secondaryService : Uuids.primaryService,
      capabilities,
      id: service.id,
      advertised: service.advertise ?? false,
      ...fixedContent('constant', this.#typeOf(service)),
    });
    for (const id of service.includes ?? []) {
      const include = this.#add({ kind: 'include', type: Uuids.include, capabilities });
      this.#references.set(include, () => includeValue(this.#named('service', id)));
    }
    for (const each of service.characteristics ?? []) this.#addCharacteristic(each, capabilities);
    declaration.endHandle = this.#attributes.length;
  }

  finish(): readonly Attribute[] {
    for (const [attribute, value] of this.#references) {
      Object.assign(attribute, fixedContent('constant', value()));
    }
    return this.#attributes;
  }

  #addCharacteristic(characteristic: CharacteristicDefinition, inherited: number): void {
    const type = this.#typeOf(characteristic);
    const descriptors = descriptorsOf(characteristic);
    const access = accessOf(characteristic);
    const isExtended = descriptors.some((each) => hasUuid(each, Uuids.extendedProperties));
    const properties = access.properties | (isExtended ? Property.extended : 0);
    const group = {
      capabilities: this.#capabilityBits(characteristic.capabilities, inherited),
      valueHandle: this.#attributes.length + 2,
    };

    const declaration = this.#add({
      kind: 'characteristic',
      ...group,
      type: Uuids.characteristic,
      discoverable: access.discoverable,
      ...fixedContent('constant', characteristicValue(properties, group.valueHandle, type)),
    });
    const content = hasUuid(characteristic, Uuids.clientSupportedFeatures)
      ? CLIENT_SUPPORTED_FEATURES
      : contentOf(characteristic);
    const value = this.#add({ kind: 'value', ...group, type, ...access, properties, ...content });
    for (const descriptor of descriptors) this.#addDescriptor(descriptor, characteristic, value);
    declaration.endHandle = this.#attributes.length;
  }

  #addDescriptor(descriptor: PlacedDescriptor, owner: CharacteristicDefinition, value: Attribute): void {
    const attribute = this.#add({
      kind: 'descriptor',
      type: this.#typeOf(descriptor),
      capabilities: value.capabilities,
      valueHandle: value.handle,
      ...accessOf(descriptor),
      ...contentOf(descriptor),
    });
    const { automatic, lists, requires } = descriptor;
    if (hasUuid(descriptor, Uuids.clientConfiguration)) {
      // Subscribing takes the security that the notifications do, but 3.x leaves a written-out descriptor as it is.
      const inherited = automatic || !this.#isGenerator3 ? owner.requires?.notify : undefined;
      const write = [...(requires?.write ?? []), ...(inherited ?? [])];
      attribute.requires = accessOf({ requires: { ...requires, write } }).requires;
      if (automatic && this.#isGenerator3) attribute.properties &= ~Property.writeWithoutResponse;
      if (!descriptor.user) Object.assign(attribute, CLIENT_CONFIGURATION);
    } else if (lists) {
      this.#references.set(attribute, () =>
        handleBytes(...lists.map((id) => this.#named('descriptor', id).handle)),
      );
    }
  }

  #add(parts: AttributeParts): Draft {
    const draft = newAttribute(this.#attributes.length + 1, parts);
    this.#attributes.push(draft);
    return draft;
  }

  #typeOf(part: { uuid: string }): Uuid {
    return this.#isGenerator3 ? shortened(uuidOf(part)) : uuidOf(part);
  }

  /** Services can share an id. Like the vendor's generator, this takes the first of the author's. */
  #named(kind: Attribute['kind'], id: string): Attribute {
    const found = this.#attributes.slice(this.#implied).find((each) => each.kind === kind && each.id === id);
    if (!found) throw new InputError(`no ${kind} has the id "${id}"`);
    return found;
  }

  #capabilityBits(names: readonly string[] | undefined, inherited: number): number {
    if (!names?.length) return inherited;
    return this.#capabilities.reduce((bits, { name, bit }) => (names.includes(name) ? bits | bit : bits), 0);
  }
}

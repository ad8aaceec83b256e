/** Turns a `<gatt>` element into a definition, and remembers where each part of it was written. */
import type {
  CapabilityDefinition,
  CharacteristicDefinition,
  DatabaseDefinition,
  DescriptorDefinition,
  ServiceDefinition,
  ValueDefinition,
} from '../definition.ts';
import { DESCRIPTOR_PROPERTIES, hasUuid } from '../implied.ts';
import type { Place } from '../input/input-error.ts';
import { Uuids } from '../uuid.ts';
import type { Element } from './element.ts';
import { readAccess, readContent, textOf } from './values.ts';

/** Where the value under a key of an object, or an index of a list, was written. */
type Locator = (key: PropertyKey) => Place | undefined;

export class Translation {
  readonly definition: DatabaseDefinition;
  readonly #root: Place;
  readonly #locators = new Map<unknown, Locator>();

  constructor(gatt: Element) {
    this.#root = gatt.place;
    const declared = gatt.all('capabilities_declare').flatMap((each) => each.all('capability'));
    this.definition = this.#from(gatt, {
      genericAttributeService: gatt.boolean('generic_attribute_service'),
      caching: gatt.boolean('gatt_caching'),
      prefix: gatt.attributes.get('prefix')?.value,
      capabilities: this.#list(declared, readCapability),
      services: this.#list(gatt.all('service'), (each) => this.#service(each)) ?? [],
    });
  }

  /** The place of the innermost part on a path that has one. */
  placeOf(path: readonly PropertyKey[]): Place {
    let place = this.#root;
    let part: unknown = this.definition;
    for (const key of path) {
      place = this.#locators.get(part)?.(key) ?? place;
      part = part instanceof Object ? Reflect.get(part, key) : undefined;
    }
    return place;
  }

  #service(element: Element): ServiceDefinition {
    return this.#from(element, {
      uuid: element.required('uuid'),
      id: element.string('id'),
      secondary: element.choice('type', ['primary', 'secondary']) === 'secondary',
      advertise: element.boolean('advertise'),
      includes: this.#list(element.all('include'), (each) => each.required('id')),
      capabilities: this.#capabilityNames(element),
      characteristics: this.#list(element.all('characteristic'), (each) => this.#characteristic(each)),
    });
  }

  #characteristic(element: Element): CharacteristicDefinition {
    const description = element.one('description');
    const aggregated = element.one('aggregate')?.all('attribute');
    return this.#from(element, {
      uuid: element.required('uuid'),
      ...readValue(element),
      capabilities: this.#capabilityNames(element),
      description: description && this.#from(description, readDescription(description)),
      descriptors: this.#list(element.all('descriptor'), (each) => this.#from(each, readDescriptor(each))),
      aggregate: aggregated && (this.#list(aggregated, (each) => each.required('id')) ?? []),
    });
  }

  #capabilityNames(owner: Element): string[] | undefined {
    return this.#list(owner.one('capabilities')?.all('capability') ?? [], ({ text }) => text.trim());
  }

  #list<Item>(elements: readonly Element[], read: (element: Element) => Item): Item[] | undefined {
    if (elements.length === 0) return undefined;
    const items = elements.map(read);
    this.#locators.set(items, (index) => elements[Number(index)]?.place);
    return items;
  }

  #from<Part extends object>(element: Element, part: Part): Part {
    this.#locators.set(part, (key) => {
      const name = String(key);
      const child = ['text', 'hex', 'length'].includes(name) ? 'value' : name;
      return (element.attributes.get(name) ?? element.all(child)[0])?.place;
    });
    return part;
  }
}

function readCapability(element: Element): CapabilityDefinition {
  return { name: element.text.trim(), enabled: element.boolean('enable') };
}

function readValue(element: Element): ValueDefinition {
  const value = element.one('value');
  return { id: element.string('id'), ...readAccess(element), ...(value && readContent(value)) };
}

/** A descriptor's `<properties>` can name anything, but only reading and writing have a meaning there. */
function readDescriptorValue(element: Element): ValueDefinition {
  const value = readValue(element);
  return { ...value, properties: value.properties?.filter((name) => DESCRIPTOR_PROPERTIES.includes(name)) };
}

function readDescription(element: Element): ValueDefinition {
  const value = readDescriptorValue(element);
  return element.one('value') ? value : { ...value, text: textOf(element) };
}

function readDescriptor(element: Element): DescriptorDefinition {
  const descriptor = { uuid: element.required('uuid'), ...readDescriptorValue(element) };
  // The vendor's header has no name for a client configuration that the stack keeps, so such ids may repeat.
  const isUnnamed = hasUuid(descriptor, Uuids.clientConfiguration) && !descriptor.user;
  return isUnnamed ? { ...descriptor, id: undefined } : descriptor;
}

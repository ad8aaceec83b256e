/**
 * One edit of the database. It works on a copy of the table, which no client sees.
 *
 * A handle names one attribute for the whole session. New attributes count on from the last handle given, wherever
 * in the table they go, so those that are added in table order already have their final handles.
 */
import {
  characteristicValue,
  CLIENT_CONFIGURATION,
  includeValue,
  newAttribute,
  revised,
  type AttributeParts,
} from '../../../gatt-db/attributes.ts';
import { Limits } from '../../../gatt-db/limits.ts';
import { ExtendedProperty, Property, type Attribute } from '../../../gatt-db/table.ts';
import { formatUuid, isDeclarationType, sameUuid, Uuids, type Uuid } from '../../../gatt-db/uuid.ts';
import { accessOf, fixedContent, type Content } from '../../../gatt-db/value.ts';
import { uint16 } from '../../../radio/base/bytes.ts';
import { Refusal } from '../../core/refusal.ts';
import { LAST_HANDLE } from '../att/pdus.ts';
import { groupAt, includedHandle, withFinalHandles } from './layout.ts';

/** A characteristic's value, or a descriptor. */
export type NewValue = Content & Pick<Attribute, 'type' | 'properties' | 'requires'>;

/** What a host can name. It names a characteristic by the handle of its value. */
export type Part = Exclude<Attribute['kind'], 'characteristic'>;

const NOUNS = {
  service: 'a service',
  include: 'an included service',
  characteristic: "a characteristic's declaration",
  value: "a characteristic's value",
  descriptor: 'a descriptor',
} as const;

export class Session {
  readonly id: number;
  readonly #builtIn: number;
  /** In table order. */
  #attributes: Attribute[];
  #nextHandle: number;

  constructor(id: number, committed: readonly Attribute[], builtIn: number) {
    this.id = id;
    this.#builtIn = builtIn;
    this.#attributes = [...committed];
    this.#nextHandle = committed.length + 1;
  }

  at(handle: number): Attribute | undefined {
    return this.#attributes.find((each) => each.handle === handle);
  }

  /** The table as a commit would leave it. */
  finish(): Attribute[] {
    return withFinalHandles(this.#attributes, this.#builtIn);
  }

  addService(uuid: Uuid, { secondary, advertised }: { secondary: boolean; advertised: boolean }): number {
    if (sameUuid(uuid, Uuids.genericAttribute)) {
      throw new Refusal('invalid-parameter', 'the Generic Attribute service (1801) can only be built in');
    }
    const type = secondary ? Uuids.secondaryService : Uuids.primaryService;
    const service = { type, advertised: advertised && !secondary, ...fixedContent('constant', uuid) };
    return this.#insert(this.#attributes, true, [{ kind: 'service', ...service }]);
  }

  addInclude(serviceHandle: number, includedService: number): number {
    const service = this.#editable('service', serviceHandle);
    const included = this.#named('service', includedService);
    if (this.#reachedFrom(includedService).has(serviceHandle)) {
      const why = `including service ${includedService} would make service ${serviceHandle} include itself`;
      throw new Refusal('invalid-parameter', why);
    }
    const ahead = this.#groupOf(service).filter(({ valueHandle }) => valueHandle === undefined);
    const content = fixedContent('constant', includeValue(included));
    return this.#insert(ahead, service.stopped, [{ kind: 'include', type: Uuids.include, ...content }]);
  }

  /** Returns the handle of the value. */
  addCharacteristic(
    serviceHandle: number,
    value: NewValue,
    { reliableWrite, autoConfiguration }: { reliableWrite: boolean; autoConfiguration: boolean },
  ): number {
    const service = this.#editable('service', serviceHandle);
    requireOrdinaryType(value.type);
    const valueHandle = this.#nextHandle + 1;
    const declared = fixedContent('constant', characteristicValue(value.properties, valueHandle, value.type));
    const parts: AttributeParts[] = [
      { kind: 'characteristic', type: Uuids.characteristic, ...declared },
      { kind: 'value', ...value },
    ];
    if (autoConfiguration && value.properties & (Property.notify | Property.indicate)) {
      parts.push(clientConfigurationOf(value));
    }
    if (reliableWrite) parts.push(extendedProperties(ExtendedProperty.reliableWrite));
    this.#insert(this.#groupOf(service), service.stopped, parts, valueHandle);
    return valueHandle;
  }

  addDescriptor(characteristic: number, descriptor: NewValue, localOnly: boolean): number {
    const value = this.#editable('value', characteristic);
    const { type } = descriptor;
    requireOrdinaryType(type);
    requireNotExtendedProperties(type);
    const group = this.#groupOf(value);
    if (sameUuid(type, Uuids.clientConfiguration) && descriptorIn(group, type)) {
      const why = `characteristic ${characteristic} has a client configuration descriptor already`;
      throw new Refusal('already-exists', why);
    }
    const parts: AttributeParts[] = [{ kind: 'descriptor', ...descriptor, localOnly }];
    if (isWritableDescription(descriptor) && !descriptorIn(group, Uuids.extendedProperties)) {
      parts.push(extendedProperties(0));
    }
    const handle = this.#insert(group, value.stopped, parts, characteristic);
    this.#updateExtendedProperties(characteristic);
    return handle;
  }

  /** A service takes with it the includes that name it. */
  remove(part: Part, handle: number): void {
    const attribute = this.#editable(part, handle);
    if (part === 'descriptor') requireNotExtendedProperties(attribute.type);
    const removed = new Set(this.#groupOf(attribute));
    this.#attributes = this.#attributes.filter(
      (each) => !removed.has(each) && !(each.kind === 'include' && includedHandle(each) === handle),
    );
    if (part === 'descriptor' && attribute.valueHandle) this.#updateExtendedProperties(attribute.valueHandle);
  }

  /** Starts or stops a service or a characteristic, with all that is in it. */
  setStopped(part: 'service' | 'value', handle: number, stopped: boolean): void {
    const attribute = this.#editable(part, handle);
    const service = this.#enclosing('service', attribute);
    if (part === 'value' && !stopped && service.stopped) {
      const why = `characteristic ${handle} is in service ${service.handle}, which is stopped; start the service`;
      throw new Refusal('wrong-state', why);
    }
    const group = new Set(this.#groupOf(attribute));
    this.#attributes = this.#attributes.map((each) => (group.has(each) ? revised(each, { stopped }) : each));
  }

  #named(part: Part, handle: number): Attribute {
    const attribute = this.at(handle);
    if (attribute?.kind === part) return attribute;
    const actual = attribute ? NOUNS[attribute.kind] : 'not in the database';
    throw new Refusal('not-found', `handle ${handle} must be ${NOUNS[part]}, but is ${actual}`);
  }

  #editable(part: Part, handle: number): Attribute {
    const attribute = this.#named(part, handle);
    if (handle > this.#builtIn) return attribute;
    const why = `handle ${handle} is in the built-in database (1 to ${this.#builtIn}), which cannot be edited`;
    throw new Refusal('invalid-parameter', why);
  }

  #enclosing(kind: 'service' | 'characteristic', attribute: Attribute): Attribute {
    const index = this.#attributes.indexOf(attribute);
    return this.#attributes.findLast((each, at) => at <= index && each.kind === kind) ?? attribute;
  }

  #groupOf(attribute: Attribute): Attribute[] {
    const head = attribute.kind === 'value' ? this.#enclosing('characteristic', attribute) : attribute;
    return groupAt(this.#attributes, this.#attributes.indexOf(head));
  }

  /** A service's handle, and those of all that it includes, however indirectly. */
  #reachedFrom(service: number): Set<number> {
    const reached = new Set([service]);
    for (const handle of reached) {
      for (const each of this.#groupOf(this.#named('service', handle))) {
        if (each.kind === 'include') reached.add(includedHandle(each));
      }
    }
    return reached;
  }

  /** Puts new attributes behind the last of `ahead`. Returns the handle of the first. */
  #insert(
    ahead: readonly Attribute[],
    stopped: boolean,
    parts: AttributeParts[],
    valueHandle?: number,
  ): number {
    const first = this.#nextHandle;
    if (this.#attributes.length - this.#builtIn + parts.length > Limits.addedAttributes) {
      const why = `a host can add at most ${Limits.addedAttributes} attributes to the database; remove some`;
      throw new Refusal('out-of-memory', why);
    }
    if (first + parts.length - 1 > LAST_HANDLE) {
      throw new Refusal('out-of-memory', `session ${this.id} has used up every handle; commit or abort it`);
    }
    const index = this.#attributes.findIndex((each) => each === ahead.at(-1)) + 1;
    const added = parts.map((each) => newAttribute(this.#nextHandle++, { ...each, stopped, valueHandle }));
    this.#attributes.splice(index, 0, ...added);
    return first;
  }

  /** The descriptor says whether a user description is writable, and goes once it has nothing to say. */
  #updateExtendedProperties(characteristic: number): void {
    const group = this.#groupOf(this.#named('value', characteristic));
    const descriptor = descriptorIn(group, Uuids.extendedProperties);
    if (!descriptor) return;
    const writable = group.some((each) => each.kind === 'descriptor' && isWritableDescription(each));
    const bits =
      (descriptor.initialValue.readUInt16LE() & ExtendedProperty.reliableWrite) |
      (writable ? ExtendedProperty.writableAuxiliaries : 0);
    const replacement = bits === 0 ? [] : [revised(descriptor, extendedProperties(bits))];
    this.#attributes.splice(this.#attributes.indexOf(descriptor), 1, ...replacement);
  }
}

function requireOrdinaryType(type: Uuid): void {
  if (!isDeclarationType(type)) return;
  throw new Refusal('invalid-parameter', `uuid is ${formatUuid(type)}, which is reserved for declarations`);
}

function requireNotExtendedProperties(type: Uuid): void {
  if (!sameUuid(type, Uuids.extendedProperties)) return;
  const why = 'the stack itself adds and removes the extended properties descriptor (2900)';
  throw new Refusal('invalid-parameter', why);
}

function descriptorIn(group: readonly Attribute[], type: Uuid): Attribute | undefined {
  return group.find((each) => each.kind === 'descriptor' && sameUuid(each.type, type));
}

function isWritableDescription({ type, properties }: NewValue): boolean {
  return sameUuid(type, Uuids.userDescription) && (properties & Property.write) !== 0;
}

/** Subscribing takes the security that the notifications do. */
function clientConfigurationOf({ requires }: NewValue): AttributeParts {
  const access = accessOf({ properties: ['read', 'write'] });
  return {
    kind: 'descriptor',
    type: Uuids.clientConfiguration,
    properties: access.properties,
    requires: { ...access.requires, write: requires.notify },
    ...CLIENT_CONFIGURATION,
  };
}

function extendedProperties(bits: number): AttributeParts {
  return { kind: 'descriptor', type: Uuids.extendedProperties, ...fixedContent('constant', uint16(bits)) };
}

/** Reads the `<properties>` and `<value>` of a characteristic, a descriptor or a description. */
import type { PropertyName, Requirement, ValueDefinition } from '../definition.ts';
import { parseHexBytes } from '../input/hex.ts';
import { InputError, quoted } from '../input/input-error.ts';
import type { Element } from './element.ts';
import { OPERATIONS, PROPERTIES, REQUIREMENTS, type Operation } from './grammar.ts';

type Access = Pick<ValueDefinition, 'properties' | 'requires' | 'constant' | 'discoverable'>;
type Content = Pick<ValueDefinition, 'text' | 'hex' | 'user' | 'length' | 'variableLength'>;

const LONE_DIGIT = /(?<![^\s,:])[\da-f](?![^\s,:])/gi;

/** Both styles count: 2.x files use attributes of `<properties>`, and 3.x files use its children. */
export function readAccess(owner: Element): Access {
  const element = owner.one('properties');
  const discoverable = element?.boolean('discoverable') ?? owner.boolean('discoverable');
  if (!element) return { constant: true, discoverable };

  const stated = PROPERTIES.filter(
    ({ xml }) => element.boolean(xml) === true || element.one(xml) !== undefined,
  );
  const properties = new Set<PropertyName>(stated.map(({ name }) => name));
  const requires: ValueDefinition['requires'] = {};
  for (const operation of OPERATIONS) {
    // encrypted_read and its like imply the plain property, but the notify forms also serve to guard indications.
    const isSecured = REQUIREMENTS.some((each) => element.boolean(`${each}_${operation}`));
    if (isSecured && !(operation === 'notify' && properties.has('indicate'))) properties.add(operation);
    const requirements = REQUIREMENTS.filter((each) => isRequired(element, each, operation));
    if (requirements.length > 0) requires[operation] = requirements;
  }
  return {
    properties: [...properties],
    requires: Object.keys(requires).length > 0 ? requires : undefined,
    constant: [element.boolean('const'), owner.boolean('const')].includes(true),
    discoverable,
  };
}

function isRequired(properties: Element, requirement: Requirement, operation: Operation): boolean {
  return (
    properties.boolean(`${requirement}_${operation}`) === true ||
    PROPERTIES.some((each) => each.operation === operation && properties.one(each.xml)?.boolean(requirement))
  );
}

export function readContent(value: Element): Content {
  const type = value.choice('type', ['utf-8', 'hex', 'user']) ?? 'utf-8';
  const variableLength = value.boolean('variable_length');
  const lengths = { stated: lengthOf(value, 'length'), greatest: lengthOf(value, 'max_length') };
  const length = variableLength ? (lengths.greatest ?? lengths.stated) : (lengths.stated ?? lengths.greatest);
  if (type === 'user') return { user: true, length, variableLength };

  const bytes = type === 'hex' ? hexOf(value) : Buffer.from(textOf(value));
  // The vendor's generator cuts what does not fit, even in the middle of a character.
  const kept = bytes.subarray(0, length);
  const isWholeText = type === 'utf-8' && kept.length === bytes.length;
  return {
    ...(isWholeText ? { text: kept.toString() } : { hex: kept.toString('hex') }),
    length,
    variableLength,
  };
}

/** To the vendor's generator, a length of 0 means none. */
function lengthOf(value: Element, attribute: string): number | undefined {
  const length = value.number(attribute);
  return length === 0 ? undefined : length;
}

/** Spaces belong to the text, unless a line break shows that they only indent it. */
export function textOf({ text }: Element): string {
  const start = text.length - text.trimStart().length;
  const end = text.trimEnd().length;
  return text.slice(
    text.slice(0, start).includes('\n') ? start : 0,
    text.includes('\n', end) ? end : undefined,
  );
}

/** A byte that stands alone may have a single digit. */
function hexOf({ text, place }: Element): Buffer {
  const parse = (hex: string): Buffer | undefined => parseHexBytes(hex.replace(LONE_DIGIT, '0$&'));
  const bytes = parse(text);
  if (bytes) return bytes;
  const culprit = text.split(/\s+/).find((word) => !parse(word)) ?? text;
  throw new InputError(`${quoted(culprit)} is not hex; write two digits for each byte, as in 01ff`, place);
}

/** Which elements and attributes a GATT Configurator file may hold (UG118). A misspelt one would move handles. */
import type { PropertyName, Requirement } from '../definition.ts';
import { InputError, printable, quoted } from '../input/input-error.ts';
import type { Element } from './element.ts';

export type Operation = 'read' | 'write' | 'notify';

/** Each property as the files spell it, and the operation whose requirements it shares. */
export const PROPERTIES: readonly { xml: string; name: PropertyName; operation?: Operation }[] = [
  { xml: 'broadcast', name: 'broadcast' },
  { xml: 'read', name: 'read', operation: 'read' },
  { xml: 'write_no_response', name: 'writeWithoutResponse', operation: 'write' },
  { xml: 'write', name: 'write', operation: 'write' },
  { xml: 'notify', name: 'notify', operation: 'notify' },
  { xml: 'indicate', name: 'indicate', operation: 'notify' },
  { xml: 'reliable_write', name: 'reliableWrite', operation: 'write' },
];
export const OPERATIONS: readonly Operation[] = ['read', 'write', 'notify'];
export const REQUIREMENTS: readonly Requirement[] = ['encrypted', 'authenticated', 'bonded'];

const PROPERTY_NAMES = PROPERTIES.map(({ xml }) => xml);
const SECURED_NAMES = OPERATIONS.flatMap((operation) => REQUIREMENTS.map((each) => `${each}_${operation}`));

const CHILDREN = new Map<string, readonly string[]>([
  ['gatt', ['capabilities_declare', 'service']],
  ['capabilities_declare', ['capability']],
  ['capabilities', ['capability']],
  ['service', ['capabilities', 'description', 'include', 'characteristic']],
  ['characteristic', ['capabilities', 'properties', 'value', 'description', 'descriptor', 'aggregate']],
  ['description', ['properties', 'value']],
  ['descriptor', ['properties', 'value']],
  ['aggregate', ['attribute']],
  ['properties', PROPERTY_NAMES],
]);

/** The elements not listed here carry labels, which differ from one release of the editor to the next. */
const ATTRIBUTES = new Map<string, readonly string[]>([
  ['value', ['type', 'length', 'variable_length', 'max_length']],
  ['properties', [...PROPERTY_NAMES, 'const', 'discoverable', ...SECURED_NAMES]],
  ...PROPERTY_NAMES.map((name) => [name, REQUIREMENTS] as const),
]);

const COMMENT = 'informativetext';
const EDITOR_DATA = /requirement$|^instance_id$/;

/** The `<gatt>` element of a file, once all that is in it is known to belong there. */
export function gattElementOf(root: Element): Element {
  const gatt = root.name === 'project' ? root.one('gatt') : root;
  if (gatt?.name !== 'gatt') {
    throw new InputError(`<${printable(root.name)}> is not a GATT database; expected <gatt>`, root.place);
  }
  // A BGScript project (.bgproj) has an empty <gatt> that only names the file.
  const named = gatt.children.length === 0 ? gatt.string('in') : undefined;
  if (named) throw new InputError(`the database is in ${quoted(named)}; give that file`, gatt.place);
  check(gatt);
  return gatt;
}

function check(element: Element): void {
  const attributes = ATTRIBUTES.get(element.name);
  for (const [name, { place }] of element.attributes) {
    if (attributes && !attributes.includes(name) && !EDITOR_DATA.test(name)) {
      throw new InputError(`<${element.name}> has no attribute ${quoted(name)}; ${offer(attributes)}`, place);
    }
  }
  const children = CHILDREN.get(element.name) ?? [];
  for (const child of element.children) {
    if (child.name === COMMENT) continue;
    if (!children.includes(child.name)) {
      const problem = `<${element.name}> cannot hold <${printable(child.name)}>; ${offer(children)}`;
      throw new InputError(problem, child.place);
    }
    check(child);
  }
}

function offer(names: readonly string[]): string {
  return names.length === 0 ? 'it holds no elements' : `it takes ${names.join(', ')}`;
}

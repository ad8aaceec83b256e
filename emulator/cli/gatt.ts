/** `vgecko gatt`: the attribute table of a database, for people, for scripts or for a C compiler. */
import { isUtf8 } from 'node:buffer';
import { dirname } from 'node:path';
import { buildTable } from '../../gatt-db/build.ts';
import type { DatabaseDefinition } from '../../gatt-db/definition.ts';
import { formatHeader, namedHandles } from '../../gatt-db/header.ts';
import { counted } from '../../gatt-db/input/counted.ts';
import { InputError, printable } from '../../gatt-db/input/input-error.ts';
import { propertyNames, type Attribute, type AttributeTable } from '../../gatt-db/table.ts';
import { formatUuid, sameUuid, Uuids } from '../../gatt-db/uuid.ts';
import { importDatabase } from '../../gatt-db/xml/import.ts';
import { readWorldFile } from '../config/file.ts';
import { withAbsolutePaths } from '../config/resolve.ts';
import { inColumns } from './columns.ts';

const MAX_SHOWN_BYTES = 20;

export function showGatt(
  files: string[],
  options: { json?: boolean; header?: boolean; caching: boolean },
): void {
  if (options.json && options.header) throw new InputError('give --json or --header, but not both');
  const definition = readDatabase(files, options.caching);
  const table = buildTable(definition);
  const format = options.json ? formatJson : formatTable;
  process.stdout.write(`${options.header ? formatHeader(table, definition.prefix) : format(table)}\n`);
}

/** A world file stands for the database of its first device. That is where one is written by hand. */
function readDatabase(files: string[], caching: boolean): DatabaseDefinition {
  const [file = '', ...others] = files;
  if (others.length > 0 || !/\.(ya?ml|json)$/i.test(file)) return importDatabase(files, { caching });
  const { gatt, gattCaching = true } =
    withAbsolutePaths(readWorldFile(file), dirname(file)).devices?.[0] ?? {};
  if (gatt === undefined) throw new InputError('the first device of this world has no "gatt"', { file });
  if (typeof gatt === 'string' || Array.isArray(gatt))
    return importDatabase([gatt].flat(), { caching: caching && gattCaching });
  return caching ? gatt : { ...gatt, caching };
}

function formatJson(table: AttributeTable): string {
  const attributes = table.attributes.map((attribute) => ({
    handle: attribute.handle,
    kind: attribute.kind,
    type: formatUuid(attribute.type),
    id: attribute.id,
    properties: propertyNames(attribute.properties),
    requires: Object.fromEntries(requirementNames(attribute)),
    storage: attribute.storage,
    value: attribute.initialValue.toString('hex'),
    maxLength: attribute.maxLength,
    variableLength: attribute.variableLength,
    discoverable: attribute.discoverable,
    capabilities: capabilityNames(attribute, table),
  }));
  const json = JSON.stringify({ handles: Object.fromEntries(namedHandles(table)), attributes }, undefined, 2);
  // JSON.stringify leaves the upper control characters as they are, and a terminal obeys some of them.
  return json.replace(/[\x7f-\x9f]/g, (each) => `\\u00${each.charCodeAt(0).toString(16)}`);
}

/** Each operation that requires something of the link, with what it requires. */
function requirementNames({ requires }: Attribute): (readonly [operation: string, names: string[]])[] {
  return Object.entries(requires).flatMap(([operation, requirements]) => {
    const names = Object.entries(requirements).flatMap(([name, isRequired]) => (isRequired ? [name] : []));
    return names.length > 0 ? [[operation, names] as const] : [];
  });
}

function capabilityNames(attribute: Attribute, table: AttributeTable): string[] {
  return table.capabilities.flatMap(({ name, bit }) => (attribute.capabilities & bit ? [name] : []));
}

function formatTable(table: AttributeTable): string {
  const headings = ['Handle', 'Attribute', 'Id', 'Properties', 'Value'];
  const rows = [headings, ...table.attributes.map((attribute) => rowOf(attribute, table).map(printable))];
  return inColumns(rows).join('\n');
}

function rowOf(attribute: Attribute, table: AttributeTable): string[] {
  const { kind, handle, id = '', type, initialValue } = attribute;
  const row = (label: string, properties: string[], value: string): string[] => [
    String(handle),
    label,
    id,
    properties.join(', '),
    value,
  ];
  const capabilities = capabilityNames(attribute, table);
  const isRestricted = capabilities.length > 0 && capabilities.length < table.capabilities.length;
  const visibility = isRestricted ? [`only with ${capabilities.join(' or ')}`] : [];

  switch (kind) {
    case 'service': {
      const label = `${sameUuid(type, Uuids.secondaryService) ? 'secondary ' : ''}service ${formatUuid(initialValue)}`;
      const notes = [...(attribute.advertised ? ['advertised'] : []), ...visibility];
      return row(label, notes, `handles ${handle} to ${attribute.endHandle}`);
    }
    case 'include':
      return row(
        '  include',
        [],
        `handles ${initialValue.readUInt16LE(0)} to ${initialValue.readUInt16LE(2)}`,
      );
    case 'characteristic':
      return row('  characteristic', visibility, '');
    case 'value':
    case 'descriptor':
      return row(`    ${kind} ${formatUuid(type)}`, accessNotes(attribute), describeValue(attribute));
  }
}

function accessNotes(attribute: Attribute): string[] {
  return [
    ...propertyNames(attribute.properties),
    ...requirementNames(attribute).map(([operation, names]) => `${names.join('+')} ${operation}`),
    ...(attribute.discoverable ? [] : ['not discoverable']),
  ];
}

function describeValue({ storage, initialValue, maxLength, variableLength }: Attribute): string {
  if (storage === 'user') return '(served by the host)';
  if (storage === 'client') return '(one for each client)';
  const size = `${variableLength ? 'up to ' : ''}${counted(maxLength, 'byte')}`;
  return `${preview(initialValue)} (${storage === 'constant' ? 'constant, ' : ''}${size})`.trimStart();
}

/** As text if it reads as text, and otherwise as the start of its hex. */
function preview(value: Buffer): string {
  const text = value.toString().replace(/\0+$/, '');
  if (isUtf8(value) && text.length > 1 && printable(text) === text) return JSON.stringify(text);
  return value.toString('hex', 0, MAX_SHOWN_BYTES) + (value.length > MAX_SHOWN_BYTES ? '...' : '');
}

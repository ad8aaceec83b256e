import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import * as z from 'zod';
import { buildTable } from '../../gatt-db/build.ts';
import { databaseSchema } from '../../gatt-db/schema.ts';
import { importDatabase } from '../../gatt-db/xml/import.ts';
import { fixture, tableOf } from './files.ts';

const issuesOf = (definition) =>
  (databaseSchema.safeParse(definition).error?.issues ?? []).map(
    ({ path, message }) => `${path.join('.')}: ${message}`,
  );
const holding = (...characteristics) => ({
  services: [{ uuid: 'fff0', characteristics: characteristics.map((each) => ({ uuid: 'fff1', ...each })) }],
});
const many = (count, part) => Array.from({ length: count }, () => part);

it('gives a database written in YAML the table of its XML', () => {
  const definition = databaseSchema.parse(parse(readFileSync(fixture('greenhouse.yaml'), 'utf8')));
  expect(buildTable(definition)).toEqual(tableOf(fixture('greenhouse.xml')));
});

it('takes an imported database back from JSON unchanged', () => {
  const imported = importDatabase([fixture('greenhouse.xml')]);
  expect(databaseSchema.parse(JSON.parse(JSON.stringify(imported)))).toEqual(imported);
});

it('can be published as a JSON Schema', () => {
  expect(z.toJSONSchema(databaseSchema)).toMatchObject({
    required: ['services'],
    additionalProperties: false,
  });
});

it('accepts a database at each limit', () => {
  expect(issuesOf(holding(...many(127, { length: 255 })))).toEqual([]);
  expect(issuesOf(holding(...many(64, { properties: ['notify'], user: true, length: 512 })))).toEqual([]);
});

it('takes hex as a gatt.xml does', () => {
  const definition = holding({ hex: '0x64' }, { hex: '0x01, 0x02' });
  expect(issuesOf(definition)).toEqual([]);
  const values = buildTable(definition).attributes.filter(({ kind }) => kind === 'value');
  expect(values.map(({ initialValue }) => initialValue.toString('hex'))).toEqual(['64', '0102']);
});

it.each([
  [holding({ uuid: '2A0' }), '0.uuid: "2A0" is not a UUID'],
  [holding({ uuid: 1800 }), '0.uuid: this is read as a number; put it in quotes'],
  [holding({ uuid: '2803' }), '0.uuid: the UUID "2803" is reserved'],
  [holding({ hex: '123' }), '0.hex: "123" is not hex'],
  [holding({ lenght: 2 }), '0: Unrecognized key: "lenght"'],
  [holding({ id: 'a-b' }), '0.id: "a-b" is not usable as a name in C'],
  [{ ...holding({ id: '1st' }), prefix: '' }, '0.id: the id "1st" begins with a digit'],
  [
    holding({ id: 'a' }, { descriptors: [{ uuid: '2904', id: 'a' }] }),
    '1.descriptors.0.id: the id "a" is already',
  ],
  [
    { ...holding({ id: 'database_hash' }), genericAttributeService: true },
    '0.id: the id "database_hash" is already',
  ],
  [holding({ text: 'a', user: true }), '0.user: give text or user'],
  [holding({ text: 'abc', length: 2 }), '0.length: the value has 3 bytes'],
  [holding({ text: 'a'.repeat(256) }), '0.text: a value of 256 bytes is too long'],
  [holding({ user: true, length: 513 }), '0.length: a value of 513 bytes is too long'],
  [
    holding({ description: { properties: ['notify'] } }),
    '0.description.properties: a descriptor is only read',
  ],
  [holding({ descriptors: many(2, { uuid: '2902' }) }), '0.descriptors.1: a characteristic has at most one'],
  [holding({ aggregate: ['x'] }), '0.aggregate.0: no presentation format (2904) has the id "x"'],
  [holding({ aggregate: many(128, 'x') }), '0.aggregate: an aggregate lists at most 127'],
  [holding({ capabilities: ['x'] }), '0.capabilities.0: the capability "x" is not declared'],
  [holding(...many(128, {})), '127: too many attributes'],
  [holding(...many(65, { properties: ['indicate'] })), '64: too many characteristics that notify'],
])('names the fault in characteristic %#: $1', (definition, issue) => {
  expect(issuesOf(definition)).toEqual([expect.stringContaining(`services.0.characteristics.${issue}`)]);
});

it.each([
  [
    { services: [{ uuid: 'fff0', id: 'a', includes: ['b'] }] },
    'services.0.includes.0: no service has the id "b"; choose from "a"',
  ],
  [
    {
      services: [
        { uuid: 'fff0', id: 'a', includes: ['b'] },
        { uuid: 'fff1', id: 'b', includes: ['a'] },
      ],
    },
    'services.0.includes.0: including "b" makes "a" include itself',
  ],
  [{ services: many(256, { uuid: 'fff0' }) }, 'services.255: too many attributes'],
  [{ services: [], capabilities: many(2, { name: 'a' }) }, 'capabilities.1.name: the name "a" is already'],
  [{ services: [], capabilities: many(17, { name: 'a' }) }, 'capabilities.16: too many capabilities'],
  [
    {
      capabilities: [{ name: 'a' }, { name: 'b' }],
      services: [
        { uuid: 'fff0', capabilities: ['a'], characteristics: [{ uuid: 'fff1', capabilities: ['b'] }] },
      ],
    },
    `services.0.characteristics.0.capabilities.0: the capability "b" must be one of its service's`,
  ],
])('names the fault in database %#: $1', (definition, issue) => {
  expect(issuesOf(definition)[0]).toContain(issue);
});

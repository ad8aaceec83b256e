import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { vgecko } from '../../support/cli.ts';

const SAMPLES = ['fixtures/formats/world-v1.yaml', 'fixtures/formats/world-v1-sl-bt.yaml'];
const DISCRIMINATORS = ['do', 'kind'];

/** Parts that have the same keys wherever they stand count as one place. */
const place = (path: string) =>
  path.replace(/^.*\.gatt\./, 'gatt.').replace(/\.(description|descriptors)\./, '.');

function keysInSchema(root, schema = root, path = ''): string[] {
  const target = schema.$ref && root.definitions[schema.$ref.split('/').at(-1)];
  const branches = [target, schema.allOf, schema.anyOf, schema.oneOf, schema.items].flat().filter(Boolean);
  const words = DISCRIMINATORS.includes(path.split('.').at(-1))
    ? (schema.enum ?? [schema.const ?? []].flat())
    : [];
  return [
    place(path),
    ...words.map((word) => `${path}: ${word}`),
    ...branches.flatMap((branch) => keysInSchema(root, branch, path)),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, part]) =>
      keysInSchema(root, part, `${path}.${key}`),
    ),
  ];
}

function keysInWorld(value, path = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysInWorld(item, path));
  if (typeof value !== 'object') return [place(path), `${path}: ${value}`];
  return [
    place(path),
    ...Object.entries(value).flatMap(([key, part]) => keysInWorld(part, `${path}.${key}`)),
  ];
}

test.each(SAMPLES)('%s is accepted', async (sample) => {
  expect(await vgecko('check', sample)).toMatchObject({ code: 0, stderr: '' });
});

test('the samples of version 1 use every key, and every kind of peer, step and fault', async () => {
  const known = new Set(keysInSchema(JSON.parse((await vgecko('schema')).stdout)));
  const used = new Set(SAMPLES.flatMap((sample) => keysInWorld(parse(readFileSync(sample, 'utf8')))));
  expect([...known]).toEqual(expect.arrayContaining(['.peers.steps.do: pair', 'gatt.services.uuid']));
  expect([...known].filter((key) => !used.has(key))).toEqual([]);
});

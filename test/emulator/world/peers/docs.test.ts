import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { peerSchema } from '../../../../emulator/config/peers.ts';
import { createWorld } from '../../../../emulator/index.ts';
import { scratchFile } from '../../../support/cli.ts';

const PEERS = readFileSync('docs/peers.md', 'utf8');
const SCRIPTS = readFileSync('docs/firmware-scripts.md', 'utf8');

function examples(page: string, language: string) {
  return [...page.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text);
}

/** The keys that a JSON Schema allows, at any depth but that of a database. */
function keysOf(schema) {
  const { gatt, ...properties } = schema.properties ?? {};
  const parts = [schema.oneOf, schema.anyOf, schema.items, Object.values(properties)].flat().filter(Boolean);
  return [...Object.keys(schema.properties ?? {}), ...parts.flatMap(keysOf)];
}

test.each(examples(PEERS, 'yaml'))('example %# of peers.md runs without a failure', async (text) => {
  const file = scratchFile('world.yaml', text);
  symlinkSync(resolve('fixtures'), join(dirname(file), 'fixtures'));
  await using world = await createWorld(file);
  world.advance(40_000);
  expect(world.failures).toEqual([]);
});

test('peers.md names every key of every peer', () => {
  const keys = new Set(keysOf(z.toJSONSchema(peerSchema, { io: 'input' })));
  expect(keys).toContain('timeout');
  expect([...keys].filter((key) => !PEERS.includes(`\`${key}\``))).toEqual([]);
});

test('the example of firmware-scripts.md talks to its host', async () => {
  const file = scratchFile('world.yaml', examples(SCRIPTS, 'yaml')[0]);
  writeFileSync(join(dirname(file), 'firmware.ts'), examples(SCRIPTS, 'ts')[0]);
  await using world = await createWorld(file);
  const host = world.host();
  expect((await host.call('user_message_to_target', { data: Buffer.of(1, 2) })).data).toEqual(
    Buffer.of(2, 1),
  );
  expect(String((await host.waitFor('user_message_to_host')).data)).toBe('up 1000 ms');
});

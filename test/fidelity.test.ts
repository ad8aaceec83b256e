/** Holds the tables of docs/fidelity.md and docs/sl-bt.md to the code. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RELEASES } from '../stack/bgapi/sl-bt/releases.ts';
import { dialectOf, releaseOf } from '../stack/dialects.ts';

/** The cells of the first table under a heading, with its header first. */
function tableOf(page: string, heading: string) {
  const [, section] = readFileSync(page, 'utf8').split(`\n## ${heading}\n`);
  const [header, , ...rows] = /(^\|.*\n)+/m.exec(section)[0].trim().split('\n');
  return [header, ...rows].map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.replaceAll('`', '').trim()),
  );
}

test.each(['2.13', ...RELEASES])('fidelity.md counts the commands of %s that are not emulated', (api) => {
  const [header, ...rows] = tableOf('docs/fidelity.md', 'Commands that are not emulated');
  const column = header.findIndex((version) => `${api}.`.startsWith(`${version}.`));
  const { messages, emulates } = dialectOf(api);
  const counts = {};
  for (const [name, command] of Object.entries(messages.commands))
    if (!emulates(name)) counts[command.class] = (counts[command.class] ?? 0) + 1;
  const listed = rows.filter((row) => row[column]).map((row) => [row[0], Number(row[column])]);
  expect(Object.fromEntries(listed)).toEqual(counts);
});

test('sl-bt.md names an api for each major version, which is its newest release', () => {
  const [, , ...rows] = tableOf('docs/sl-bt.md', 'Choosing a version');
  const newest = new Map(RELEASES.map((release) => [parseInt(release), release]));
  expect(rows.map(([, api]) => releaseOf(api))).toEqual([...newest.values()]);
  for (const [, api, releases] of rows) expect(releases).toContain(releaseOf(api));
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { findProblems } from '../emulator/config/problems.ts';
import { worldSchema } from '../emulator/config/world-schema.ts';
import * as api from '../emulator/index.ts';

const MANUAL = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : []));
const PAGES = ['README.md', ...MANUAL];

const textOf = (page) => readFileSync(page, 'utf8');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);
const blocks = (page, language) =>
  captures(textOf(page), new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'));
const links = (page) => captures(textOf(page), /\]\((?!https?:)([^)]+)\)/g);
const anchors = (page) =>
  captures(textOf(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const broken = links(page).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchors(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  expect(links('README.md')).toEqual(expect.arrayContaining(MANUAL));
});

test('every world in the docs is valid', () => {
  const worlds = PAGES.flatMap((page) =>
    blocks(page, 'yaml').map((text) => ({ page, world: parse(text) })),
  ).filter(({ world }) => ['devices', 'peers', 'faults', 'expect'].some((key) => key in world));
  expect(worlds.length).toBeGreaterThan(5);
  expect(
    worlds.flatMap(({ page, world }) =>
      findProblems(worldSchema, world).map((problem) => ({ page, ...problem })),
    ),
  ).toEqual([]);
});

test('the example of the TypeScript API passes', async () => {
  const [example] = blocks('docs/typescript.md', 'ts');
  const { code } = transformSync(example, { loader: 'ts', format: 'cjs', target: 'node20' });
  let body;
  const modules = { 'virtual-gecko': api, vitest: { expect, test: (_, given) => (body = given) } };
  new Function('require', code)((name) => modules[name]);
  expect.hasAssertions();
  await body();
});

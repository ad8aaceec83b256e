import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { findProblems } from '../emulator/config/problems.ts';
import { worldSchema } from '../emulator/config/world-schema.ts';
import * as api from '../emulator/index.ts';
import manifest from '../package.json' with { type: 'json' };
import { blocksOf, brokenLinksOf, linksOf, pagesIn } from './support/manual.js';

const PAGES = pagesIn('.');
const SHIPPED = [...manifest.files, 'README.md', 'LICENSE'];

test.each(PAGES)('every link in %s leads to something that the package has', (page) => {
  expect(brokenLinksOf(page)).toEqual([]);
  const targets = linksOf(page).map(({ target }) => target);
  expect(targets.filter((target) => !SHIPPED.includes(target.split('/')[0]))).toEqual([]);
});

test('the README lists every page', () => {
  const [readme, ...manual] = PAGES;
  const listed = linksOf(readme).map(({ target }) => target);
  expect(manual.filter((page) => !listed.includes(page))).toEqual([]);
});

test('every world in the docs is valid', () => {
  const worlds = PAGES.flatMap((page) =>
    blocksOf(page, 'yaml').map((text) => ({ page, world: parse(text) })),
  ).filter(({ world }) => ['devices', 'peers', 'faults', 'expect'].some((key) => key in world));
  expect(worlds.length).toBeGreaterThan(5);
  expect(
    worlds.flatMap(({ page, world }) =>
      findProblems(worldSchema, world).map((problem) => ({ page, ...problem })),
    ),
  ).toEqual([]);
});

test.each(blocksOf('docs/typescript.md', 'ts'))(
  'example %# of the TypeScript API passes',
  async (example) => {
    const { code } = transformSync(example, { loader: 'ts', format: 'cjs', target: 'node20' });
    let body;
    const modules = { 'virtual-gecko': api, vitest: { expect, test: (_, given) => (body = given) } };
    new Function('require', code)((name) => modules[name]);
    expect.hasAssertions();
    await body();
  },
);

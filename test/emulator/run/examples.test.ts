import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { KIND_NAMES } from '../../../emulator/explore/kinds.ts';
import { scratchFolder, VGECKO, vgecko } from '../../support/cli.ts';
import { findTool } from '../../support/tools.ts';
import { hostScript } from './support.ts';

const guide = readFileSync('docs/ci.md', 'utf8');
const pytest = findTool('pytest', 'pytest-3');

test("the guide's world passes a host that advertises again after each visit", async () => {
  const program = hostScript(`
    const advertise = () => host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    host.on('le_connection_closed', advertise);
    await advertise();
    await forEver;`);
  const world = 'fixtures/ci/visit.yaml';
  expect(guide).toContain(readFileSync(world, 'utf8').replace(/^#.*\n/, ''));
  expect(await vgecko('run', world, '--strict', ...program)).toMatchObject({ code: 0 });
});

test.skipIf(!pytest)('the pytest examples pass', () => {
  const bin = scratchFolder();
  symlinkSync(VGECKO, join(bin, 'vgecko'));
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH, PYTHONDONTWRITEBYTECODE: '1' };
  const { stdout } = spawnSync(pytest, ['-q', '-p', 'no:cacheprovider', 'fixtures/ci'], {
    env,
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/^2 passed/m);
});

test('the guide lists every kind of fault that a search can try', () => {
  expect(KIND_NAMES.filter((kind) => !guide.includes(`| \`${kind}\``))).toEqual([]);
});

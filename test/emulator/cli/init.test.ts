import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { init } from '../../../emulator/cli/init.ts';
import { readWorldFile } from '../../../emulator/config/file.ts';
import { APIS } from '../../../stack/dialects.ts';
import { scratchFolder, start } from '../../support/cli.ts';
import { pytest, scratchProject, shell } from '../../support/project.ts';
import { findTool } from '../../support/tools.ts';

const cc = findTool('cc');

function quietInit(...args: Parameters<typeof init>) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  onTestFinished(() => log.mockRestore());
  init(...args);
  return log.mock.lastCall[0];
}

test.skipIf(!pytest || !cc)("plain init passes under pytest, and so do the manual's tests", async () => {
  const folder = scratchFolder();
  expect(await start(['init'], { cwd: folder }).ended).toMatchObject({ code: 0, stderr: '' });
  const examples = readFileSync('docs/pytest.md', 'utf8').matchAll(/^```python\n(.*?)^```/gms);
  writeFileSync(join(folder, 'test_manual.py'), [...examples].map(([, code]) => code).join('\n'));

  expect((await shell(folder, 'pytest -q')).output).toMatch(/^4 passed/m);
});

test.skipIf(!pytest)(
  'the fixture fails a test whose fault never struck, and words a wrong fault',
  async () => {
    const folder = join(scratchFolder(), `it's "odd" $HOME`);
    quietInit('pytest', folder, '11');
    writeFileSync(
      join(folder, 'test_host.py'),
      `
import pytest
from host import upload

def test_it(world):
    with pytest.raises(ValueError, match='did you mean "reset"'):
        world.inject({"do": "rset"})
    assert upload(world.port("dut"), world.address("collector"), b"hello")
    world.assert_passed()
    fault = world.inject({"do": "drop", "command": "nvm_save"})
    with pytest.raises(AssertionError, match=f"fault {fault}"):
        world.assert_passed()
    world.request("DELETE", f"faults/{fault}")
`,
    );
    expect((await shell(folder, 'pytest -q')).output).toMatch(/^1 passed/m);
  },
);

test('in a project that has vitest, plain init writes tests that pass under that', async () => {
  const project = scratchProject('vitest');
  expect(quietInit(undefined, project, '9.0')).toMatch(/vitest starter for sl_bt 9\.0\.1.*\nRun its tests/);
  const { output } = await shell(project, 'node node_modules/vitest/vitest.mjs run');
  expect(output).toMatch(/Tests +2 passed/);
});

test('it names the packages that the vitest starter lacks', () => {
  expect(quietInit('vitest', scratchProject())).toContain('dev dependencies: vitest\n');
});

// The reset command changes with 8.0, and the write with 10.1.
test.skipIf(!cc).each(['3.3', '11.0'])(
  'the C starter for %s builds with no warning, and passes',
  async (api) => {
    const folder = join(scratchProject(), 'two words');
    quietInit('c', folder, api);
    expect(readFileSync(join(folder, 'test.sh'), 'utf8')).toContain(' ./../node_modules/.bin/vgecko ');
    expect(await shell(folder, 'sh test.sh')).toEqual({
      code: 0,
      output: expect.stringMatching(/^vgecko: the run passed.*\n$/),
    });
  },
);

test.each(['pytest', 'vitest', 'c'] as const)('the %s starter is filled in for every API', (kind) => {
  for (const api of APIS) {
    const folder = scratchFolder();
    quietInit(kind, folder, api);
    expect(readWorldFile(join(folder, 'world.yaml')).devices[0].api).toBe(api);
    for (const name of readdirSync(folder))
      expect(readFileSync(join(folder, name), 'utf8')).not.toMatch(/__[A-Z]/);
  }
});

test.each([
  ['a file', (path) => writeFileSync(path, 'mine')],
  ['a folder', (path) => mkdirSync(path)],
  ['a link that leads nowhere', (path) => symlinkSync('elsewhere', path)],
])('it writes nothing if %s has one of its names', (_, make) => {
  const folder = scratchFolder();
  make(join(folder, 'test_host.py'));
  expect(() => init('pytest', folder)).toThrow(/nothing was written.*test_host\.py; name another folder/);
  expect(readdirSync(folder)).toEqual(['test_host.py']);
});

test('a folder that cannot be made is an input error', () => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  expect(() => init('c', join(file, 'below'))).toThrow(/below: cannot be written: not a directory/);
});

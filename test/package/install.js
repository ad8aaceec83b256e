// `npm run test:package`: installs the package as users do, on a PATH with no compiler, and uses it.
// Only the hosts in C and the lockstep clock are given a compiler.
// It stands apart from `npm test` because npm fetches the dependencies from its registry.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { blocksOf, brokenLinksOf, pagesIn } from '../support/manual.js';

const TOOLS = ['node', 'npm', 'npx', 'git', 'sh'];
/** git runs its own helpers through the shell. */
const GIT_HELPERS = ['git-upload-pack', 'basename', 'sed', 'uname'];
const TSC = resolve('node_modules/typescript/bin/tsc');

const FILES = {
  'package.json': '{ "private": true, "type": "module" }',

  'world.yaml': `
devices: [{ name: dut, app: firmware.ts }]
expect: [{ response: user_message_to_target, params: { result: 0 } }]`,

  'firmware.ts': `
import type { App } from 'virtual-gecko';
const app: App = (chip) => chip.onUserMessage((data) => ({ data }));
export default app;`,

  'host.js': `
import { openSync, readSync, writeSync } from 'node:fs';
const port = openSync(process.argv[2], 'r+');
writeSync(port, Buffer.from(process.argv[3], 'hex'));
const reply = Buffer.alloc(64);
console.log(reply.toString('hex', 0, readSync(port, reply)));`,

  'typed.ts': `
import { createWorld } from 'virtual-gecko';
const world = await createWorld({ control: 0, peers: [{ name: 't', kind: 'thermometer' }] });
const address: string = (await world.host().call('system_get_bt_address')).address;
const page = await fetch(String(world.control));
console.log(address, page.status);
await world.close();
// @ts-expect-error The types must be precise enough to turn this down.
export const wrong = () => world.host().call('system_reset', { mode: 0 });`,
};

const scratch = mkdtempSync(join(tmpdir(), 'vgecko-package-'));
after(() => rmSync(scratch, { recursive: true, force: true }));

function folder(name) {
  mkdirSync(join(scratch, name));
  return join(scratch, name);
}

const bin = folder('bin');
for (const tool of [...TOOLS, ...GIT_HELPERS]) {
  const path = process.env.PATH.split(delimiter)
    .map((each) => join(each, tool))
    .find(existsSync);
  if (path) symlinkSync(path, join(bin, tool));
}

function run(cwd, command, args, env) {
  return execFileSync(command, args, {
    cwd,
    env: { ...process.env, PATH: bin, ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

function packTarball() {
  const destination = folder('tarball');
  const output = run('.', 'npm', ['pack', '--silent', '--pack-destination', destination]);
  return join(destination, output.trim().split('\n').at(-1));
}

function commitToGit() {
  const repository = folder('repository');
  const filter = (path) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync('.', repository, { recursive: true, filter });
  const git = (...args) =>
    run(repository, 'git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args]);
  git('init');
  git('add', '.');
  git('commit', '--message', 'The tree under test');
  return `git+${pathToFileURL(repository)}`;
}

for (const [origin, makeSource] of [
  ['a tarball', packTarball],
  ['a git URL', commitToGit],
]) {
  describe(`installed from ${origin}`, () => {
    const project = folder(`from ${origin}`);
    const installed = join(project, 'node_modules/virtual-gecko');
    const ownCommands = join(project, 'node_modules/.bin');
    /** Runs a command line, and gives both of its streams. It throws unless the exit code is 0. */
    const shell = (line, path = bin) =>
      run(project, 'sh', ['-ec', `exec 2>&1\n${line}`], {
        PATH: ownCommands + delimiter + path,
        // So that the lockstep library is compiled from this installation.
        XDG_CACHE_HOME: join(scratch, `cache-${makeSource.name}`),
      });
    const withCompiler = (line) => shell(line, process.env.PATH);

    before(() => {
      for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text);
      run(project, 'npm', ['install', '--prefer-offline', '--no-audit', makeSource(), '@types/node@20']);
    });

    test('it serves a 2.13 host, with a firmware script', () => {
      const output = shell('npx --no vgecko run world.yaml -- node host.js {pty} 2002ff00012a');
      assert.match(output, /^2004ff000000012a\n/);
    });

    test('it serves an sl_bt host', () => {
      const output = shell('vgecko run --api 9.0 -- node host.js {pty} 20000115');
      assert.match(output, /^200901150000010000570b0000\n/);
    });

    test('it has its types, its dashboard and its schema', () => {
      run(project, 'node', [
        TSC,
        ...'--strict --module nodenext --types node typed.ts firmware.ts'.split(' '),
      ]);
      assert.equal(shell('node typed.js'), '00:0b:57:00:00:01 200\n');
      assert.ok(existsSync(join(installed, 'dist/world.schema.json')));
    });

    test('it runs a recipe with the first command of docs/faults.md', () => {
      const [command] = blocksOf(join(installed, 'docs/faults.md'), 'sh');
      withCompiler('cc -o host node_modules/virtual-gecko/fixtures/hosts/c/advertise.c');
      assert.match(withCompiler(command), /Slow boot.* struck[^]*the run passed/);
    });

    test('it writes each starter, and runs one under the lockstep clock', () => {
      for (const kind of ['pytest', 'vitest', 'c'])
        assert.match(shell(`vgecko init ${kind} ${kind} --api 11`), /^Wrote/);
      assert.match(withCompiler('sh c/test.sh'), /the run passed/);
      const host = 'sleep 3600 && c/host $VGECKO_PTY {collector.address} hello';
      const output = withCompiler(
        `vgecko run c/world.yaml --clock lockstep --timeout 60s -- sh -c '${host}'`,
      );
      assert.match(output, /the run passed/);
    });

    test('every link in its manual leads somewhere', () => {
      assert.deepEqual(pagesIn(installed).flatMap(brokenLinksOf), []);
    });
  });
}

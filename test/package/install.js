// `npm run test:package`: installs the package as users do, on a PATH with no compiler, and uses it.
// It stands apart from `npm test` because npm fetches the dependencies from its registry.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';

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
writeSync(port, Buffer.from('2002ff00012a', 'hex'));
const reply = Buffer.alloc(8);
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

function run(cwd, command, ...args) {
  return execFileSync(command, args, {
    cwd,
    env: { ...process.env, PATH: bin },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

function installAndUse(project, source) {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text);
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', source, '@types/node@20');

  const reply = run(project, 'npx', '--no', 'vgecko', 'run', 'world.yaml', '--', 'node', 'host.js', '{pty}');
  assert.equal(reply, '2004ff000000012a\n');

  run(project, 'node', TSC, ...'--strict --module nodenext --types node typed.ts firmware.ts'.split(' '));
  assert.equal(run(project, 'node', 'typed.js'), '00:0b:57:00:00:01 200\n');
  assert.ok(existsSync(join(project, 'node_modules/virtual-gecko/dist/world.schema.json')));
}

test('the package works from a tarball', () => {
  const project = folder('from-tarball');
  const tarball = run('.', 'npm', 'pack', '--silent', '--pack-destination', project)
    .trim()
    .split('\n')
    .at(-1);
  installAndUse(project, `./${tarball}`);
});

test('the package works from a git URL', () => {
  const repository = folder('repository');
  const filter = (path) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync('.', repository, { recursive: true, filter });
  const git = (...args) =>
    run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args);
  git('init');
  git('add', '.');
  git('commit', '--message', 'The tree under test');
  installAndUse(folder('from-git'), `git+${pathToFileURL(repository)}`);
});

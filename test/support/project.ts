import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { scratchFolder, VGECKO } from './cli.ts';
import { findTool } from './tools.ts';

export const pytest = findTool('pytest', 'pytest-3');

/** A user's project in a scratch folder, with this package and any others linked in as if they were installed. */
export function scratchProject(...packages: string[]) {
  const folder = scratchFolder();
  const link = (target: string, name: string) => {
    const path = join(folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(resolve(target), path);
  };
  writeFileSync(join(folder, 'package.json'), '{}');
  link('.', 'virtual-gecko');
  link(VGECKO, '.bin/vgecko');
  for (const name of packages) link(`node_modules/${name}`, name);
  return folder;
}

/** Runs a command line as a user would type it. Gives its exit code, and both of its streams as one. */
export async function shell(cwd: string, line: string) {
  // Debian names it pytest-3.
  const aliases = pytest ? `pytest() { '${pytest}' "$@"; }` : '';
  const PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  const child = spawn('sh', ['-ec', `exec 2>&1\n${aliases}\n${line}`], {
    cwd,
    env: { ...process.env, PATH, NO_COLOR: '1', npm_config_offline: 'true' },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  return { code, output };
}

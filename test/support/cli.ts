import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { connectHost } from '../../emulator/io/tcp-host.ts';

export const VGECKO = resolve('dist/vgecko.cjs');

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'vgecko-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a file in a scratch folder, an object as JSON, and returns its path. */
export function scratchFile(name: string, contents: string | Buffer | object) {
  const path = join(scratchFolder(), name);
  writeFileSync(
    path,
    typeof contents === 'string' || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents),
  );
  return path;
}

/** Starts the built command. It is killed when the test ends. */
export function start(args: string[], { input = '', ...options } = {}) {
  const child = spawn(process.execPath, [VGECKO, ...args], options);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, ended };
}

/** Runs the built command to its end, and gives its exit code and output. */
export function vgecko(...args: string[]) {
  return start(args).ended;
}

/** Starts `vgecko serve --json` and waits for its ready line. */
export async function serve(...args: string[]) {
  const { child, output, ended } = start(['serve', '--json', ...args]);
  const line = await Promise.race([
    once(createInterface({ input: child.stdout }), 'line').then(([text]) => text),
    ended.then(({ stderr }) => Promise.reject(new Error(`vgecko ended before it was ready: ${stderr}`))),
  ]);
  const ready = JSON.parse(line);
  return {
    ready,
    output,
    async host(index = 0) {
      const host = await connectHost(ready.devices[index].tcp);
      onTestFinished(() => host.close());
      return host;
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

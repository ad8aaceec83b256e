// Builds dist/: the command, the bridge's child process, the pages and the library.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  outdir: 'dist',
  write: false,
  logLevel: 'warning',
};

// One CommonJS file starts faster than any graph of modules.
const commonJs = {
  ...common,
  format: 'cjs',
  // These have native parts, and are loaded only when they are used.
  external: ['koffi', 'esbuild', '@abandonware/*'],
  define: { 'import.meta.url': 'importMetaUrl' },
  supported: { 'dynamic-import': false },
};

const results = await Promise.all([
  build({
    ...commonJs,
    entryPoints: { vgecko: 'emulator/cli/launch.ts', 'bridge-child': 'radio/bridge/child/main.ts' },
    outExtension: { '.js': '.cjs' },
    banner: {
      js: "#!/usr/bin/env node\n'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;",
    },
  }),
  // The function that emulator/cli/launch.ts calls. Names are kept, for stack traces.
  build({
    ...commonJs,
    entryPoints: { 'cli.bundle': 'emulator/cli/main.ts' },
    banner: { js: "(function (require, importMetaUrl) {'use strict';" },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 160,
  }),
  build({ ...common, entryPoints: ['emulator/index.ts'], format: 'esm', packages: 'external' }),
  build({
    ...common,
    ...JSON.parse(readFileSync('emulator/web/dashboard/page/esbuild.json', 'utf8')),
    absWorkingDir: resolve('emulator/web/dashboard/page'),
    outdir: resolve('dist/dashboard'),
  }),
]);

// Each file is replaced in one step, so that a build does not break a test that is running.
for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents, { mode: 0o755 });
  renameSync(`${path}.${process.pid}`, path);
}

// The lockstep library ships as source, and is compiled at first use.
cpSync('emulator/ci/lockstep/preload', 'dist/preload', { recursive: true });

// With no port to open, the command has started by the next turn of the event loop.
const warmUp = `
  const { saveCodeCache } = require('./dist/vgecko.cjs');
  setImmediate(() => { saveCodeCache(); process.exit(); });`;
execFileSync(process.execPath, ['-e', warmUp, '--', 'serve', '--json', '--no-tcp', '--no-pty'], {
  env: { ...process.env, NODE_OPTIONS: '' },
});

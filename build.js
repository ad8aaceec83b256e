// Builds dist/: the command, the library and its types.
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const common = { bundle: true, platform: 'node', target: 'node20', write: false, logLevel: 'warning' };
/** These have native parts, and are loaded only when they are used. */
const native = ['koffi', 'esbuild', '@abandonware/*'];

const results = await Promise.all([
  // One CommonJS file starts faster than any graph of modules.
  build({
    ...common,
    entryPoints: { vgecko: 'emulator/cli/main.ts', 'bridge-child': 'radio/bridge/child/main.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    external: native,
    banner: {
      js: "#!/usr/bin/env node\n'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;",
    },
    define: { 'import.meta.url': 'importMetaUrl' },
    supported: { 'dynamic-import': false },
  }),
  build({
    ...common,
    entryPoints: ['emulator/index.ts'],
    outdir: 'dist',
    format: 'esm',
    packages: 'external',
  }),
]);

// Each file is replaced in one step, so that a build does not break a test that is running.
for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents, { mode: 0o755 });
  renameSync(`${path}.${process.pid}`, path);
}

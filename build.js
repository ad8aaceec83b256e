// Builds dist/: the command, the bridge's child process, the pages and the library.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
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

/** Modules that a plain start does not need, with the functions that are imported from each. No caller can await them. */
const DEFERRED = {
  './stack/bgapi/sl-bt/dialect.ts': ['slBtAt'],
  './emulator/world/create-peer.ts': ['createPeer'],
  './emulator/world/device/local-host.ts': ['attachHost'],
  './emulator/world/scripts/script.ts': ['loadScript'],
  pino: ['destination', 'pino'],
  'node:zlib': ['crc32'],
  'node:crypto': [
    'createCipheriv',
    'createDecipheriv',
    'createECDH',
    'createHash',
    'randomBytes',
    'randomUUID',
  ],
};

/** Evaluates each of those at its first call, as `import defer` will once Node has it. A name left out fails the build. */
const deferImports = {
  name: 'defer-imports',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /./, namespace: 'file' }, ({ path, resolveDir, kind }) => {
      const name = path.startsWith('.')
        ? `./${relative('.', resolve(resolveDir, path)).replaceAll(sep, '/')}`
        : path;
      return kind === 'import-statement' && name in DEFERRED
        ? { path: name, namespace: 'deferred' }
        : undefined;
    });
    onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
      contents: DEFERRED[path]
        .map((name) => `export const ${name} = (...args) => require('${path}').${name}(...args);`)
        .join('\n'),
      resolveDir: '.',
    }));
  },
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
    plugins: [deferImports],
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
for (const { path, text, hash } of results.flatMap(({ outputFiles }) => outputFiles)) {
  const contents = path.endsWith('cli.bundle.js') ? `${text}// ${hash}\n` : text;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents, { mode: 0o755 });
  renameSync(`${path}.${process.pid}`, path);
}

// The lockstep library ships as source, and is compiled at first use.
cpSync('emulator/ci/lockstep/preload', 'dist/preload', { recursive: true });

// Starts the command, and keeps its bytecode once it prints that it is ready. Each start adds to what the last one kept.
const warmUp = `
  const { saveCodeCache } = require('./dist/vgecko.cjs');
  process.stdout.write = () => { saveCodeCache(); process.exit(); };`;
const start = (...flags) => [
  process.execPath,
  ['-e', warmUp, '--', 'serve', '--json', ...flags],
  { env: { ...process.env, NODE_OPTIONS: '' } },
];
execFileSync(...start('--api', '9.0', '--no-tcp', '--no-pty'));
// A machine that allows no ports can still build.
spawnSync(...start('--tcp', '0'));

import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('serving a device with no world file imports no parser', async () => {
  const entryPoints = ['emulator/cli/main.ts', 'emulator/cli/serve.ts'];
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    outdir: 'unwritten',
    write: false,
    metafile: true,
  });
  const imported = new Set(entryPoints);
  for (const file of imported) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? [])
      if (kind === 'import-statement') imported.add(path);
  }
  expect(imported).toContain('commander');
  expect(['saxes', 'yaml', 'zod'].filter((parser) => imported.has(parser))).toEqual([]);
});

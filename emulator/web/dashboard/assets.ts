/** The pages' files: read from beside the built command, or bundled at first use when running from source. */
import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions } from 'esbuild';
import { HttpError } from '../control/http.ts';

const CONTENT_TYPES = new Map([
  ['index.html', 'text/html'],
  ['main.js', 'text/javascript'],
  ['main.css', 'text/css'],
  ['icon.svg', 'image/svg+xml'],
]);

/** The page can reach nothing but this server, and no other page can frame it. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

let bundled: Promise<Map<string, Uint8Array>> | undefined;

async function bundlePage(): Promise<Map<string, Uint8Array>> {
  const { build } = await import('esbuild');
  const folder = new URL('page/', import.meta.url);
  const options = JSON.parse(await readFile(new URL('esbuild.json', folder), 'utf8')) as BuildOptions;
  const { outputFiles } = await build({
    ...options,
    absWorkingDir: fileURLToPath(folder),
    outdir: 'unwritten',
    write: false,
  });
  return new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
}

export async function readAsset(name: string): Promise<Buffer> {
  if (!import.meta.url.endsWith('.ts')) return readFile(new URL(`dashboard/${name}`, import.meta.url));
  return Buffer.from((await (bundled ??= bundlePage())).get(name) ?? []);
}

export async function sendAsset(name: string, response: ServerResponse): Promise<undefined> {
  const type = CONTENT_TYPES.get(name);
  if (!type) throw new HttpError(404, 'the dashboard has no such file');
  const contents = await readAsset(name);
  response.writeHead(200, { 'Content-Type': `${type}; charset=utf-8`, 'Content-Security-Policy': POLICY });
  response.end(contents);
}

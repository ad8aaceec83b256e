/**
 * What `bin.vgecko` names. It runs the bundle with the bytecode that the build kept, which halves the time to start.
 * Under another Node than the build's, it compiles as usual.
 */
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

type Bundle = (require: NodeJS.Require, importMetaUrl: string) => void;

const bundleFile = new URL('cli.bundle.js', import.meta.url);
const cacheFile = new URL('cli.cache', import.meta.url);
const source = readFileSync(bundleFile, 'utf8');
/** The last line of the bundle is a comment with its hash. */
const hashLine = source.slice(source.lastIndexOf('// '));
/** The cache starts with this, as V8 itself checks only the source's length, and not the processor. */
const stamp = Buffer.from(`${process.version} ${process.platform} ${process.arch} ${hashLine}`);

function readCodeCache(): Buffer | undefined {
  const cache = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
  return cache?.subarray(0, stamp.length).equals(stamp) ? cache.subarray(stamp.length) : undefined;
}

const script = new Script(source, { filename: bundleFile.href, cachedData: readCodeCache() });
(script.runInThisContext() as Bundle)(createRequire(import.meta.url), import.meta.url);

/** For the build: keeps the bytecode of all that has run so far. */
export function saveCodeCache(): void {
  // In one step, as V8 trusts what it is given and the command may be starting just now.
  const draft = new URL(`${cacheFile.href}.${process.pid}`);
  writeFileSync(draft, Buffer.concat([stamp, script.createCachedData()]));
  renameSync(draft, cacheFile);
}

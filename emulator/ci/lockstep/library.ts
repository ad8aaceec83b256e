/** The preloaded library: compiled from preload/ with the user's compiler at first use, and then cached. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { LockstepUnavailable } from './unavailable.ts';

const FLAGS = '-shared -fPIC -O1 -pthread -fvisibility=hidden -ftls-model=initial-exec -Wall -Wextra'.split(
  ' ',
);
const PRIVATE = 0o700;
const WRITABLE_BY_OTHERS = 0o022;
const STICKY = 0o1000;
/** LD_PRELOAD is a list, and has no way to quote. */
const SEPARATORS = /[\s:]/;

let building: Promise<string> | undefined;

/** The path of the library. Throws `LockstepUnavailable` if there can be none. */
export function preloadLibrary(): Promise<string> {
  return (building ??= build());
}

/** Whether no other user but root can change what this path leads to. Whoever can would run code in every host. */
function isProtected(path: string, isAncestor = false): boolean {
  const { uid, mode } = fs.lstatSync(path);
  const isShared = (mode & WRITABLE_BY_OTHERS) !== 0 && !(isAncestor && mode & STICKY);
  if (isShared || (uid !== 0 && uid !== process.geteuid?.())) return false;
  return dirname(path) === path || isProtected(dirname(path), true);
}

function cacheFolder(): string | undefined {
  const { XDG_CACHE_HOME = '' } = process.env;
  try {
    const wanted = join(
      isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache'),
      'virtual-gecko',
    );
    fs.mkdirSync(wanted, { recursive: true, mode: PRIVATE });
    const folder = fs.realpathSync(wanted);
    fs.accessSync(folder, fs.constants.W_OK);
    return isProtected(folder) && !SEPARATORS.test(folder) ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** For a user with no safe cache, who then compiles at each start. */
function temporaryFolder(): string {
  const folder = fs.mkdtempSync(join(SEPARATORS.test(tmpdir()) ? '/tmp' : tmpdir(), 'vgecko-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  return fs.realpathSync(folder);
}

async function compile(
  [compiler = '', ...options]: string[],
  sources: string[],
  output: string,
): Promise<void> {
  const strictness = process.env.CI ? ['-Werror'] : [];
  const args = [...options, ...FLAGS, ...strictness, ...sources, '-ldl', '-o', output];
  try {
    process.stderr.write((await promisify(execFile)(compiler, args)).stderr);
    fs.chmodSync(output, PRIVATE);
  } catch (error) {
    const { code, stderr } = error as NodeJS.ErrnoException & { stderr?: string };
    fs.rmSync(output, { force: true });
    if (code === 'ENOENT')
      throw new LockstepUnavailable(
        `it needs a C compiler, and there is no ${compiler} (install one, or set CC)`,
      );
    throw new LockstepUnavailable(`${compiler} could not compile its library`, stderr);
  }
}

async function build(): Promise<string> {
  if (process.platform !== 'linux')
    throw new LockstepUnavailable(`it needs Linux, and this is ${process.platform}`);
  const sourceFolder = fileURLToPath(new URL('preload', import.meta.url));
  const files = fs.readdirSync(sourceFolder).map((name) => join(sourceFolder, name));
  const compiler = (process.env.CC?.trim() ?? '').split(/\s+/).filter(Boolean);
  const hash = createHash('sha256').update([process.arch, ...compiler, ...FLAGS].join(' '));
  for (const file of files.sort()) hash.update(fs.readFileSync(file));

  const library = join(cacheFolder() ?? temporaryFolder(), `lockstep-${hash.digest('hex').slice(0, 16)}.so`);
  if (fs.existsSync(library) && isProtected(library)) return library;
  // Renamed when whole, since other runs may be at the same work.
  const partial = `${library}.${process.pid}`;
  const sources = files.filter((file) => file.endsWith('.c'));
  await compile(compiler.length > 0 ? compiler : ['cc'], sources, partial);
  fs.renameSync(partial, library);
  return library;
}

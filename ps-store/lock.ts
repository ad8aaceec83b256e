/** A lock file that names its owner, so that one left by a killed process can be taken over. */
import { linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

/** Names a living process, or else is undefined. Ids get reused, so it has the start time where Linux tells it. */
function identify(pid: number): string | undefined {
  const stat = readIfPresent(`/proc/${pid}/stat`);
  if (stat !== undefined) {
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return state === 'Z' ? undefined : `${pid} ${fields[18] ?? ''}`;
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return undefined;
  }
  return String(pid);
}

function livingOwner(path: string): number | undefined {
  const owner = readIfPresent(path) ?? '';
  const pid = parseInt(owner);
  return pid > 0 && identify(pid) === owner ? pid : undefined;
}

/** Fails if the file exists. Linking makes it appear with its text, so that nobody takes it for stale. */
function create(path: string, text: string): void {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  try {
    linkSync(draft, path);
  } catch {
    // Some file systems have no hard links. If the cause is that the lock exists, this fails as well.
    writeFileSync(path, text, { flag: 'wx' });
  } finally {
    rmSync(draft);
  }
}

/** Takes the lock and returns undefined, or returns the id of the process that holds it. */
export function takeLock(path: string): number | undefined {
  const self = identify(process.pid) ?? '';
  try {
    create(path, self);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const owner = livingOwner(path);
    if (owner !== undefined) return owner;
    releaseLock(path);
    create(path, self);
  }
  return undefined;
}

export function releaseLock(path: string): void {
  rmSync(path, { force: true });
}

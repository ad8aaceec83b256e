import { spawn } from 'node:child_process';

/** Its input ends when this process does, however that comes about. */
const SCRIPT = 'read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"';

/**
 * Kills a process group and removes a folder if this process dies with no chance to, as when a test runner sends
 * SIGKILL at its own timeout. Returns the way to call that off.
 */
export function startWatchdog(group: number, folder: string): () => void {
  const watchdog = spawn('/bin/sh', ['-c', SCRIPT, 'vgecko-watchdog', String(group), folder], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // A system with no shell goes without.
  watchdog.on('error', () => undefined);
  return () => void watchdog.kill('SIGKILL');
}

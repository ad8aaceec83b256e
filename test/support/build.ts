import { execFileSync } from 'node:child_process';

/** Vitest's global set-up: tests of the command run what users run, the bundle. */
export default function buildOnce() {
  execFileSync(process.execPath, ['build.js'], { stdio: 'inherit' });
}

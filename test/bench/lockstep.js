// Whole runs of host programs under the lockstep clock. Each measurement returns its figure and the details.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sideBySide } from './processes.js';

const HOUR_MS = 3600 * 1000;
const WORLD = { clock: 'lockstep', peers: [{ name: 'sensor', kind: 'thermometer' }] };
const UPLOADER = [
  process.execPath,
  'fixtures/hosts/node/uploader.js',
  '{port}',
  '{collector.address}',
  '--buggy',
];
/** The kinds of fault that show the uploader's three bugs. */
const PLANTED = ['stray-event', 'disconnect', 'busy'];

async function inFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-bench-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The wall time of one `vgecko` command, which must print what `isRight` accepts. */
function commandMs(args, isRight = ({ status }) => status === 0) {
  const { PATH, HOME } = process.env;
  const startedMs = performance.now();
  const result = spawnSync(process.execPath, ['dist/vgecko.cjs', ...args], {
    env: { PATH, HOME },
    encoding: 'utf8',
  });
  if (!isRight(result)) throw new Error(`vgecko ${args.join(' ')} went wrong:\n${result.stderr}`);
  return performance.now() - startedMs;
}

/** The median of three, so that compiling the library at first use does not count. */
function timesRealTime(hostIn) {
  return inFolder(async (folder) => {
    const world = join(folder, 'world.json');
    writeFileSync(world, JSON.stringify(WORLD));
    const [ms] = await sideBySide(3, [['run', world, '--', ...hostIn(folder)]], commandMs);
    return [HOUR_MS / ms, `an hour in ${Math.round(ms)} ms`];
  });
}

/** Not a version manager's shell script, whose start would count against the clock. */
const python = () =>
  execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();

const pythonHost = (mode) => () => [
  python(),
  'test/bench/lockstep-host.py',
  mode,
  '{pty}',
  '{sensor.address}',
];

export const sleepingHost = () => timesRealTime(pythonHost('sleeps'));
export const wakingHost = () => timesRealTime(pythonHost('wakes'));

export const spinningHost = () =>
  timesRealTime((folder) => {
    const program = join(folder, 'spinner');
    execFileSync('cc', ['-pthread', 'test/bench/lockstep-spinner.c', '-o', program]);
    return [program, '{pty}'];
  });

export const exploreAgainstSkip = () =>
  inFolder(async (folder) => {
    const findsAll = ({ stderr }) =>
      PLANTED.every((kind) => new RegExp(`^Finding \\d+: ${kind} `, 'm').test(stderr));
    const [lockstepMs, skipMs] = await sideBySide(1, ['lockstep', 'skip'], (clock) =>
      commandMs(
        ['explore', 'fixtures/ci/upload.yaml', '--clock', clock, '--out', folder, '--', ...UPLOADER],
        findsAll,
      ),
    );
    return [skipMs / lockstepMs, `${Math.round(lockstepMs)} and ${Math.round(skipMs)} ms`];
  });

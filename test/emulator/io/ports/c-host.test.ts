import { execFile } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { findTool } from '../../../support/tools.ts';
import { observed, simulate } from '../../../support/world.ts';
import { scratchPath, servePty } from './support.ts';

const run = promisify(execFile);
const compiler = findTool('cc', 'gcc', 'clang');
const SOURCE = fileURLToPath(new URL('../../../../fixtures/hosts/c/advertise.c', import.meta.url));
/** Root is not kept out by the exclusive mark that the host leaves on the pty. */
const ORDINARY_USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

describe.runIf(compiler && process.platform === 'linux')('a host in C', () => {
  it('boots a device and makes it advertise, twice in a row as an ordinary user', async () => {
    const program = scratchPath('advertise');
    await run(compiler, ['-Wall', '-Wextra', '-Werror', '-o', program, SOURCE]);
    const world = simulate({
      clock: 'real',
      devices: [{ name: 'dut', address: '00:0b:57:12:34:56' }, { name: 'scanner' }],
    });
    const mistakes = observed(world, 'mistake');
    const { port, warnings } = await servePty({ line: world.device('dut').line });
    chmodSync(dirname(program), 0o755);
    chmodSync(program, 0o755);
    chmodSync(port.path, 0o666);

    for (let turn = 0; turn < 2; turn++) {
      const { stdout } = await run(program, [port.path], ORDINARY_USER);
      expect(stdout).toBe('booted 2.13\naddress 00:0b:57:12:34:56\nadvertising\n');
    }
    const scanner = world.host('scanner');
    await scanner.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
    expect(await scanner.waitFor('le_gap_scan_response')).toMatchObject({ address: '00:0b:57:12:34:56' });
    expect([...mistakes, ...warnings]).toEqual([]);
  });
});

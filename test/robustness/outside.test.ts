/** The machine lets the command down. A full disk for the trace is in test/emulator/cli/serve.test.ts. */
import fs, { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createLog } from '../../emulator/io/log.ts';
import { results } from '../../stack/bgapi/v2/messages/results.ts';
import { until } from '../emulator/io/ports/support.ts';
import { scratchFile, scratchFolder, serve, vgecko } from '../support/cli.ts';

const FULL = '/dev/full';
const FREE_PORT = ['--tcp', '0', '--no-pty'];

describe.skipIf(!existsSync(FULL))('a full disk', () => {
  test('fails the write of a state file and says so, and the old value stays', async () => {
    const state = join(scratchFolder(), 'dut.ps');
    const running = await serve(...FREE_PORT, '--state', state);
    const host = await running.host();
    await host.call('flash_ps_save', { key: 0x4000, value: Buffer.of(1) });
    symlinkSync(FULL, `${state}.new`);
    const { result } = await host.attempt('flash_ps_save', { key: 0x4000, value: Buffer.of(2) });
    expect(result).toBe(results.hardware);
    expect((await host.call('flash_ps_load', { key: 0x4000 })).value).toEqual(Buffer.of(1));
    expect((await running.stop()).stderr).toMatch(/state file could not be written.*no space left on device/);
  });

  test('ends a capture and says so, and the device goes on', async () => {
    const running = await serve(...FREE_PORT, '--pcap', FULL);
    const host = await running.host();
    await until(() => running.output.stderr.includes(`${FULL}: cannot write it: the disk is full`));
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    expect((await running.stop()).code).toBe(2);
  });
});

test('a log on a full disk keeps no backlog, and goes on when there is room', () => {
  const write = vi.spyOn(fs, 'writeSync').mockImplementation(() => {
    throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  });
  onTestFinished(() => write.mockRestore());
  const log = createLog();
  for (let i = 0; i < 3; i++) log.info('lost');
  write.mockReset().mockImplementation((_fd, text) => Buffer.byteLength(text));
  log.info('written');
  expect(write.mock.calls.map(([, text]) => text.match(/lost|written/g))).toEqual([['written']]);
});

test("a peer's port that is in use is named, and what was opened before it is given back", async () => {
  const { tcp } = (await serve(...FREE_PORT)).ready.devices[0];
  const file = scratchFile('world.json', {
    devices: [{ name: 'dut', state: 'dut.ps', pty: 'tty' }],
    peers: [{ name: 'controller', kind: 'hci', tcp }],
  });
  const { code, stderr } = await vgecko('serve', file);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`TCP port ${tcp} on 127.0.0.1 is in use`)]);
  expect(readdirSync(dirname(file))).toEqual(['world.json']);
});

/** The machine lets the command down. The same for a trace is in test/emulator/cli/serve.test.ts, and for a state file in test/ps-store. */
import fs, { existsSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Log } from '../../emulator/io/log.ts';
import { until } from '../emulator/io/ports/support.ts';
import { scratchFile, serve, vgecko } from '../support/cli.ts';

const FULL = '/dev/full';
const FREE_PORT = ['--tcp', '0', '--no-pty'];

describe.skipIf(!existsSync(FULL))('a full disk', () => {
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
  const log = new Log();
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

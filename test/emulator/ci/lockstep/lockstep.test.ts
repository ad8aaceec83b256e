import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFile, scratchFolder, start, vgecko } from '../../../support/cli.ts';
import { findTool } from '../../../support/tools.ts';
import { script } from '../run/support.ts';

const cc = findTool('cc');
const python = findTool('python3');
const LOCKSTEP = ['run', '--clock', 'lockstep'];
const HELLO = String.raw`printf '\040\000\001\000' >&3`;

/** A shell script with its device's pty open as descriptor 3. */
const shell = (body: string) => ['sh', '-c', `exec 3<>"$0"; ${body}`, '{pty}'];

function compile(source: string, ...flags: string[]) {
  const program = join(scratchFolder(), 'host');
  execFileSync(cc, ['-w', '-pthread', ...flags, source, '-o', program]);
  return program;
}

describe.skipIf(!cc || process.platform !== 'linux')('under lockstep', () => {
  test('each kind of sleep, timed wait, timer and busy loop takes its time on the clock of the world', async () => {
    const source = 'test/emulator/ci/lockstep/waits.c';
    const { stdout } = await vgecko(...LOCKSTEP, '--', compile(source), '{pty}', '{port}');
    const names = [...readFileSync(source, 'utf8').matchAll(/TIME\("(\w+)"/g)].map(([, name]) => name);
    expect(stdout.trim().split('\n').sort()).toEqual(names.map((name) => `${name} 60.0`).sort());
  });

  test("Node's timers and date are the world's, and computing takes no time", async () => {
    const program = script(`
      let junk = [];
      for (let i = 0; i < 3e6; i++) junk = junk.length > 1e4 ? [] : (junk.push({ i }), junk);
      setTimeout(() => console.log(new Date()), 7 * 24 * 3600e3);`);
    const { stdout } = await vgecko(...LOCKSTEP, '--date', '2030-05-01', ...program);
    expect(stdout).toBe('2030-05-08T00:00:00.000Z\n');
  });

  test.skipIf(!python)("a Python host's own timeout meets a delay, on TCP and with a baud rate", async () => {
    const world = scratchFile('world.json', {
      faults: [{ do: 'delay', response: 'system_hello', by: '25s' }],
    });
    const host = `
import asyncio, sys, time
async def main():
    began = time.monotonic()
    reader, writer = await asyncio.open_connection('127.0.0.1', int(sys.argv[1]))
    writer.write(bytes.fromhex('20000100'))
    await asyncio.to_thread(time.sleep, 5)
    for _ in range(2):
        try: await asyncio.wait_for(reader.readexactly(6), 15)
        except asyncio.TimeoutError: print('gave up', end=' ')
        print(round(time.monotonic() - began, 2))
asyncio.run(main())`;
    const { stdout } = await vgecko(...LOCKSTEP, world, '--baud', '1000', '--', python, '-c', host, '{port}');
    expect(stdout).toBe('gave up 20.0\n25.1\n');
  });

  test('two hosts give the same trace each time, with their output labelled', async () => {
    const devices = [
      { name: 'a', host: shell(`sleep 600; ${HELLO}; od -An -N6 -tx1 <&3`) },
      { name: 'b', host: shell(`while :; do (sleep 250; ${HELLO}; echo tick >&2); done`) },
    ];
    const world = scratchFile('world.json', { devices });
    const traces = [1, 2].map(() => join(scratchFolder(), 'trace.jsonl'));
    for (const trace of traces) {
      expect(await vgecko(...LOCKSTEP, world, '--trace', trace)).toMatchObject({
        code: 0,
        stdout: '[a]  20 02 01 00 00 00\n',
        stderr: expect.stringMatching(/^\[b\] tick\n\[b\] tick\n/),
      });
    }
    const [first, second] = traces.map((trace) => readFileSync(trace, 'utf8'));
    expect(first).toBe(second);
    expect(first).toContain('{"timeUs":600000000,"kind":"end"');
  });

  test('time waits for a parent that is reaping a child, but not for a stopped one', async () => {
    const body =
      'sleep 1; kill -STOP $!; for i in $(seq 399); do sleep 1; done; kill -CONT $!; wait; date -u +%T';
    expect((await vgecko(...LOCKSTEP, '--', 'sh', '-c', `sleep 100 & ${body}`)).stdout).toBe('00:06:40\n');
  });

  test('a script that writes, closes and opens the pty again gets the response each time', async () => {
    const body = String.raw`for i in 1 2 3 4 5 6 7 8; do printf '\040\000\001\000' >"$0"; od -An -N6 -tx1 "$0"; done`;
    const { stdout } = await vgecko(...LOCKSTEP, '--', 'sh', '-c', body, '{pty}');
    expect(stdout).toBe(' 20 02 01 00 00 00\n'.repeat(8));
  });

  test('a host that retries without a pause cannot stop the clock', async () => {
    const host = shell(`while :; do ${HELLO}; dd bs=6 count=1 status=none <&3; done`);
    const { stderr } = await vgecko(...LOCKSTEP, '--time-limit', '1ms', '--', ...host);
    expect(stderr).toContain('still running at 0.001000 s of virtual time');
  });

  test('a hang says what the host last sent and still waits for', async () => {
    const world = scratchFile('world.json', { faults: [{ do: 'reset', at: '1s' }] });
    const { code, stderr } = await vgecko(
      ...LOCKSTEP,
      world,
      '--',
      ...shell(`sleep 1.01; ${HELLO}; cat <&3`),
    );
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(
        /nothing due; .* last sent system_hello at 1.01\d+ s .* response, which will never come/,
      ),
    ]);
  });

  test('a speed holds time back', async () => {
    const { stderr } = await vgecko(
      ...LOCKSTEP,
      '--speed',
      '10',
      '--timeout',
      '300ms',
      '--',
      'sleep',
      '3600',
    );
    expect(stderr).toContain('still running at the timeout');
  });

  test('a program that the library cannot reach is refused, also behind a script', async () => {
    const program = compile(scratchFile('static.c', 'int pause(); int main() { pause(); }'), '-static');
    const commands = [
      [program],
      ['sh', '-c', `${program}; true`],
      ['env', '-u', 'LD_PRELOAD', 'sleep', '60'],
    ];
    const advice = '.*; use --clock skip or --clock real';
    expect(await Promise.all(commands.map((command) => vgecko(...LOCKSTEP, '--', ...command)))).toMatchObject(
      ['statically linked', 'statically linked', 'without the library'].map((why) => ({
        code: 2,
        stderr: expect.stringMatching(why + advice),
      })),
    );
  });

  test('the library compiles with no warning, and is cached only where no other user can write', async () => {
    const cache = scratchFolder();
    const folder = join(cache, 'virtual-gecko');
    const runWith = (more = {}) =>
      start([...LOCKSTEP, '--', '/bin/true'], {
        env: { ...process.env, CC: '', XDG_CACHE_HOME: cache, ...more },
      }).ended;
    mkdirSync(folder, { mode: 0o700 });
    expect((await runWith({ CI: 'true' })).code).toBe(0);
    expect(readdirSync(folder).map((name) => statSync(join(folder, name)).mode & 0o777)).toEqual([0o700]);
    expect((await runWith({ PATH: '' })).code).toBe(0);
    chmodSync(folder, 0o777);
    expect(await runWith({ PATH: '' })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/needs a C compiler.*--clock skip or --clock real/),
    });
  });
});

describe('several hosts', () => {
  test("fail the run when one crashes, and run in the world file's folder", async () => {
    const devices = [{ name: 'a' }, { name: 'b', host: ['sh', '-c', 'ls; exit 3'] }];
    expect(await vgecko('run', scratchFile('world.json', { devices }), '--', 'sleep', '600')).toMatchObject({
      code: 1,
      stdout: '[b] world.json\n',
      stderr: expect.stringContaining('the host of b: it exited with code 3'),
    });
  });

  test('keep the skip clock from jumping until all have started', async () => {
    const world = scratchFile('world.json', {
      clock: 'skip',
      faults: [{ do: 'reset', at: '1h' }],
      expect: [{ event: 'system_boot', never: true }],
      devices: [{ name: 'a' }, { name: 'b', host: ['sleep', '600'] }],
    });
    expect((await vgecko('run', world, '--', ...shell(`${HELLO}; sleep 0.4`))).code).toBe(0);
  });
});

test("the page of a failed run has the program's output, which is also shown once", async () => {
  const page = join(scratchFolder(), 'run.html');
  const { code, stdout, stderr } = await vgecko(
    'run',
    '--html',
    page,
    '--',
    'sh',
    '-c',
    'expr 6 \\* 7; expr 7 \\* 11111 >&2; exit 3',
  );
  expect([code, stdout, stderr.match(/77777/g)]).toEqual([3, '42\n', ['77777']]);
  expect(readFileSync(page, 'utf8')).toContain(String.raw`"output":"42\n77777"`);
});

test('a page does not replace the trace that it is made from', async () => {
  const file = scratchFile('run', 'earlier');
  expect((await vgecko('run', '--html', file, '--trace', file, '--', 'true')).code).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe('earlier');
});

test.each([
  [['./typo'], /no such program/],
  [['true', '{nobody.pty}'], /has no \{nobody.pty\}/],
])('%j is found to be wrong before any file is overwritten', async (command, why) => {
  const files = ['trace', 'pcap', 'junit', 'html'].map((flag) => [`--${flag}`, scratchFile(flag, 'earlier')]);
  expect(await vgecko('run', ...files.flat(), '--', ...command)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(why),
  });
  expect(files.map(([, file]) => readFileSync(file, 'utf8'))).toEqual(files.map(() => 'earlier'));
});

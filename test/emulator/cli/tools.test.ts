import { describe, expect, test } from 'vitest';
import { scratchFile, start, vgecko } from '../../support/cli.ts';

describe('decode', () => {
  test('tells commands, responses and events apart', async () => {
    expect(await vgecko('decode', '20020d030040', '20 03 0d 03 02 05 00', '0xA0,0x1,0x0C,0x00,0x07')).toEqual(
      {
        code: 0,
        stderr: '',
        stdout: [
          'command  flash_ps_load key=16384',
          'response flash_ps_load result=ps_key_not_found (0x0502) value=(empty)',
          'event    hardware_soft_timer handle=7\n',
        ].join('\n'),
      },
    );
  });

  test('reads standard input, where a frame may span lines', async () => {
    const { stdout } = await start(['decode'], { input: '20 00\r\n01 00\n' }).ended;
    expect(stdout).toBe('command  system_hello\n');
  });

  test('points out junk, unknown frames and a cut one', async () => {
    const { code, stdout } = await vgecko('decode', 'ff 20007e01 200501');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/byte 0xff\n.*class 0x7e and id 0x01\n.*after 3 of 4 bytes/),
    ]);
  });

  test('names the --api of a command or an event that the dialect lacks', async () => {
    const { stdout } = await vgecko('decode', '2000011f', 'a003060116 1001');
    expect(stdout).toMatch(/system_reboot of sl_bt.*--api 9\.0.*\n.*connection_closed of sl_bt.*--api 9\.0/);
  });

  test('points out a payload that is longer than its fields', async () => {
    const { code, stdout } = await vgecko('decode', '20010100ee');
    expect([code, stdout]).toEqual([1, expect.stringMatching(/system_hello\n.*after the last field: ee/)]);
  });

  test('refuses an export with no bytes in it', async () => {
    const { code, stderr } = await start(['decode'], { input: 'Time [s],Value\n' }).ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('the input has no bytes')]);
  });

  test('takes an empty pipe for no frames', async () => {
    expect(await start(['decode'], { input: '\n' }).ended).toMatchObject({ code: 0, stderr: '' });
  });

  test('refuses what is not hex', async () => {
    expect(await vgecko('decode', '20 010')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"010" is not hex'),
    });
  });
});

describe('check', () => {
  test('lists every problem with its line, as text', async () => {
    const world = scratchFile('world.yaml', 'sede: 1\n"\\e[31m": 2\n');
    const { code, stderr } = await vgecko('check', world);
    expect([
      code,
      stderr
        .trim()
        .split('\n')
        .map((line) => line.split(': ')[0]),
    ]).toEqual([2, [`${world}:1`, `${world}:2`]]);
    expect(stderr).not.toContain('\x1b');
  });

  test.each([
    ['devices:\n  - name: a\n    gatt: [no.xml]', /:3: devices\[0].gatt: .*no.xml: no such file/],
    ['devices:\n  - name: a\n    app: no.ts', /:3: devices\[0].app: .*no.ts: no such file/],
    ['peers:\n  - { name: a, kind: echo, state: no/a.ps }', /:2: peers\[0].state: .*folder does not exist/],
    [
      'peers: [{ name: b, kind: beacon }]\nfaults:\n  - { do: reset }\n  - { do: hang, device: b }',
      /:4: faults\[1]: this fault needs a Blue Gecko chip/,
    ],
    ['faults:\n  - { do: reset, nth: 2 }', /:2: faults\[0]: "reset" has nothing for "nth" to count/],
  ])('gives the line of what is well formed and cannot work: %j', async (text, message) => {
    const { code, stderr } = await vgecko('check', scratchFile('world.yaml', text));
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  test.each(['gatt', 'state'])('reads the file that %s names', async (key) => {
    const broken = scratchFile('broken', 'nonsense');
    const { code, stderr } = await vgecko(
      'check',
      scratchFile('world.json', { devices: [{ name: 'a', [key]: broken }] }),
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining(broken)]);
  });
});

import { describe, expect, test } from 'vitest';
import { readWorldFile } from '../../../emulator/config/file.ts';
import { rosterOf } from '../../../emulator/config/roster.ts';
import { scratchFile } from '../../support/cli.ts';

const read = (contents) => readWorldFile(scratchFile('world.yaml', contents));

function complaint(text) {
  try {
    read(text);
  } catch (error) {
    return error.message.replace(/^.*world\.yaml:/gm, '');
  }
  return 'accepted';
}

describe('files as people save them', () => {
  const TEXT = 'seed: 7\ndevices:\n  - name: dut\n    address: 00:11:22:33:44:55\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['UTF-16', utf16(`\ufeff${TEXT}`)],
    ['big-endian UTF-16', utf16(`\ufeff${TEXT}`).swap16()],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['YAML 1.1, where the address is a number in base 60', `%YAML 1.1\n---\n${TEXT}`],
    ['an address with no colons', TEXT.replace('00:11:22:33:44:55', '001122334455')],
    ['an address with dashes', TEXT.replace('00:11:22:33:44:55', '00-11-22-33-44-55')],
    ['a key with nothing under it', `${TEXT}faults:\n  # - { do: reset }\n`],
    [
      'JSON with tabs',
      JSON.stringify({ seed: 7, devices: [{ name: 'dut', address: '00:11:22:33:44:55' }] }, null, '\t'),
    ],
  ])('%s gives the same world', (_, contents) => {
    const world = read(contents);
    expect([world.seed, rosterOf(world).devices[0].address]).toEqual([7, '00:11:22:33:44:55']);
  });

  test('an address may be in upper case', () => {
    expect(rosterOf(read('devices: [{ name: a, address: 00:0B:57:AA:BB:CC }]')).devices[0].address).toBe(
      '00:0b:57:aa:bb:cc',
    );
  });

  test('hex and UUIDs that look like numbers keep their digits', () => {
    const { devices, faults } = read(`
      devices: [{ name: 1, gatt: { services: [{ uuid: 1800, characteristics: [{ uuid: 2e10, hex: 0010 }] }] } }]
      faults:
        - { do: insert-bytes, bytes: 0001 }
        - { do: inject, emit: user_message_to_host, params: { data: 0102 } }`);
    expect(devices[0]).toMatchObject({
      name: '1',
      gatt: { services: [{ uuid: '1800', characteristics: [{ uuid: '2e10', hex: '0010' }] }] },
    });
    expect([faults[0].bytes, faults[1].params.data]).toEqual(['0001', '0102']);
  });

  test('a name may have accents of their own, as macOS writes them', () => {
    expect(read('devices: [{ name: ku\u0308che }]').devices[0].name).toBe('ku\u0308che');
  });

  test('an empty file is refused, and an empty world is one device', () => {
    expect(complaint('# nothing\n')).toBe(' the file is empty; the smallest world is {}');
    expect(rosterOf(read('{}')).devices.map(({ name }) => name)).toEqual(['dut']);
  });
});

test.each([
  ['devices:\n  - name: dut\n    adress: x', '3: devices[0].adress: no such key; did you mean "address"?'],
  ['sede:', '1: sede: no such key; did you mean "seed"?'],
  ['clock: manuel', '1: clock: "manuel" is not known; did you mean "manual"?'],
  ['version: 2', '1: version: 2 must be 1, the only version of the format that this release reads'],
  ['devices:\n  - tcp: 0', '2: devices[0].name: missing; it must be text'],
  ['devices:\n  - { name: a, tcp: 70000 }', '2: devices[0].tcp: 70000 must be at most 65535'],
  [
    'devices:\n  - name: a\n  - name: a',
    '3: devices[1].name: "a" is taken by devices[0]; each node needs its own',
  ],
  ['faults:\n  - { do: rest }', '2: faults[0].do: "rest" is not known; did you mean "reset"?'],
  [
    'faults:\n  - { do: reset, at: 5 }',
    '2: faults[0].at: 5 must be a time with its unit, such as 250ms, 5s or 1h',
  ],
  [
    'faults:\n  - { do: reset, device: dot }',
    '2: faults[0].device: "dot" is not in the world; did you mean "dut"?',
  ],
  [
    'faults:\n  - { do: reset, watch: dot, event: system_boot }',
    '2: faults[0].watch: "dot" is not in the world; did you mean "dut"?',
  ],
  [
    'faults:\n  - { do: drop, command: system_helo }',
    '2: faults[0].command: "system_helo" is not known; did you mean "system_hello"?',
  ],
  [
    'faults:\n  - { do: fail, result: store_full }',
    '2: faults[0].result: "store_full" is not known; did you mean "ps_store_full"?',
  ],
  [
    'faults:\n  - { do: fail, command: system_reset, result: 1 }',
    '2: faults[0].command: "system_reset" has no result, so it cannot fail; "drop" loses it instead',
  ],
  [
    'faults:\n  - do: inject\n    emit: system_error\n    params: { reson: 1 }',
    '4: faults[0].params.reson: no such field; did you mean "reason"?',
  ],
  [
    'devices:\n  - name: a\n    gatt:\n      services:\n        - uuid: 1800\n          advertize: true',
    '6: devices[0].gatt.services[0].advertize: no such key; did you mean "advertise"?',
  ],
  [
    'clock: manual\ndevices: [{ name: a, radio: bridge }]',
    '2: devices[0].radio: "bridge" is not supported on this clock; a real adapter needs the real clock at speed 1',
  ],
  ['faults: [{ do: fail }]', '1: faults[0].result: missing; it must be the name or number of a result'],
  ['faults: [{ do: fail, result: "1281" }]', '1: faults[0].result: "1281" is text; write the number 1281'],
  [
    'faults: [{ do: fail, result: ps_full }]',
    '1: faults[0].result: "ps_full" is not known; did you mean "ps_store_full"?',
  ],
  [
    'expect: [{ event: connection_opened }]',
    '1: expect[0].event: "connection_opened" is not in BGAPI 2.13, which the device speaks, but in the api 9.0; did you mean "le_connection_opened"?',
  ],
  [
    'devices: [{ name: a, api: 9.0 }]\nfaults: [{ do: disconnect, reason: 1013 }]',
    '2: faults[0].reason: 1013 is decimal, and no result; for bt_ctrl_remote_user_terminated (0x1013) write 0x1013',
  ],
  [
    'devices: [{ name: a, api: 9.1 }]',
    '1: devices[0].api: "9.1" is no known version; use one of 2.13, 3.3, 4.0, 4.1, 4.2, 5.0, 5.1, 6.0, 6.1, 6.2, 6.3, 7.0, 8.0, 8.1, 8.2, 9.0, 10.1, 11.0',
  ],
  [
    '<?xml version="1.0"?><gatt/>',
    ' this is no world file, but a GATT database; give it with --gatt, or under "gatt" in a world',
  ],
  [
    '{"format":"vgecko-trace"}\n{}',
    ' this is no world file, but a trace; vgecko show and vgecko replay take it',
  ],
  ['peers: [&a [*a]]', '1: the alias *a is inside its own anchor'],
  [
    'faults: [{ do: reset, for: 1s }]',
    '1: faults[0].for: no such key; use one of do, device, at, command, response, event, where, watch, nth, times, probability, required, offset',
  ],
  ['devices: [{ name: a, pty: no }]', '1: devices[0].pty: "no" must be true or false, with no quotes'],
  [
    'devices: [{ name: a, state: x }, { name: b, state: ./x }]',
    '1: devices[1].state: "./x" is taken by devices[0]; each node needs its own',
  ],
  ['seed: 1\n---\nseed: 2', '2: a second document begins here; a file holds one world'],
  ['seed: 1\nseed: 2', '2: Map keys must be unique'],
  ['api: 9.0', '1: api: no such key here; it belongs to an entry of "devices"'],
  ['devices: [{ name: a, api: 9.0.2 }]', '1: devices[0].api: "9.0.2" is no known version; use 9.0'],
  [
    'devices: [{ name: a, api: 2.13.10 }]',
    '1: devices[0].api: "2.13.10" is no known version; use 2.13, and give the device firmware: { patch: 10 }',
  ],
  [
    'devices: [{ name: a, host: ./host }]',
    `1: devices[0].host: "./host" must be a list of words, such as [./host, '{pty}']`,
  ],
  [
    'date: 2030-02-30',
    '1: date: "2030-02-30" must be a date from 2000 on, such as 2030-01-01 or 2030-01-01T12:00:00Z',
  ],
  ['faults: [{ do: att-error, error: 0x0401 }]', '1: faults[0].error: 0x0401 must be at most 255'],
  [
    'faults: [{ do: fail, result: 0385 }]',
    '1: faults[0].result: "0385" is hex, by its leading zero, and no result; for wrong_state (0x0181) write 385',
  ],
  [
    'faults: [{ do: fail, result: bg_err_bt_conection_timeout }]',
    '1: faults[0].result: "bg_err_bt_conection_timeout" is not known; did you mean "bg_err_bt_connection_timeout"?',
  ],
  [
    'faults: [{ do: drop, event: gecko_evt_sytem_boot_id }]',
    '1: faults[0].event: "gecko_evt_sytem_boot_id" is not known; did you mean "system_boot"?',
  ],
  [
    'faults: [{ do: insert-bytes, bytes: [1, 2] }]',
    '1: faults[0].bytes: this list must be bytes in hex, such as "02 01 06"',
  ],
  [
    'expect: [{ event: gatt_characteristic_value, params: { characteristic: 2a19 } }]',
    '1: expect[0].params.characteristic: "2a19" must be a whole number from 0 to 65535; this field holds no UUID, and hex needs its 0x',
  ],
  [
    'peers: [{ name: a, kind: thermometer, celsius: "21,5" }]',
    '1: peers[0].celsius: "21,5" must be a number',
  ],
  ['```yaml\nseed: 1\n```', '1: this line is Markdown; remove it, and the ``` at the end'],
  ['seed:\u00a01\nclock: real', '1: this line has a no-break space; type a plain one in its place'],
  [
    '/* a: b: c */\n#include <stdint.h>',
    ' this is no world file, but C source; for a GATT database, give --gatt the file that this was made from',
  ],
  ['- a', '1: this list must be a set of keys and values'],
])('%j is refused with its line and a cure', (text, message) => {
  expect(complaint(text)).toBe(message);
});

test('a file that multiplies itself through aliases, or nests without end, is refused', () => {
  const levels = Array.from(
    { length: 12 },
    (_, i) => `k${i + 1}: &k${i + 1} [${Array(9).fill(`*k${i}`).join()}]`,
  );
  expect(complaint(['k0: &k0 [x]', ...levels].join('\n'))).toMatch(/alias/);
  expect(complaint('['.repeat(100_000))).not.toBe('accepted');
});

test('default addresses are unique, also beside given ones, and default places are close together', () => {
  const devices = [
    { name: 'given', address: '00:0b:57:00:00:02' },
    ...Array.from({ length: 99 }, (_, i) => ({ name: `d${i}` })),
  ];
  const members = rosterOf({ devices }).devices;
  expect(new Set(members.map(({ address }) => address)).size).toBe(100);
  expect(Math.max(...members.map(({ position }) => Math.hypot(...position)))).toBeLessThan(4);
});

test('a long key is cut short in its refusal', () => {
  expect(complaint(`${'k'.repeat(900)}: 1`)).toMatch(/^1: \["k{59}…\]: no such key/);
});

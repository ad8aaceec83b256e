import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import { v2 } from '../../../stack/bgapi/v2/dialect.ts';
import { commands } from '../../../stack/bgapi/v2/messages/commands.ts';
import { events } from '../../../stack/bgapi/v2/messages/events.ts';
import { paramsOf } from '../../support/arbitrary.ts';
import { bytes } from '../../support/bytes.ts';

test('the table has the 131 commands of 2.13.1, five later ones and 43 events, each under its own id', () => {
  const ids = (table) => new Set(Object.values(table).map((each) => `${each.class} ${each.id}`)).size;
  expect([ids(commands), Object.keys(commands).length, ids(events), Object.keys(events).length]).toEqual([
    136, 136, 43, 43,
  ]);
});

test('a command has the bytes that real hosts send', () => {
  const params = { handle: 0, interval_min: 160, interval_max: 160, duration: 0, maxevents: 0 };
  expect(v2.messages.encode({ kind: 'command', name: 'le_gap_set_advertise_timing', params })).toEqual(
    bytes('20 0c 03 0e 00 a0 00 00 00 a0 00 00 00 00 00 00'),
  );
});

test('an address is reversed on the wire, a negative number keeps its sign, and an array has its length first', () => {
  expect(
    formatMessage(
      v2,
      v2.messages.decode('event', bytes('a0 0e 03 00 c4 00 01 00 00 57 0b 00 00 ff 03 48 69 21')),
    ),
  ).toBe(
    'le_gap_scan_response rssi=-60 packet_type=0 address=00:0b:57:00:00:01 address_type=0 bonding=255 data=486921 "Hi!"',
  );
});

test('a payload of 256 bytes carries into the first header byte', () => {
  const frame = v2.messages.encode({
    kind: 'command',
    name: 'dfu_flash_upload',
    params: { data: Buffer.alloc(255) },
  });
  expect(frame.subarray(0, 5)).toEqual(bytes('21 00 00 02 ff'));
});

test('every message comes back from its bytes as it was', () => {
  const kinds = [
    ...Object.keys(commands).flatMap((name) => [
      { kind: 'command', name },
      { kind: 'response', name },
    ]),
    ...Object.keys(events).map((name) => ({ kind: 'event', name })),
  ];
  for (const which of kinds) {
    fc.assert(
      fc.property(paramsOf(v2.messages.fieldsOf(which)), (params) => {
        expect(v2.messages.decode(which.kind, v2.messages.encode({ ...which, params }))).toEqual({
          ...which,
          params: { ...params },
        });
      }),
      { seed: 1, numRuns: 10 },
    );
  }
});

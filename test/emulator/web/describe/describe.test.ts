import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeAdvertisingData } from '../../../../emulator/web/describe/advertising-data.ts';
import { valueView } from '../../../../emulator/web/describe/gatt-values.ts';
import { describePacket } from '../../../../emulator/web/describe/packets.ts';
import { describeRecord } from '../../../../emulator/web/describe/records.ts';
import { summaryOf } from '../../../../emulator/web/protocol/rows.ts';
import { v2 } from '../../../../stack/bgapi/v2/dialect.ts';
import { dialectOf } from '../../../../stack/dialects.ts';

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const packetOf = (kind, pdu, channel = 0) => ({ kind, pdu, clearPdu: pdu, channel, phy: '1m' });
const onLink = (...bytes) => packetOf('central', Buffer.from(bytes));
const onChannel = (channel, body) => onLink(2, body.length + 4, body.length, 0, channel, 0, ...body);

test.each([
  ['11 06 0100 0800 0118 0900 ffff 0d18', 'ATT_READ_BY_GROUP_TYPE_RSP', '1–8:1801 9–65535:180d'],
  ['05 01 0400 0229 05', 'ATT_FIND_INFORMATION_RSP', '4:2902 05'],
  ['09 03 0b00 41', 'ATT_READ_BY_TYPE_RSP', '11:41'],
  ['06 0100 ffff 0028 0d18', 'ATT_FIND_BY_TYPE_VALUE_REQ', 'start=1 end=65535 type=2800 value=0d18'],
  ['01 0a 0b00 02', 'ATT_ERROR_RSP', 'handle=11 read_not_permitted (0x0402)'],
])('the ATT PDU %s is put into words', (hex, title, detail) => {
  const packet = onChannel(4, bytesOf(hex));
  expect(describePacket(v2.results, packet)).toMatchObject({ layer: 'att', title, detail });
});

test.each([
  ['2a1c', '00d70000ff', '21.5 °C'],
  ['2a1c', '0162000000', '98 °F'],
  ['2a37', '012c01', '300 bpm'],
  ['2a19', '57', '87%'],
  ['2a00', '68c3a9', '"hé"'],
  ['2a00', '68e280ae', undefined],
])('the value of %s, %s, reads as %s', (uuid, hex, meaning) => {
  expect(valueView(uuid, Buffer.from(hex, 'hex'))).toEqual({ hex, meaning });
});

test('any bytes from the air can be put into words', () => {
  const bytes = fc.array(fc.oneof(fc.nat(32), fc.nat(255)), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(bytes, fc.nat(255), fc.nat(39), (body, header, channel) => {
      const pdu = Buffer.from([header, body.length, ...body]);
      const packets = [
        packetOf('advertising', pdu, channel),
        onLink(...pdu),
        ...[4, 5, 6, 0x40].map((id) => onChannel(id, body)),
      ];
      for (const packet of packets) expect(describePacket(v2.results, packet).title).not.toBe('');
      expect(decodeAdvertisingData(Buffer.from(body)).flat().join()).not.toMatch(/\p{Cc}/u);
      for (const uuid of ['2a19', '2a1c', '2a37', '2a00'])
        expect(valueView(uuid, Buffer.from(body)).hex).toHaveLength(2 * body.length);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['14 fb00 4808 1b00 4801', 'LL_LENGTH_REQ rx_bytes=251 rx_time=2120us tx_bytes=27 tx_time=328us'],
  ['23 01 fd 08', 'LL_POWER_CONTROL_REQ phy=1M delta=-3dB tx_power=8dBm'],
  [
    '27 0400 1000 0000 0100 6400',
    'LL_SUBRATE_IND factor=4 base_event=16 latency=0 continuation=1 timeout=1000ms',
  ],
])('the control PDU %s is put into words', (hex, words) => {
  const row = describePacket(v2.results, onLink(3, bytesOf(hex).length, ...bytesOf(hex)));
  expect(`${row.title} ${summaryOf(row)}`).toBe(words);
});

test('the request for an L2CAP channel is put into words', () => {
  const row = describePacket(v2.results, onChannel(5, bytesOf('14 01 0a00 8000 4000 6400 1700 0500')));
  expect(summaryOf(row)).toBe('spsm=0x0080 source=0x0040 mtu=100 mps=23 credits=5');
});

test.each([
  ['02 01 06', 'Flags', 'general discoverable, no BR/EDR'],
  ['05 03 0d18 3412', 'Services', 'Heart Rate (180d), 1234'],
  ['03 09 68 1b', 'Name', '"h\\u{1b}"'],
  ['02 0a fc', 'TX power', '-4 dBm'],
  ['05 ff ff02 c0de', 'Manufacturer data', 'Silicon Labs: c0de'],
  ['08 16 aafe 10 00 03 61 00', 'Eddystone URL', 'https://a.com/'],
  [
    `1a ff 4c00 0215 ${'ab'.repeat(16)} 0001 0102 c5`,
    'iBeacon',
    expect.stringMatching(/^abababab-.*major 1, minor 258, -59 dBm/),
  ],
  ['05 09 61', 'Malformed', expect.stringContaining('length 5')],
])('the advertising data %s has %s', (hex, label, value) => {
  expect(decodeAdvertisingData(bytesOf(hex))).toContainEqual([label, value]);
});

test.each(['2.13', '9.0'])('in API %s a normal close is no problem, but a timeout is', (api) => {
  const dialect = dialectOf(api);
  const severityOf = (code) => {
    const params = { reason: dialect.results.of({ layer: 'hci', code }) };
    return describeRecord(dialect, { kind: 'event', name: dialect.roles.linkClosed, params, why: 'because' })
      .severity;
  };
  expect([0x13, 0x16, 0x08].map(severityOf)).toEqual([undefined, undefined, 'error']);
});

test.each([
  ['2.13', 'command', 'le_gap_set_advertise_timing', 'interval_min', 160, '160 (100 ms)'],
  ['2.13', 'command', 'le_gap_start_periodic_advertising', 'interval_min', 160, '160 (200 ms)'],
  ['2.13', 'command', 'le_gap_set_privacy_mode', 'interval', 15, '15'],
  ['2.13', 'command', 'hardware_set_soft_timer', 'time', 16_384, '16384 (500 ms)'],
  ['2.13', 'event', 'gatt_characteristic_value', 'att_opcode', 27, '27 (notification)'],
  ['9.0', 'command', 'scanner_set_parameters', 'window', 16, '16 (10 ms)'],
  ['9.0', 'command', 'legacy_advertiser_start', 'connect', 99, '99'],
  ['9.0', 'event', 'connection_parameters', 'timeout', 100, '100 (1000 ms)'],
])('in API %s the %s %s has %s=%d as %s', (api, kind, name, field, value, words) => {
  const { fields } = describeRecord(dialectOf(api), { kind, name, params: { [field]: value } });
  expect(fields).toEqual([[field, words]]);
});

test("a row's one line begins with the outcome and the start of the payload", () => {
  const params = { connection: 1, value: 'ab'.repeat(20) };
  const row = describeRecord(v2, { kind: 'event', name: 'gatt_characteristic_value', params });
  expect(summaryOf(row)).toBe(`value=${'ab'.repeat(12)}… connection=1`);
});

test('a line of any release can be put into printable words', () => {
  const keys = ['name', 'params', 'why', 'input', 'state', 'do', 'step', 'fault'];
  const values = fc.oneof(
    fc.jsonValue({ stringUnit: 'binary-ascii' }),
    fc.constantFrom('le_gap_scan_response', 'step', 'toString'),
  );
  const kind = fc.constantFrom('command', 'event', 'input', 'state', 'fault', 'note', 'new');
  fc.assert(
    fc.property(kind, fc.dictionary(fc.constantFrom(...keys), values), (kind, members) => {
      const row = describeRecord(v2, { ...members, kind, timeUs: 0 });
      expect([row.title, summaryOf(row), row.why].join()).not.toMatch(/\p{Cc}/u);
    }),
    { numRuns: 300 },
  );
});

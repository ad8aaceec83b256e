import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, every, Field } from './field.ts';

/** The bit/s of values that reach the central while the peripheral keeps 16 notifications queued. */
function notificationRate({ phy, intervalMs, encrypted, limitUs }) {
  const field = new Field();
  const pair = field.link({ timing: { ...every(intervalMs), timeoutUs: 10_000 * MS } });
  const { central, peripheral } = pair;
  field.setPhy(pair, phy);
  if (encrypted) field.encrypt(pair);
  field.run(10 * intervalMs);
  if (limitUs) pair[limitUs.at].link.limitEventLength(limitUs.length);
  peripheral.on.sent = () => peripheral.link.send(ATT, Buffer.alloc(247));
  for (let i = 0; i < 16; i++) peripheral.on.sent();
  field.run(2 * intervalMs);
  central.calls.length = 0;
  field.run(10 * intervalMs);
  return (central.payloads.length * 244 * 8) / (intervalMs / 100);
}

describe('data', () => {
  test('is cut to the link’s packet size, and counted until it is acknowledged', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    const packets = field.capture();
    central.link.send(6, counting(600));
    expect(central.link.queuedBytes).toBe(604);
    field.run(50);
    const headers = packets.filter(({ pdu }) => pdu[1] > 0).map(({ pdu }) => [pdu[0] & 0x13, pdu[1]]);
    expect(headers).toEqual([
      [0x12, 251],
      [0x11, 251],
      [0x01, 102],
    ]);
    expect(peripheral.calls).toMatchObject([{ name: 'received', values: [6, counting(600)] }]);
    expect([central.link.queuedBytes, central.named('sent').length]).toEqual([0, 1]);
  });

  test.each([false, true])('arrives whole, once and in order through loss (encrypted: %s)', (encrypted) => {
    const field = new Field();
    const pair = field.link({ timing: { timeoutUs: 5000 * MS } });
    if (encrypted) field.encrypt(pair);
    field.air.interfere(() => field.random.chance(0.3));
    const payloads = Array.from({ length: 60 }, (_, index) => field.random.bytes(index * 9));
    for (const { link } of pair.ends) for (const payload of payloads) link.send(ATT, payload);
    field.run(20_000);
    for (const end of pair.ends) {
      expect(end.payloads).toEqual(payloads);
      expect([end.named('sent').length, end.link.queuedBytes]).toEqual([60, 0]);
    }
  });

  test('fits the shortest interval on the slowest PHY', () => {
    const field = new Field();
    const pair = field.link({ timing: every(7.5) });
    field.setPhy(pair, 4);
    for (const { link } of pair.ends) link.send(ATT, counting(500));
    field.run(200);
    expect(pair.ends.map((end) => end.payloads)).toEqual([[counting(500)], [counting(500)]]);
  });
});

describe('throughput', () => {
  test.each([
    [1, 1000, 780_800],
    [2, 7.5, 1_041_066],
    [2, 12.5, 1_249_280],
  ])('on PHY %d at %d ms is the vendor’s %d bit/s', (phy, intervalMs, expected) => {
    for (const encrypted of [false, true]) {
      expect(Math.abs(notificationRate({ phy, intervalMs, encrypted }) / expected - 1)).toBeLessThan(0.02);
    }
  });

  test.each(['central', 'peripheral'])('is one packet an event if the %s limits events to less', (at) => {
    expect(notificationRate({ phy: 1, intervalMs: 50, limitUs: { at, length: 625 } })).toBe(20 * 244 * 8);
  });

  test.each([0, 1])('of acknowledged operations from end %d is one in two intervals', (index) => {
    const field = new Field();
    const { ends } = field.link({ timing: every(7.5) });
    for (const end of ends) end.on.received = () => end.link.send(ATT, counting(128));
    ends[index].on.received();
    field.run(1500);
    expect(ends[1 - index].payloads).toHaveLength(100);
  });
});

describe('a peripheral with latency', () => {
  const timing = { latency: 4, timeoutUs: 3000 * MS };

  function eventsAnswered(field, { radio }) {
    radio.packetCounters(true);
    field.run(10_000);
    return radio.packetCounters(false).transmitted;
  }

  test('answers one event in five, or all of them when told not to use it', () => {
    const field = new Field();
    const { peripheral } = field.link({ timing });
    field.run(2000);
    expect(eventsAnswered(field, peripheral)).toBe(40);
    peripheral.link.useLatency(false);
    expect(eventsAnswered(field, peripheral)).toBe(200);
  });

  test('sends at the next event, but keeps the central waiting', () => {
    const field = new Field();
    const { central, peripheral } = field.link({ timing });
    field.run(2000);
    peripheral.link.send(ATT, counting(1));
    field.run(50);
    expect(central.payloads).toHaveLength(1);
    field.run(50);
    central.link.send(ATT, counting(1));
    field.run(200);
    expect(peripheral.payloads).toHaveLength(0);
    field.run(50);
    expect(peripheral.payloads).toHaveLength(1);
  });
});

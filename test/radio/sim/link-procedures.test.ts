import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { Hopping } from '../../../radio/sim/air/channels.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, every, Field, opcodes, TIMING } from './field.ts';

function askForPhy({ link }, preferred, coding = 'coded-s8') {
  link.setPhyPreference({ preferred, accepted: 7, coding });
  link.updatePhy();
}

const phys = ({ ends }) => ends.map((end) => [end.link.phy, end.named('phyUpdated').length]);

describe('a timing update', () => {
  test('takes effect at both ends at one instant', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.link.updateTiming({ ...every(100), latency: 2, timeoutUs: 3000 * MS });
    field.run(300);
    expect(central.calls).toEqual([]);
    field.run(60_000);
    expect(central.calls).toMatchObject([{ name: 'timingChanged' }]);
    expect(peripheral.calls).toEqual(central.calls);
    expect(peripheral.link.timing).toEqual({ intervalUs: 100 * MS, latency: 2, timeoutUs: 3000 * MS });
  });

  test('works across the wrap of the event counter', () => {
    const field = new Field();
    const { central, peripheral } = field.open();
    field.run(65_533 * 50);
    central.link.updateTiming({ ...TIMING, ...every(10) });
    field.run(2000);
    expect([peripheral.link.timing.intervalUs, peripheral.told('closed')]).toEqual([10 * MS, []]);
  });

  test.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
    'leaves a sleeping peripheral time to hear of it (sent %i events on)',
    (events) => {
      const field = new Field();
      const { central, peripheral } = field.link({ timing: { latency: 10, timeoutUs: 3000 * MS } });
      field.run(1000 + 50 * events);
      central.link.updateTiming(TIMING);
      field.run(3000);
      expect(peripheral.calls).toMatchObject([{ name: 'timingChanged' }]);
    },
  );

  test('survives the loss of its first packet, whatever the latency was', () => {
    const field = new Field();
    const { central, ends } = field.link({ timing: { latency: 30, timeoutUs: 6000 * MS } });
    central.on.timingChanged = () =>
      field.clock.after(
        MS,
        field.air.interfere(() => true),
      );
    central.link.updateTiming(TIMING);
    field.run(10_000);
    for (const end of ends) expect(end.calls).toMatchObject([{ name: 'timingChanged' }]);
  });

  test('that is first heard at its very instant takes effect there', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.on.timingChanged = field.air.interfere(() => true);
    central.link.updateTiming({ ...TIMING, ...every(7.5) });
    field.run(5000);
    expect(peripheral.calls).toMatchObject([{ name: 'timingChanged' }]);
    expect(peripheral.calls[0].timeUs - central.calls[0].timeUs).toBeLessThan(MS);
  });

  test.each([
    [100, 3000],
    [3000, 100],
  ])('from a timeout of %i ms starts one of %i ms at its instant', (fromMs, toMs) => {
    const field = new Field();
    const { central, ends } = field.link({ timing: { ...every(40), timeoutUs: fromMs * MS } });
    central.on.timingChanged = () => field.air.interfere(() => true);
    central.link.updateTiming({ ...every(40), latency: 0, timeoutUs: toMs * MS });
    field.run(5000);
    for (const { calls } of ends) expect(calls[1].timeUs - calls[0].timeUs).toBe(toMs * MS);
  });

  test('can be asked for by the peripheral, and turned down', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.on.timingRequested = (request) =>
      request.latency ? central.link.rejectTiming(0x3b) : central.link.updateTiming(request);
    for (const latency of [1, 0]) {
      peripheral.link.updateTiming({ ...TIMING, ...every(100), latency });
      field.run(60_000);
    }
    expect(peripheral.calls).toMatchObject([
      { name: 'timingRefused', values: [0x3b] },
      { name: 'timingChanged' },
    ]);
  });

  test('that arrives after its instant ends the link', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.link.updateTiming(TIMING);
    const undo = field.air.interfere(() => true);
    field.run(500);
    undo();
    field.run(100);
    expect(peripheral.told('closed')).toEqual([0x28]);
  });
});

describe('a PHY update', () => {
  test.each([
    ['central', 2, '2m'],
    ['peripheral', 2, '2m'],
    ['central', 4, 'coded-s8'],
    ['peripheral', 6, '2m'],
  ])('that the %s asks for with the set %d gives %s', (role, preferred, phy) => {
    const field = new Field();
    const pair = field.link();
    askForPhy(pair[role], preferred);
    field.run(5000);
    expect(phys(pair)).toEqual(Array(2).fill([phy, 1]));
    expect(pair.central.told('closed')).toEqual([]);
  });

  test.each([0, 1])('that changes nothing is reported only to end %d, which asked', (index) => {
    const field = new Field();
    const pair = field.link();
    pair.ends[1 - index].link.setPhyPreference({ preferred: 1, accepted: 1, coding: 'coded-s8' });
    askForPhy(pair.ends[index], 2);
    field.run(1000);
    expect([phys(pair)[index], phys(pair)[1 - index]]).toEqual([
      ['1m', 1],
      ['1m', 0],
    ]);
  });

  test('leaves each end its own coding', () => {
    const field = new Field();
    const pair = field.link();
    askForPhy(pair.central, 4, 'coded-s2');
    field.run(5000);
    expect(phys(pair).map(([phy]) => phy)).toEqual(['coded-s2', 'coded-s8']);
  });

  test('that both ask for at once goes the central’s way', () => {
    const field = new Field();
    const pair = field.link();
    askForPhy(pair.central, 2);
    askForPhy(pair.peripheral, 4);
    field.run(60_000);
    expect(phys(pair)).toEqual(Array(2).fill(['2m', 1]));
    expect(pair.peripheral.told('closed')).toEqual([]);
  });

  test('that collides with a timing update is tried again after it', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    const packets = field.capture();
    central.link.updateTiming(TIMING);
    askForPhy(peripheral, 2);
    field.run(60_000);
    expect(opcodes(packets, 'central')).toEqual([0x00, 0x11, 0x18]);
    expect(peripheral.calls.map((call) => call.name)).toEqual(['timingChanged', 'phyUpdated']);
  });
});

describe('long packets', () => {
  test.each([
    ['the central asks for the Coded PHY', 1, 7.5, ({ central }) => askForPhy(central, 4)],
    ['the peripheral asks for it', 1, 7.5, ({ peripheral }) => askForPhy(peripheral, 4)],
    ['its interval shrinks', 4, 50, ({ central }) => central.link.updateTiming({ ...TIMING, ...every(7.5) })],
  ])('still get through, each inside its event, when %s', (_, phy, intervalMs, change) => {
    const field = new Field();
    const pair = field.link({ timing: every(intervalMs) });
    field.setPhy(pair, phy);
    pair.central.calls.length = 0;
    const packets = field.capture();
    // From the announcement to the instant, no packet with data is acknowledged.
    const announced = () => opcodes(packets, 'central').some((opcode) => opcode === 0x00 || opcode === 0x18);
    const undo = field.air.interfere(({ pdu }) => pdu[1] > 27 && announced());
    pair.central.on.phyUpdated = pair.central.on.timingChanged = undo;
    const payloads = Array.from({ length: 20 }, () => field.random.bytes(247));
    change(pair);
    for (const { link } of pair.ends) for (const payload of payloads) link.send(ATT, payload);
    field.run(5000);
    for (const end of pair.ends)
      expect(Buffer.concat(end.payloads).equals(Buffer.concat(payloads))).toBe(true);
    expect(packets.findIndex((packet, index) => packet.startUs < packets[index - 1]?.endUs)).toBe(-1);
  });
});

describe('hopping', () => {
  test('gives the channels of the Core specification’s samples', () => {
    const hops = (map, events) =>
      events.map((n) => new Hopping(0x8e89bed6, Buffer.from(map, 'hex')).channel(n));
    expect(hops('ffffffff1f', [0, 1, 2, 3])).toEqual([25, 20, 6, 21]);
    expect(hops('0006e0001e', [6, 7, 8])).toEqual([23, 9, 34]);
  });

  test('moves to the channels that the central’s radio allows', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    const dataChannelMap = Buffer.from('0600000010', 'hex');
    central.radio.configure({ dataChannelMap });
    field.run(500);
    const packets = field.capture();
    for (let i = 0; i < 30; i++) {
      central.link.send(ATT, counting(1));
      field.run(50);
    }
    expect(new Set(packets.map((packet) => packet.channel))).toEqual(new Set([1, 2, 36]));
    expect([peripheral.link.channelMap, peripheral.payloads.length]).toEqual([dataChannelMap, 30]);
  });
});

test('encryption starts twice on the longest interval, though that takes over 40 s', () => {
  const field = new Field();
  const pair = field.link({ timing: { ...every(4000), latency: 2, timeoutUs: 32_000 * MS } });
  for (let round = 0; round < 2; round++) {
    field.encrypt(pair);
    field.run(100_000);
  }
  expect([pair.central.told('encryptionChanged'), pair.central.told('closed')]).toEqual([[0, 0], []]);
});

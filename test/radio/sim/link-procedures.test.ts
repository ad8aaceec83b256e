import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { Hopping } from '../../../radio/sim/air/channels.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, every, Field, KEY, KEY_ID, opcodes, TIMING } from './field.ts';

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

describe('procedures that both ends start at random', () => {
  test.each([0, 0.1])('never cost the link or its data, with a loss of %d', (loss) => {
    for (let seed = 0; seed < 25; seed++) {
      const field = new Field(seed);
      const { random } = field;
      const timing = () => ({
        ...every(7.5 * (1 + random.below(4))),
        latency: random.below(4),
        timeoutUs: 4000 * MS,
      });
      const { central, peripheral, ends } = field.open({ timing: timing() });
      if (loss) field.air.interfere(() => random.chance(loss));
      peripheral.on.keyRequested = () => peripheral.link.provideKey(KEY);
      const sent = new Map(ends.map((end) => [end, []]));
      const actions = [
        (end) => {
          sent.get(end).push(random.bytes(random.below(500)));
          end.link.send(ATT, sent.get(end).at(-1));
        },
        (end) => askForPhy(end, 1 + random.below(7), random.chance(0.5) ? 'coded-s2' : 'coded-s8'),
        (end) => end.link.useLatency(random.chance(0.5)),
        () => central.link.updateTiming(timing()),
        () => central.link.encrypt(KEY, KEY_ID),
        () => central.radio.configure({ dataChannelMap: Buffer.of(3, ...random.bytes(3), 0) }),
      ];
      for (let step = 0; step < 60; step++) {
        actions[random.below(actions.length)](ends[random.below(2)]);
        field.run(random.below(120));
      }
      field.run(45_000);
      expect(ends.flatMap((end) => end.named('closed'))).toEqual([]);
      expect(Buffer.concat(peripheral.payloads).equals(Buffer.concat(sent.get(central)))).toBe(true);
      expect(Buffer.concat(central.payloads).equals(Buffer.concat(sent.get(peripheral)))).toBe(true);
      expect(peripheral.link.timing).toEqual(central.link.timing);
    }
  });
});

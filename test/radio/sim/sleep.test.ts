import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, Field } from './field.ts';

const WEEK_MS = 7 * 24 * 3600 * 1000;
const COEX = {
  requests: { scan: 'low', advertise: 'low', connection: 'high', initiate: 'none' },
  abortWhenDenied: true,
};

describe('sleep', () => {
  test('leaves an idle link and an unheard advertiser without timers, yet counts their packets', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    const beacon = field.radio();
    field.advertise(beacon, { intervalUs: 995 * MS });
    central.radio.packetCounters(true);
    field.run(WEEK_MS);
    expect(field.clock.pendingTimers).toBe(0);
    expect(central.radio.packetCounters(false)).toMatchObject({
      transmitted: WEEK_MS / 50,
      received: WEEK_MS / 50,
    });
    expect(beacon.packetCounters(false).transmitted / (3 * (WEEK_MS / 1000))).toBeCloseTo(1, 3);
    central.link.send(ATT, counting(1));
    field.run(50);
    expect(peripheral.payloads).toHaveLength(1);
  });

  test('lasts while every scanner is out of range, and ends when one comes near', () => {
    const field = new Field();
    field.advertise(field.radio([0, 0]));
    const [walker, newcomer] = [field.radio([1000, 0]), field.radio([0, 1])];
    const { reports } = field.scan(walker);
    field.run(1000);
    expect(field.clock.pendingTimers).toBe(0);
    const visit = field.scan(newcomer);
    field.run(500);
    visit.scanner.stop();
    field.run(500);
    expect([visit.reports.length > 0, field.clock.pendingTimers]).toEqual([true, 0]);
    walker.moveTo([1, 0]);
    field.run(500);
    expect(reports).not.toEqual([]);
  });

  /** What hosts see of a link and a beacon, which something that is set up first may keep awake. */
  function story(seed, prepare) {
    const field = new Field(seed);
    prepare(field);
    const { central, peripheral, ends } = field.link({ timing: { latency: seed % 5, timeoutUs: 2000 * MS } });
    const beacon = field.radio();
    field.advertise(beacon);
    const script = field.random.fork('script');
    const heard = [];
    for (const radio of [central.radio, beacon]) radio.configure({ coex: COEX });
    for (let step = 0; step < 30; step++) {
      field.run(50 * script.below(60));
      ends[script.below(2)].link.send(ATT, counting(step));
      const { reports, scanner } = field.scan(central.radio);
      field.run(150);
      scanner.stop();
      heard.push(reports);
    }
    field.run(5000);
    const counters = [peripheral.radio.packetCounters(false), central.radio.coexCounters(false)];
    peripheral.radio.moveTo([1e5, 0]);
    field.run(3000);
    return { calls: ends.map((end) => end.calls), counters, heard, sent: beacon.packetCounters(false) };
  }

  test.each([0, 1, 2, 3, 4])('changes nothing that a link’s hosts see (seed %d)', (seed) => {
    const awake = story(seed, (field) => field.air.interfere(() => false));
    expect(story(seed, () => undefined)).toEqual(awake);
  });

  test.each([0, 1, 2])('is the same with a monitor as without (seed %d)', (seed) => {
    expect(story(seed, (field) => field.capture())).toEqual(story(seed, () => undefined));
  });

  test.each([1, 350])(
    'of %i s does not shift an advertiser’s events, or hide them from a monitor',
    (seconds) => {
      const [unheard, heard] = [false, true].map((scanned) => {
        const field = new Field();
        field.advertise(field.radio(), { legacy: false, data: counting(300) });
        if (scanned) field.scan(field.radio());
        field.run(1000 * seconds);
        const packets = field.capture();
        field.run(1000);
        // An event that was under way when the monitor came is not shown to it.
        const whole = packets.slice(packets.findIndex(({ channel }) => channel === 37));
        return whole.map(({ startUs, channel, pdu }) => [startUs, channel, pdu.toString('hex')]);
      });
      expect(unheard).toEqual(heard);
      expect(heard.length).toBeGreaterThan(40);
    },
  );
});

describe('arbitration with Wi-Fi', () => {
  function advertiseDenied(coex) {
    const field = new Field();
    const radio = field.radio();
    radio.configure({ coex });
    radio.grantCoex = () => false;
    const { reports } = field.scan(field.radio(), { intervalUs: 2000 * MS, windowUs: 2000 * MS });
    field.advertise(radio);
    field.run(1000);
    return [reports.length, radio.coexCounters(false).low, radio.packetCounters(false).failures];
  }

  test('stops a denied transmission only if set to', () => {
    expect(advertiseDenied(COEX)).toEqual([0, { requested: 10, denied: 10, aborted: 10 }, 10]);
    const persistent = { ...COEX, abortWhenDenied: false };
    expect(advertiseDenied(persistent)).toEqual([10, { requested: 10, denied: 10, aborted: 0 }, 0]);
    expect(advertiseDenied(undefined)).toEqual([10, { requested: 0, denied: 0, aborted: 0 }, 0]);
  });

  test('counts scan windows and connection events by priority, and can starve a link', () => {
    const field = new Field();
    const { central } = field.link();
    const { radio } = central;
    radio.configure({ coex: COEX });
    field.scan(radio);
    field.run(1000);
    expect(radio.coexCounters(true)).toMatchObject({ low: { requested: 100 }, high: { requested: 20 } });
    radio.grantCoex = () => false;
    field.run(1000);
    expect(central.told('closed')).toEqual([0x08]);
    radio.reset();
    expect(radio.coexCounters(false).high.denied).toBe(0);
  });
});

import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { Unsupported } from '../../../radio/radio.ts';
import { Field } from './field.ts';

const WHOLE_SECOND = { intervalUs: 1000 * MS, windowUs: 1000 * MS };

describe('an advertiser', () => {
  test('sends ADV_IND on each channel of its map, promptly', () => {
    const field = new Field();
    const packets = field.capture();
    field.advertise(field.radio(), { connectable: true, scannable: true, channelMap: 5 });
    field.run(15);
    expect(packets.map(({ channel, pdu }) => [channel, pdu.toString('hex')])).toEqual([
      [37, '2009000000570b00020106'],
      [39, '2009000000570b00020106'],
    ]);
  });

  test('adds a delay of 0 to 10 ms to each interval', () => {
    const field = new Field();
    const packets = field.capture();
    field.advertise(field.radio(), { channelMap: 1 });
    field.run(30_000);
    const delays = packets.slice(1).map(({ startUs }, index) => startUs - packets[index].startUs - 100 * MS);
    expect(Math.floor(Math.min(...delays) / MS)).toBe(0);
    expect(Math.floor(Math.max(...delays) / MS)).toBe(9);
  });

  test('ends after its last event, and is heard up to it', () => {
    const field = new Field();
    const { reports } = field.scan(field.radio(), WHOLE_SECOND);
    const radio = field.radio();
    const set = field.advertise(radio, { maxEvents: 50 });
    field.run(4800);
    expect(radio.advertising).toBe(true);
    field.run(1000);
    expect([set.named('ended').length, reports.length, radio.advertising]).toEqual([1, 50, false]);
  });

  test('ends its duration after its first event began, even if nobody listens', () => {
    const field = new Field();
    const packets = field.capture();
    const set = field.advertise(field.radio(), { durationUs: 730 * MS });
    field.run(2000);
    expect(set.named('ended').map((call) => call.timeUs)).toEqual([packets[0].startUs + 730 * MS]);
  });

  test('takes up new data and a new address', () => {
    const field = new Field();
    const { reports } = field.scan(field.radio());
    const { advertiser } = field.advertise(field.radio());
    const content = { address: { value: 'c0:00:00:00:00:01', type: 1 }, data: Buffer.of(1, 2) };
    advertiser.update(content);
    field.run(300);
    expect(reports.at(-1)).toMatchObject(content);
  });

  test('refuses more data than a legacy packet holds, and leaves nothing running', () => {
    const field = new Field();
    const radio = field.radio();
    expect(() => field.advertise(radio, { data: Buffer.alloc(32) })).toThrow(Unsupported);
    expect([radio.advertising, field.clock.pendingTimers]).toEqual([false, 0]);
  });
});

describe('a scanner', () => {
  test('reports what it hears, and falls silent when stopped', () => {
    const field = new Field();
    const [listener, beacon] = [field.radio(), field.radio()];
    const { reports, scanner } = field.scan(listener, { channelMap: 2 });
    field.advertise(beacon, { scannable: true });
    field.run(50);
    scanner.stop();
    field.run(500);
    expect(listener.scanning).toBe(false);
    expect(reports).toEqual([
      {
        address: beacon.address,
        connectable: false,
        scannable: true,
        isScanResponse: false,
        channel: 38,
        primaryPhy: '1m',
        data: Buffer.from('020106', 'hex'),
        status: 'complete',
        rssiDbm: -32,
      },
    ]);
  });

  test('moves to the next channel at each interval', () => {
    const field = new Field();
    const { reports } = field.scan(field.radio(), WHOLE_SECOND);
    field.advertise(field.radio());
    field.run(4000);
    const channels = reports.map((report) => report.channel);
    expect(channels.filter((channel, index) => channel !== channels[index - 1])).toEqual([37, 38, 39, 37]);
  });

  test('hears only during its windows', () => {
    const field = new Field();
    const { reports } = field.scan(field.radio(), { intervalUs: 40 * MS, windowUs: 10 * MS });
    field.advertise(field.radio());
    field.run(105_000);
    expect(reports.length / 1000).toBeCloseTo(0.25, 1);
  });

  test('hears neither its own radio nor another PHY', () => {
    const field = new Field();
    const radio = field.radio();
    const scans = [field.scan(radio), field.scan(field.radio(), { phy: 'coded-s8' })];
    field.advertise(radio);
    field.run(1000);
    expect(scans.flatMap((scan) => scan.reports)).toEqual([]);
  });

  test('asks for the scan response from its current address', () => {
    const field = new Field();
    const { reports, scanner } = field.scan(field.radio(), { active: true, ...WHOLE_SECOND });
    const address = { value: '40:00:00:00:00:09', type: 1 };
    scanner.setAddress(address);
    const set = field.advertise(field.radio(), { connectable: true, scannable: true });
    field.run(50);
    expect(reports[1]).toMatchObject({
      isScanResponse: true,
      connectable: true,
      data: Buffer.from('\x03\tHi'),
    });
    expect(set.told('scanRequested')).toEqual([address]);
  });

  test('neither reports nor asks an advertiser that its filter refuses', () => {
    const field = new Field();
    const { reports } = field.scan(field.radio(), { active: true, accepts: () => false });
    const set = field.advertise(field.radio(), { scannable: true });
    field.run(1000);
    expect([reports, set.calls]).toEqual([[], []]);
  });

  test('backs off until its requests no longer collide with those of another', () => {
    const field = new Field();
    const scans = [1, -1].map((x) => field.scan(field.radio([x, 0]), { active: true }));
    field.advertise(field.radio([0, 0]), { scannable: true });
    field.run(10_000);
    for (const { reports } of scans) {
      expect(reports[1].isScanResponse).toBe(false);
      expect(reports.filter((report) => report.isScanResponse).length).toBeGreaterThan(50);
    }
  });
});

describe('a crowd', () => {
  function crowd(size) {
    const field = new Field();
    const listener = field.radio([0, 0]);
    for (let i = 0; i < size; i++) {
      field.advertise(field.radio([3 + i / size, 1]), { data: Buffer.alloc(31) });
      field.run(100 / size);
    }
    return { field, listener };
  }

  test.each([
    [200, 2, 0.7],
    [1000, 5, 0.25],
  ])(
    'of %i is nearly all heard in %i s, though collisions leave less than %d of its events',
    (size, seconds, share) => {
      const { field, listener } = crowd(size);
      const { reports } = field.scan(listener);
      field.run(1000 * seconds);
      expect(new Set(reports.map((report) => report.address.value)).size).toBeGreaterThan(0.99 * size);
      expect(reports.length).toBeLessThan(share * size * seconds * 10);
    },
  );

  test('of 1000 lets a peer in its midst be connected to within seconds', () => {
    const { field, listener } = crowd(1000);
    const { peripheral } = field.open({ radios: [listener, field.radio([4, 0])] });
    expect(peripheral.openedUs).toBeLessThan(3000 * MS);
  });
});

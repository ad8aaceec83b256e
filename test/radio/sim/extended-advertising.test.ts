import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { Unsupported } from '../../../radio/radio.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, Field } from './field.ts';

const joined = (reports) => Buffer.concat(reports.map((report) => report.data));

function hearOneEvent(advertising, scanning = {}, field = new Field()) {
  const { reports } = field.scan(field.radio(), { intervalUs: 500 * MS, windowUs: 500 * MS, ...scanning });
  const radio = field.radio();
  const set = field.advertise(radio, { legacy: false, maxEvents: 1, ...advertising });
  field.run(1000);
  return { reports, set, address: radio.address };
}

describe('extended advertising', () => {
  test.each([
    ['1m', '1m'],
    ['1m', '2m'],
    ['1m', 'coded-s2'],
    ['coded-s8', 'coded-s8'],
  ])('carries 1650 bytes in a chain on %s and %s', (primaryPhy, secondaryPhy) => {
    const advertising = { primaryPhy, secondaryPhy, data: counting(1650), sid: 9, includeTxPower: true };
    const { reports, address } = hearOneEvent(advertising, { phy: primaryPhy });
    expect(joined(reports)).toEqual(counting(1650));
    expect(reports.map((report) => report.status)).toEqual([...Array(6).fill('more'), 'complete']);
    for (const report of reports) {
      expect(report).toMatchObject({
        address,
        primaryPhy,
        txPowerDbm: 8,
        extended: { sid: 9, secondaryPhy },
      });
    }
  });

  test('is reported as truncated when a chained packet is lost', () => {
    const field = new Field();
    let auxiliary = 0;
    field.air.interfere(({ channel }) => channel < 37 && ++auxiliary === 3);
    const { reports } = hearOneEvent({ data: counting(1000) }, {}, field);
    expect(reports.map((report) => report.status)).toEqual(['more', 'more', 'truncated']);
  });

  test('names its auxiliary packets for a capture', () => {
    const field = new Field();
    const packets = field.capture();
    hearOneEvent({ scannable: true, scanResponse: counting(300) }, { active: true }, field);
    expect(packets.flatMap((packet) => packet.auxiliary ?? [])).toEqual([
      'AUX_ADV_IND',
      'AUX_SCAN_RSP',
      'AUX_CHAIN_IND',
    ]);
  });

  test('can be anonymous', () => {
    expect(hearOneEvent({ anonymous: true }).reports).toMatchObject([{ address: undefined }]);
  });

  test('answers a scan request with a chain', () => {
    const { reports, set } = hearOneEvent({ scannable: true, scanResponse: counting(900) }, { active: true });
    expect(reports[0]).toMatchObject({ scannable: true, isScanResponse: false, data: Buffer.alloc(0) });
    expect(joined(reports.filter((report) => report.isScanResponse))).toEqual(counting(900));
    expect(set.calls.map((call) => call.name).filter((name) => name !== 'acceptsScan')).toEqual([
      'scanRequested',
      'ended',
    ]);
  });

  test.each([
    ['1m', '2m'],
    ['coded-s8', 'coded-s8'],
  ])('found on %s opens a link on %s', (phy, secondaryPhy) => {
    const field = new Field();
    const advertising = { legacy: false, scannable: false, primaryPhy: phy, secondaryPhy };
    const { central, peripheral } = field.link({ phy, advertising });
    central.link.send(ATT, counting(300));
    field.run(200);
    expect([central.link.phy, peripheral.link.phy]).toEqual([secondaryPhy, secondaryPhy]);
    expect(peripheral.payloads).toEqual([counting(300)]);
  });

  test('opens no link at an initiator that it does not accept', () => {
    const field = new Field();
    const radio = field.radio();
    field.advertise(radio, { legacy: false, connectable: true }).on.accepts = () => false;
    const central = field.connect(field.radio(), radio.address);
    field.run(1000);
    expect(central.link).toBeUndefined();
  });

  test('cannot chain connectable data', () => {
    expect(() => hearOneEvent({ connectable: true, data: counting(245) })).toThrow(Unsupported);
    const { reports } = hearOneEvent({ connectable: true, includeTxPower: true, data: counting(244) });
    expect(reports).toMatchObject([{ status: 'complete', connectable: true }]);
  });
});

describe('a periodic train', () => {
  function follow({ periodic = {}, sync = {}, scan = true } = {}) {
    const field = new Field();
    const [listener, sender] = [field.radio(), field.radio()];
    const defaults = {
      intervalUs: 100 * MS,
      phy: '2m',
      txPowerDbm: 3,
      includeTxPower: true,
      data: counting(4),
    };
    const train = sender.advertisePeriodically({ ...defaults, ...periodic });
    field.advertise(sender, { legacy: false, sid: 2, secondaryPhy: '2m', train });
    const scanning = scan && field.scan(listener);
    const host = field.recorder();
    const target = { peer: sender.address, resolvesToPeer: () => false, sid: 2 };
    listener.synchronize({ ...target, skip: 0, timeoutUs: 1000 * MS, ...sync }, host.listener);
    return { field, train, host, sender, listener, ...scanning };
  }

  test('is found through a scan, and followed without one', () => {
    const { field, train, host, sender, reports, scanner } = follow();
    field.run(500);
    expect(reports[0].extended.periodicIntervalUs).toBe(100 * MS);
    expect(host.told('established')).toEqual([
      { address: sender.address, sid: 2, phy: '2m', intervalUs: 100 * MS, clockAccuracyPpm: 50 },
    ]);
    expect(host.told('received')[0]).toEqual({
      data: counting(4),
      status: 'complete',
      rssiDbm: -37,
      txPowerDbm: 3,
    });
    scanner.stop();
    train.update({ data: counting(600) });
    host.calls.length = 0;
    field.run(100);
    expect(joined(host.told('received'))).toEqual(counting(600));
  });

  test.each([{ scan: false }, { sync: { sid: 3 } }])('is not found with %o', (options) => {
    const { field, host } = follow(options);
    field.run(5000);
    expect(host.calls).toEqual([]);
  });

  test.each([7.5, 1000, 4000, 20_000])('is followed at an interval of %d ms', (ms) => {
    const { field, host } = follow({ periodic: { intervalUs: ms * MS }, sync: { timeoutUs: 3 * ms * MS } });
    field.run(200 + 4 * ms);
    const [before, last] = host.named('received').slice(-2);
    expect(last.timeUs - before.timeUs).toBe(ms * MS);
  });

  test.each([
    [4, 500],
    [400, 800],
  ])('with a skip of %d is heard every %d ms, within the timeout', (skip, ms) => {
    const { field, host } = follow({ sync: { skip } });
    field.run(5000);
    const [before, last] = host.named('received').slice(-2);
    expect([last.timeUs - before.timeUs, host.told('lost')]).toEqual([ms * MS, []]);
  });

  test('is lost one timeout after its last packet', () => {
    const { field, train, host } = follow();
    field.run(500);
    train.stop();
    field.run(2000);
    const [last, lost] = host.calls.slice(-2);
    expect(lost).toEqual({ name: 'lost', values: [0x08], timeUs: last.timeUs + 1000 * MS });
  });

  test('that is sighted but never heard fails to be established', () => {
    const { field, host } = follow();
    field.air.interfere(({ accessAddress }) => accessAddress !== 0x8e89bed6);
    field.run(1000);
    expect(host.calls).toMatchObject([{ name: 'lost', values: [0x3e] }]);
  });

  test('is refused data that outlasts its interval', () => {
    expect(() => follow({ periodic: { intervalUs: 7.5 * MS, data: counting(1650) } })).toThrow(
      'take 8.836 ms',
    );
  });

  test('is no longer sought after a reset', () => {
    const { field, host, listener } = follow();
    listener.reset();
    field.scan(listener);
    field.run(1000);
    expect(host.calls).toEqual([]);
  });
});

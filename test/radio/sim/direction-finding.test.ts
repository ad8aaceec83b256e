import { describe, expect, test } from 'vitest';
import { rfChannelOf } from '../../../radio/sim/air/channels.ts';
import { Field } from './field.ts';

/** The corner of the array, and its neighbours along x and along y. */
const switchingPattern = Buffer.of(0, 1, 4);
const REQUEST = { type: 0, lengthUs: 160, slotUs: 1, switchingPattern, everyEvents: 0 };

/** The bearing from the array, in degrees, worked out as a host would. */
function bearing({ samples, slotUs }) {
  const phase = (index) => Math.atan2(samples.readInt8(2 * index + 1), samples.readInt8(2 * index));
  const wrapped = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
  const turnPerUs = phase(1) - phase(0);
  const lead = (step) => wrapped(phase(7 + step) - phase(7) - 2 * step * slotUs * turnPerUs);
  return (Math.atan2(lead(2), lead(1)) * 180) / Math.PI;
}

const towards = (degrees) => [Math.cos, Math.sin].map((f) => 5 * f((degrees * Math.PI) / 180));

function sampled(request, response = { types: 7, switchingPattern }, prepare = () => undefined) {
  const field = new Field();
  const pair = field.link();
  prepare(pair, field);
  pair.peripheral.link.respondWithCte(response ?? undefined);
  pair.central.link.requestCte({ ...REQUEST, ...request });
  field.run(1000);
  return { ...pair, field, reports: pair.central.told('iqSampled') };
}

describe('IQ samples on a link', () => {
  test.each([0, 35, 120, -80, -160])('give an angle of arrival of %d°', (degrees) => {
    const { reports } = sampled({}, undefined, ({ peripheral }) => peripheral.radio.moveTo(towards(degrees)));
    expect(reports).toMatchObject([{ type: 0, slotUs: 1, phy: '1m', rssiAntenna: 0 }]);
    expect(reports[0].samples).toHaveLength(2 * 82);
    expect(Math.abs(bearing(reports[0]) - degrees)).toBeLessThan(2);
  });

  test('give an angle of departure, on 2M and encrypted too', () => {
    const { reports } = sampled({ type: 2, switchingPattern: Buffer.alloc(0) }, undefined, (pair, field) => {
      pair.peripheral.radio.moveTo([0, 0]);
      pair.central.radio.moveTo(towards(70));
      field.setPhy(pair, 2);
      field.encrypt(pair);
    });
    expect([reports[0].slotUs, reports[0].phy, reports[0].samples.length]).toEqual([2, '2m', 2 * 45]);
    expect(Math.abs(bearing(reports[0]) - 70)).toBeLessThan(2);
  });

  test('differ between antennas by their spacing over the channel’s wavelength', () => {
    const [{ samples, channel }] = sampled({ switchingPattern: Buffer.of(0, 1) }).reports;
    const phase = (index) => Math.atan2(samples.readInt8(2 * index + 1), samples.readInt8(2 * index));
    // Samples 7 and 8 are 2 µs apart, in which the tone makes half a turn.
    const turns = ((phase(8) - phase(7)) / (2 * Math.PI) + 1.5) % 1;
    expect(turns).toBeCloseTo((0.04 * (2402 + 2 * rfChannelOf(channel))) / 299.792, 2);
  });

  test('come every so many events until they are turned off', () => {
    const { central, field, reports } = sampled({ everyEvents: 4 });
    expect(reports.map((report) => report.eventCounter - reports[0].eventCounter)).toEqual([0, 4, 8, 12, 16]);
    central.link.requestCte(undefined);
    field.run(1000);
    expect([central.told('iqSampled').length, field.clock.pendingTimers]).toEqual([5, 0]);
  });

  test('are refused by a peer that does not offer the type, and on the Coded PHY', () => {
    expect(sampled({}, null).central.told('cteRefused')).toEqual([0x20]);
    expect(sampled({}, { types: 6, switchingPattern }).central.told('cteRefused')).toEqual([0x20]);
    expect(sampled({}, undefined, (pair, field) => field.setPhy(pair, 4)).central.told('cteRefused')).toEqual(
      [0x1e],
    );
  });
});

describe('IQ samples in Direct Test Mode', () => {
  function receive(sent, expected) {
    const field = new Field();
    const reports = [];
    const common = { rfChannel: 5, phy: '1m' };
    field
      .radio([0, 0])
      .receiveTest({ ...common, cte: { ...REQUEST, ...expected } }, (iq) => reports.push(iq));
    const packet = { payloadType: 0, length: 0 };
    field.radio(towards(50)).transmitTest({ ...common, packet, cte: { ...REQUEST, ...sent } });
    field.run(5);
    return reports;
  }

  test.each([
    [0, 50],
    [1, -130],
  ])('of type %d give the bearing of %d° from the array', (type, degrees) => {
    const reports = receive({ type }, { type });
    expect([reports.length, reports[0].channel]).toEqual([8, 5]);
    expect(Math.abs(bearing(reports[0]) - degrees)).toBeLessThan(2);
  });

  test('are not taken from a tone other than the one expected', () => {
    expect([receive({ type: 1 }, {}), receive({ lengthUs: 80 }, {})]).toEqual([[], []]);
  });
});

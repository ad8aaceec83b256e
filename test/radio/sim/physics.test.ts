import { describe, expect, test } from 'vitest';
import { counting } from '../../support/bytes.ts';
import { ATT, Field } from './field.ts';

const NO_TONE = { rfChannel: 19, phy: '1m', cte: undefined };
const PRBS9 = { payloadType: 0, length: 37 };

/** The counts of a transmitter test and a receiver test that run for a second. */
function directTest({ metres = 1, transmit = {}, receive = {}, field = new Field() } = {}) {
  const receiver = field.radio([0, 0]).receiveTest({ ...NO_TONE, ...receive }, () => undefined);
  const sender = field.radio([metres, 0]).transmitTest({ ...NO_TONE, packet: PRBS9, ...transmit });
  field.run(999.9);
  return [sender.stop(), receiver.stop()];
}

describe('Direct Test Mode', () => {
  test.each([
    ['1m', 37, 1600],
    ['1m', 38, 800],
    ['1m', 255, 400],
    ['2m', 255, 534],
    ['coded-s2', 37, 534],
    ['coded-s8', 37, 267],
  ])('on %s with %d bytes sends %d packets a second', (phy, length, count) => {
    const [sent, received] = directTest({
      transmit: { phy, packet: { ...PRBS9, length } },
      receive: { phy },
    });
    expect(sent).toBe(count);
    expect(sent - received).toBeLessThanOrEqual(1);
  });

  test('hears nothing on another channel or PHY, and a carrier counts nothing', () => {
    expect(directTest({ receive: { rfChannel: 20 } })).toEqual([1600, 0]);
    expect(directTest({ receive: { phy: '2m' } })).toEqual([1600, 0]);
    expect(directTest({ transmit: { packet: undefined } })).toEqual([0, 0]);
  });

  test.each([
    [0, '0003ffc1fb'],
    [1, '01030f0f0f'],
    [3, '0303ff7f00'],
  ])('sends the payload of type %d', (payloadType, pdu) => {
    const field = new Field();
    const packets = field.capture();
    directTest({ field, transmit: { rfChannel: 12, packet: { payloadType, length: 3 } } });
    expect(packets[0]).toMatchObject({
      channel: 38,
      accessAddress: 0x71764129,
      pdu: Buffer.from(pdu, 'hex'),
    });
  });
});

describe('distance', () => {
  test.each([
    ['2m', 229],
    ['1m', 302],
    ['coded-s2', 437],
    ['coded-s8', 631],
  ])('on %s costs 30.8 of 100 packets at %d m, none well within and all well beyond', (phy, metres) => {
    const lost = (factor) => {
      const [sent, received] = directTest({ metres: factor * metres, transmit: { phy }, receive: { phy } });
      return 1 - received / sent;
    };
    expect(lost(0.69)).toBeCloseTo(0, 2);
    expect(lost(1)).toBeCloseTo(0.308, 1);
    expect(lost(1.35)).toBe(1);
  });

  test('and the peer’s power set a link’s RSSI', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    const readings = [central.link.rssiDbm];
    for (const change of [(r) => r.moveTo([0, 10]), (r) => r.configure({ txPowerDbm: 0 })]) {
      change(peripheral.radio);
      field.run(100);
      readings.push(central.link.rssiDbm);
    }
    expect([readings, peripheral.link.rssiDbm]).toEqual([[-32, -57, -65], -57]);
  });

  test('near the limit slows a link and shows in its error counter', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    peripheral.radio.moveTo([270, 0]);
    for (let i = 0; i < 20; i++) central.link.send(ATT, counting(100));
    field.run(3000);
    expect(peripheral.payloads).toHaveLength(20);
    expect(peripheral.radio.packetCounters(false).crcErrors).toBeGreaterThan(0);
  });
});

describe('packets that overlap', () => {
  test.each([
    [1.5, 0],
    [3, 1600],
  ])('with a rival at %d times the distance leave %d to be heard', (rivalMetres, heard) => {
    const field = new Field();
    field.radio([0, rivalMetres]).transmitTest({ ...NO_TONE, packet: PRBS9 });
    expect(directTest({ field })[1]).toBe(heard);
  });
});

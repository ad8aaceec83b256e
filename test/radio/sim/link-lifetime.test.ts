import { describe, expect, test } from 'vitest';
import { MS } from '../../../radio/base/clock.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, Field, opcodes } from './field.ts';

describe('opening a link', () => {
  test('stops the advertising and takes the longest interval allowed', () => {
    const { central, peripheral, ends } = new Field().open();
    expect(central.link).toMatchObject({ role: 'central', peerAddress: peripheral.radio.address });
    expect(peripheral.link).toMatchObject({ role: 'peripheral', peerAddress: central.radio.address });
    for (const { link, radio } of ends) {
      expect(link.timing).toEqual({ intervalUs: 50 * MS, latency: 0, timeoutUs: 1000 * MS });
      expect([link.phy, link.txOctets, radio.advertising, radio.links]).toEqual(['1m', 27, false, [link]]);
    }
  });

  test.each([true, false])('lets a first exchange precede the longer packets (features: %s)', (features) => {
    const field = new Field();
    const radios = [field.radio(), field.radio()];
    for (const radio of radios) {
      radio.configure({ featureExchangeAsCentral: features, featureExchangeAsPeripheral: features });
    }
    const packets = field.capture();
    const { ends } = field.open({ radios });
    for (const end of ends) {
      end.link.send(ATT, Buffer.of(2));
      end.on.received = (_, [opcode]) => opcode === 2 && end.link.send(ATT, Buffer.of(3));
    }
    field.run(1000);
    for (const { calls, link } of ends) {
      expect(calls.map((call) => call.name).filter((name) => /received|txOctets/.test(name))).toEqual([
        'received',
        'received',
        'txOctetsChanged',
      ]);
      expect(link.txOctets).toBe(251);
    }
    expect(opcodes(packets, 'central')).toEqual(features ? [0x08, 0x09, 0x14, 0x0c] : [0x0c, 0x14]);
  });

  test('works beside active scans, the initiator’s own too', () => {
    for (let seed = 0; seed < 20; seed++) {
      const field = new Field(seed);
      const radios = [field.radio([5, 0]), field.radio([0, 0])];
      for (const radio of [radios[0], field.radio([0, 1])]) field.scan(radio, { active: true });
      const { central } = field.open({ radios });
      field.run(500);
      expect([central.told('closed'), central.link.txOctets]).toEqual([[], 251]);
    }
  });

  test('finds a peer behind a private address', () => {
    const field = new Field();
    const radio = field.radio();
    const address = { value: '4a:00:00:00:00:01', type: 1 };
    field.advertise(radio, { connectable: true, address });
    const stranger = field.connect(field.radio(), radio.address);
    const friend = field.connect(field.radio(), radio.address, { resolvesToPeer: () => true });
    field.run(500);
    expect([stranger.link, friend.link.peerAddress]).toEqual([undefined, address]);
  });

  test('does not happen once the attempt is stopped', () => {
    const field = new Field();
    const radio = field.radio();
    field.advertise(radio, { connectable: true });
    field.connect(field.radio(), radio.address).attempt.stop();
    field.run(500);
    expect(radio.advertising).toBe(true);
  });

  test('fails after six intervals if the advertiser ignores the request', () => {
    const field = new Field();
    const radio = field.radio();
    field.advertise(radio, { connectable: true }).on.accepts = () => false;
    const central = field.connect(field.radio(), radio.address);
    field.run(1000);
    expect(central.calls).toMatchObject([
      { name: 'closed', values: [0x3e, expect.any(String)], timeUs: central.openedUs + 300 * MS },
    ]);
  });
});

describe('closing a link', () => {
  test.each([0, 1])('from end %d sends what was queued, tells the peer why and leaves no timer', (index) => {
    const field = new Field();
    const { ends } = field.link();
    const [closer, peer] = [ends[index], ends[1 - index]];
    closer.link.send(ATT, counting(20));
    closer.link.disconnect(0x15);
    field.run(200);
    expect([closer.told('closed'), peer.told('closed'), peer.payloads]).toEqual([
      [0x16],
      [0x15],
      [counting(20)],
    ]);
    expect([closer.radio.links, field.clock.pendingTimers]).toEqual([[], 0]);
  });

  test.each([0, 1])('from end %d takes no longer when events are as short as they can be', (index) => {
    const field = new Field();
    const { ends } = field.link();
    for (const { link } of ends) link.limitEventLength(0);
    ends[index].link.disconnect(0x13);
    field.run(100);
    expect([ends[index].told('closed'), ends[1 - index].told('closed')]).toEqual([[0x16], [0x13]]);
  });

  test('ends as the host’s own doing even if the peer has gone', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    peripheral.radio.reset();
    central.link.disconnect(0x13);
    field.run(1100);
    expect([central.told('closed'), peripheral.calls]).toEqual([[0x16], []]);
  });

  test('by dropping it leaves the peer to time out', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.radio.dropLink(central.link, 0x22, 'dropped');
    expect(central.calls).toMatchObject([{ name: 'closed', values: [0x22, 'dropped'] }]);
    field.run(1000);
    expect(peripheral.told('closed')).toEqual([0x08]);
  });

  test('by a reset from inside a call is the last that the host hears', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    peripheral.on.received = () => peripheral.radio.reset();
    for (let i = 0; i < 3; i++) central.link.send(ATT, counting(5));
    field.run(2000);
    expect(peripheral.calls.map((call) => call.name)).toEqual(['received']);
    expect(field.clock.pendingTimers).toBe(0);
  });
});

describe('the supervision timeout', () => {
  test.each([
    ['moves away', ({ radio }) => radio.moveTo([100_000, 0])],
    ['halts', ({ radio }) => radio.configure({ halted: true })],
    ['is jammed', (_, field) => field.air.interfere(() => true)],
  ])('ends a long idle link at both ends when one %s', (_, silence) => {
    const field = new Field();
    const { peripheral, ends } = field.link();
    field.run(3_600_017);
    silence(peripheral, field);
    field.run(949);
    expect(ends.flatMap((end) => end.calls)).toEqual([]);
    field.run(52);
    expect(ends.map((end) => end.told('closed'))).toEqual([[0x08], [0x08]]);
  });

  test('spares a link that is halted for less, and its data', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.radio.configure({ halted: true });
    central.link.send(ATT, counting(3));
    field.run(800);
    expect(peripheral.calls).toEqual([]);
    central.radio.configure({ halted: false });
    field.run(5000);
    expect(peripheral.calls.map((call) => call.name)).toEqual(['received']);
  });
});

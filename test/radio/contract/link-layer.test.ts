/** What needs control of the link layer. A radio either does it or refuses it; none pretends. */
import { describe, expect, test } from 'vitest';
import { Channel } from '../../../radio/link.ts';
import { Unsupported } from '../../../radio/radio.ts';
import { ADAPTER } from '../../support/adapter.ts';
import { counting } from '../../support/bytes.ts';
import { publicAddress, RADIOS, setUp, TIMING } from './subject.ts';

const OTHER = '00:0b:57:00:00:cc';
const KEY = counting(16);
const KEY_ID = { ediv: 0x1234, rand: counting(8, 1) };
const SLOWER = { minIntervalUs: 40_000, maxIntervalUs: 40_000, latency: 1, timeoutUs: 3_000_000 };
const ONLY_2M = { preferred: 2, accepted: 3, coding: 'coded-s8' } as const;

async function linked(path: string | undefined, role: string) {
  const { subject, other } = await setUp(path);
  const peer = other(OTHER);
  const [central, peripheral] = role === 'central' ? [subject, peer] : [peer, subject];
  peripheral.advertise();
  central.connect({ peer: publicAddress(role === 'central' ? OTHER : ADAPTER) });
  const [link, peerLink] = [await subject.link(), await peer.link()];
  const [centralLink, peripheralLink] = role === 'central' ? [link, peerLink] : [peerLink, link];
  return { subject, peer, link, peerLink, central, peripheral, centralLink, peripheralLink };
}

describe.each(RADIOS.filter(({ path }) => path !== 'api'))('$name', ({ path, skip }) => {
  const it = test.skipIf(skip);
  const data = Buffer.from('05ff34120102', 'hex');
  const scanResponse = counting(31, 30);

  it.each(['sends', 'hears'])('%s advertising byte for byte, with its kind', async (direction) => {
    const { subject, other } = await setUp(path);
    const [sender, observer] = direction === 'sends' ? [subject, other(OTHER)] : [other(OTHER), subject];
    sender.advertise({ data, scanResponse, connectable: false });
    observer.scan();
    const kind = { connectable: false, scannable: true };
    expect(await observer.report(({ isScanResponse }) => !isScanResponse)).toMatchObject({ data, ...kind });
    expect(await observer.report(({ isScanResponse }) => isScanResponse)).toMatchObject({
      data: scanResponse,
      ...kind,
    });
  });

  it.each(['sends', 'hears'])(
    '%s directed advertising, which only its target can answer',
    async (direction) => {
      const { subject, other } = await setUp(path);
      const [sender, observer] = direction === 'sends' ? [subject, other(OTHER)] : [other(OTHER), subject];
      const [peer, target] = (direction === 'sends' ? [ADAPTER, OTHER] : [OTHER, ADAPTER]).map(publicAddress);
      sender.advertise({ directed: { target, highDuty: false } });
      observer.scan();
      expect(await observer.report()).toMatchObject({
        address: peer,
        target,
        connectable: true,
        scannable: false,
      });
      observer.connect({ peer });
      expect((await sender.link()).peerAddress).toEqual(target);
    },
  );

  it('ends directed advertising at a high duty cycle by itself', async () => {
    const { subject } = await setUp(path);
    subject.advertise({ directed: { target: publicAddress(OTHER), highDuty: true } });
    expect(await subject.next('ended')).toEqual([]);
  });

  describe.each(['central', 'peripheral'])('as %s', (role) => {
    it('carries a flood of long packets on any channel both ways, whole and in order', async () => {
      const { subject, peer, link, peerLink } = await linked(path, role);
      const packets = Array.from({ length: 40 }, (_, index) => counting(20 * index, index));
      for (const [from, fromLink, to] of [
        [subject, link, peer],
        [peer, peerLink, subject],
      ] as const) {
        from.act(() => packets.forEach((packet) => fromLink.send(0x40, packet)));
        for (const packet of packets) {
          expect(await to.next('received')).toEqual([0x40, packet]);
          await from.next('sent');
        }
        expect(fromLink.queuedBytes).toBe(0);
      }
      expect(link.txOctets).toBe(251);
    });

    it('knows its timing and PHY, and follows a change of each', async () => {
      const { subject, link, central, centralLink } = await linked(path, role);
      expect(link).toMatchObject({
        phy: '1m',
        timing: { intervalUs: TIMING.maxIntervalUs, timeoutUs: TIMING.timeoutUs },
      });
      central.act(() => centralLink.updateTiming(SLOWER));
      await subject.next('timingChanged');
      expect(link.timing).toEqual({ intervalUs: 40_000, latency: 1, timeoutUs: 3_000_000 });
      subject.act(() => (link.setPhyPreference(ONLY_2M), link.updatePhy()));
      await subject.next('phyUpdated');
      expect(link.phy).toBe('2m');
    });

    it("learns the peer's features, changes its data length, and grants a peripheral's request", async () => {
      const { subject, link, peripheral, peripheralLink } = await linked(path, role);
      expect(await subject.next('featuresRead')).toEqual([0]);
      expect(link.peerFeatures).toHaveLength(8);
      subject.act(() => link.setDataLength(100));
      while (link.dataLength.txOctets !== 100) await subject.next('dataLengthChanged');
      peripheral.act(() => peripheralLink.updateTiming(SLOWER));
      await subject.next('timingChanged');
      expect(link.timing.intervalUs).toBe(SLOWER.maxIntervalUs);
    });

    it('ends on the last of several changes that were asked for at once', async () => {
      const { subject, link, central, centralLink } = await linked(path, role);
      central.act(() => [TIMING, TIMING, SLOWER].forEach((timing) => centralLink.updateTiming(timing)));
      while (link.timing.intervalUs !== SLOWER.maxIntervalUs) await subject.next('timingChanged');
      subject.act(() => {
        for (const preferred of [1, 1, 2]) {
          link.setPhyPreference({ ...ONLY_2M, preferred });
          link.updatePhy();
        }
      });
      while (link.phy !== '2m') await subject.next('phyUpdated');
      expect(link.timing).toMatchObject({ latency: SLOWER.latency, timeoutUs: SLOWER.timeoutUs });
    });

    it('fails to encrypt without a key, then encrypts, and then changes the key', async () => {
      const { central, peripheral, centralLink, peripheralLink } = await linked(path, role);
      for (const [key, status] of [
        [undefined, 0x06],
        [KEY, 0],
        [KEY, 0],
      ] as const) {
        central.act(() => centralLink.encrypt(KEY, KEY_ID));
        expect(await peripheral.next('keyRequested')).toEqual([KEY_ID]);
        peripheral.act(() => peripheralLink.provideKey(key));
        expect(await central.next('encryptionChanged')).toEqual([status]);
        if (key) expect(await peripheral.next('encryptionChanged')).toEqual([0]);
      }
    });
  });
});

test('a controller refuses the advertising that it would not carry out', async () => {
  const { subject } = await setUp('hci');
  expect(() => subject.advertise({ filtersScans: true })).toThrow('cannot filter scan requests');
  expect(() => subject.scan({ bothPhys: true })).toThrow(Unsupported);
});

describe.each(RADIOS.filter(({ path }) => path === 'api'))('$name', ({ path, skip }) => {
  test.skipIf(skip).each(['central', 'peripheral'])('refuses all of that as %s', async (role) => {
    const { subject, link } = await linked(path, role);
    const attempts = [
      () => subject.advertise({ connectable: false }),
      () => subject.advertise({ directed: { target: publicAddress(OTHER), highDuty: false } }),
      () => subject.advertise({ data: Buffer.from('03ff3412', 'hex') }),
      () => link.send(Channel.smp, Buffer.of(0x0b, 0x01)),
      () => link.send(Channel.signaling, Buffer.of(0x12)),
      () => link.updateTiming(SLOWER),
      () => link.updatePhy(),
      () => link.encrypt(KEY, KEY_ID),
    ];
    for (const attempt of attempts) expect(attempt).toThrow(Unsupported);
    expect(link.queuedBytes).toBe(0);
  });
});

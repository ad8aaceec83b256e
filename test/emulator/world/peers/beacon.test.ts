import { describe, expect, test } from 'vitest';
import { randomKind } from '../../../../radio/address.ts';
import { scan, watched } from './support.ts';

const UUID = 'e2c56db5-dffb-48d2-b060-d0f5a71096e0';
const UID = '00112233445566778899 0000000000ff';
const NON_CONNECTABLE = 3;

const withBeacon = (beacon) => watched({ peers: [{ name: 'tag', kind: 'beacon', ...beacon }] }).world;
const distinct = (reports, pick) => [...new Set(reports.map(pick))].sort();
const hexOf = ({ data }) => data.toString('hex');

describe('a beacon', () => {
  test.each([
    [{}, '020106 1aff 4c00 0215 766765636b6f40008000000000000001 0001 0001 d8'],
    [
      { ibeacon: { uuid: UUID, major: 0x1234, minor: 0xabcd } },
      '020106 1aff 4c00 0215 e2c56db5dffb48d2b060d0f5a71096e0 1234 abcd d8',
    ],
    [{ eddystone: { uid: UID } }, `020106 0303aafe 1716aafe 00 01 ${UID} 0000`],
    [{ eddystone: { url: 'https://www.a.org/b' } }, '020106 0303aafe 0916aafe 10 01 01 61 01 62'],
    [{ eddystone: { url: 'http://a.com' } }, '020106 0303aafe 0816aafe 10 01 02 61 07'],
    [{ hex: '1e 09 41' }, '1e0941'],
    [{ hex: 'ff'.repeat(31) }, 'ff'.repeat(31)],
    [{ hex: '' }, ''],
  ])('broadcasts %j, and takes no connection', async (beacon, hex) => {
    const [report] = await scan(withBeacon(beacon), 300);
    expect([hexOf(report), report.packet_type]).toEqual([hex.replaceAll(' ', ''), NON_CONNECTABLE]);
  });

  test.each([
    [{ ibeacon: { uuid: '180f' } }, 'must be a UUID of 32 hex digits'],
    [{ eddystone: { uid: '00' } }, 'must be 16 bytes'],
    [{ eddystone: { url: 'ftp://a' } }, 'must begin with http://'],
    [{ eddystone: { url: `https://${'a'.repeat(18)}` } }, 'too long for Eddystone by 1'],
    [{ eddystone: {} }, 'exactly one of url, uid'],
    [{ hex: '00'.repeat(32) }, 'at most 31 bytes'],
    [{ hex: '00', ibeacon: {} }, 'only one of ibeacon, eddystone, hex'],
    [{ interval: '5ms' }, 'must be from 20ms to 10.24s'],
  ])('refuses %j', (beacon, problem) => {
    expect(() => withBeacon(beacon)).toThrow(problem);
  });

  test('with privacy, has a new non-resolvable address each quarter of an hour', async () => {
    const world = withBeacon({ privacy: true });
    const reports = await scan(world, 1000);
    world.advance(15 * 60_000);
    reports.push(...(await scan(world, 1000)));
    expect(distinct(reports, ({ address }) => address).map(randomKind)).toEqual(
      Array(2).fill('non-resolvable'),
    );
    expect(distinct(reports, ({ address_type }) => address_type)).toEqual([1]);
  });

  test('is silent while its power is off', async () => {
    const world = withBeacon({ privacy: true });
    world.advance(1000);
    const fault = world.addFault({ do: 'power-off', device: 'tag' });
    expect(await scan(world, 16 * 60_000)).toEqual([]);
    world.removeFault(fault);
    expect(await scan(world, 300)).not.toEqual([]);
  });
});

describe('a crowd', () => {
  test.each([
    [{ ibeacon: { minor: 255 } }, -6, ['00ffd8', '0100d8', '0101d8']],
    [{ eddystone: { uid: UID } }, -8, ['00ff0000', '01000000', '01010000']],
  ])('counts up in its names, its addresses and %j', async (beacon, tail, endings) => {
    const world = withBeacon({ ...beacon, count: 3, address: '02:00:00:00:00:ff' });
    const reports = await scan(world, 1000);
    const addresses = ['02:00:00:00:00:ff', '02:00:00:00:01:00', '02:00:00:00:01:01'];
    expect(['tag-1', 'tag-2', 'tag-3'].map((name) => world.node(name).address)).toEqual(addresses);
    expect(distinct(reports, ({ address }) => address)).toEqual(addresses);
    expect(distinct(reports, (report) => hexOf(report).slice(tail))).toEqual(endings);
  });

  test('of a thousand is heard in full', async () => {
    const reports = await scan(withBeacon({ count: 1000, interval: '2s' }), 20_000);
    expect(distinct(reports, ({ address }) => address)).toHaveLength(1000);
  });

  test('keeps its shape as it walks', () => {
    const world = withBeacon({ count: 2, position: [0, 0], walk: { path: [[10, 0]] } });
    const [x, y] = world.node('tag-2').radio.position;
    world.advance(10_000);
    expect(world.node('tag-1').radio.position).toEqual([10, 0]);
    expect(world.node('tag-2').radio.position).toEqual([x + 10, y]);
  });
});

import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import {
  advertise,
  Config,
  configure,
  Connect,
  Discover,
  distinct,
  expectRefusal,
  filler,
  heard,
  scan,
  scannerAndAdvertiser,
  setData,
  setLongData,
} from '../../support/gap.ts';
import { observed } from '../../support/world.ts';

const UUID_A = '11111111-2222-3333-4444-555555555555';
const UUID_A_HEX = '55555555555544443333222211111111';
const hexOf = (text) => Buffer.from(text).toString('hex');

function database(name, services = [], characteristics = []) {
  return {
    services: [
      { uuid: '1800', characteristics: [{ uuid: '2a00', text: name }, ...characteristics] },
      ...services,
    ],
  };
}
const advertised = (...uuids) => uuids.map((uuid) => ({ uuid, advertise: true }));

/** The advertising data and the scan response, in hex. */
async function generated(gatt, { discover = Discover.general, prepare = async (_host) => undefined } = {}) {
  const { world, scanner, advertiser } = scannerAndAdvertiser({ gatt });
  await prepare(advertiser);
  await scan(scanner, { active: true });
  await advertise(advertiser, discover, Connect.connectableScannable);
  const reports = heard(world, scanner);
  return [0, 4].map((type) => reports.find(({ packet_type }) => packet_type === type).data.toString('hex'));
}

describe('generated data', () => {
  test.each([
    [Discover.none, '04'],
    [Discover.limited, '05'],
    [Discover.general, '06'],
    [Discover.broadcast, '04'],
  ])('in discoverable mode %i has the flags %s and the name', async (discover, flags) => {
    expect(await generated(database('Hi'), { discover })).toEqual([`0201${flags}03094869`, '']);
  });

  test('has the power, the interval range and the advertised services, in that order', async () => {
    const services = [{ uuid: '1804' }, { uuid: '180a' }, ...advertised('180f', '1809')];
    const gatt = database('Hi', services, [{ uuid: '2a04', hex: '1000200000006400' }]);
    const prepare = (host) => host.call('le_gap_set_advertise_tx_power', { handle: 0, power: -50 });
    const [data] = await generated(gatt, { prepare });
    expect(data).toBe(['020106', '020afb', '051210002000', '05030f180918', '03094869'].join(''));
  });

  test('marks a list of 16-bit UUIDs that had to be cut, and has no room left for more', async () => {
    const uuids = Array.from({ length: 14 }, (_, i) => `18${20 + i}`);
    const [data, response] = await generated(database('Hi', advertised(...uuids, UUID_A)));
    expect(data).toBe(
      `0201061b02${uuids
        .slice(0, 13)
        .map((uuid) => `${uuid.slice(2)}18`)
        .join('')}`,
    );
    expect(response).toBe('03094869');
  });

  test.each([
    [[UUID_A], '07'],
    [[UUID_A, '99999999-2222-3333-4444-555555555555'], '06'],
  ])('holds one of the 128-bit UUIDs %j, under type %s', async (uuids, type) => {
    const [data] = await generated(database('Hi', advertised(...uuids)));
    expect(data).toBe(`02010611${type}${UUID_A_HEX}03094869`);
  });

  test('shortens the name where 6 bytes are free', async () => {
    const [data, response] = await generated(database('Thermometer', advertised('180f', UUID_A)));
    expect([data.slice(-12), data.length / 2, response]).toEqual([`0508${hexOf('Ther')}`, 31, '']);
  });

  test('moves the name to the scan response where fewer are free, and cuts it there if need be', async () => {
    const services = advertised('180f', '1809', UUID_A);
    expect((await generated(database('Thermometer', services)))[1]).toBe(`0c09${hexOf('Thermometer')}`);
    expect((await generated(database('x'.repeat(40), services)))[1]).toBe(`1e08${hexOf('x'.repeat(29))}`);
  });

  test('has the name as the host last wrote it', async () => {
    const prepare = (host) =>
      host.call('gatt_server_write_attribute_value', { attribute: 3, offset: 0, value: Buffer.from('Yo') });
    expect((await generated(database('Hi'), { prepare }))[0]).toBe(`0201060309${hexOf('Yo')}`);
  });

  test('leaves the name out under privacy', async () => {
    const prepare = (host) => host.call('le_gap_set_privacy_mode', { privacy: 1, interval: 0 });
    expect(await generated(database('Hi'), { prepare })).toEqual(['020106', '']);
  });

  test('leaves out a service that the capabilities hide', async () => {
    const capabilities = [{ name: 'on' }, { name: 'off', enabled: false }];
    const gatt = {
      capabilities,
      ...database('Hi', [{ uuid: '180f', advertise: true, capabilities: ['off'] }]),
    };
    expect((await generated(gatt))[0]).toBe('02010603094869');
  });

  test("overwrites the host's own", async () => {
    const prepare = async (host) => {
      await setData(host, 0, bytes('02ff01'));
      await advertise(host);
    };
    expect((await generated(database('Hi'), { discover: Discover.userData, prepare }))[0]).toBe(
      '02010603094869',
    );
  });
});

describe("the host's data", () => {
  test('goes on the air at once', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner, { active: true });
    await advertise(advertiser, Discover.general, Connect.scannable);
    await setData(advertiser, 0, bytes('02ff01'));
    await setData(advertiser, 1, bytes('02ff02'));
    expect(distinct(heard(world, scanner).map(({ data }) => data.toString('hex')))).toEqual([
      '02ff01',
      '02ff02',
    ]);
  });

  test('is sent though malformed, and pointed out', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    const mistakes = observed(world, 'mistake');
    await setData(advertiser, 1, bytes('020106 000000'));
    await setData(advertiser, 0, bytes('020106 0509 41'));
    await advertise(advertiser, Discover.userData);
    await scan(scanner, { mode: 1 });
    expect(heard(world, scanner)[0].data).toEqual(bytes('020106 0509 41'));
    expect(mistakes).toMatchObject([
      { rule: 'malformed-advertising-data', why: expect.stringContaining('offset 3') },
    ]);
  });

  test.each([
    [2, 57],
    [4, 58],
  ])('of OTA type %i is kept under PS key %i', async (type, key) => {
    const { advertiser } = scannerAndAdvertiser();
    await setData(advertiser, type, filler(31));
    await expectRefusal(setData(advertiser, type, filler(32)), 'invalid_param', 'at most 31');
    expect((await advertiser.call('flash_ps_load', { key })).value).toEqual(filler(31));
    await setData(advertiser, type, bytes(''));
    await expectRefusal(advertiser.call('flash_ps_load', { key }), 'ps_key_not_found', '');
  });

  test('is held to 31 bytes by legacy PDUs, whether configured or running', async () => {
    const { advertiser } = scannerAndAdvertiser();
    await advertise(advertiser, Discover.userData, Connect.none, 1);
    await expectRefusal(setData(advertiser, 0, filler(32), 1), 'invalid_param', 'at most 31');
    await configure(advertiser, { set: Config.legacy });
    await expectRefusal(setData(advertiser, 0, filler(32)), 'invalid_param', 'at most 31');
  });

  test('needs a place in the extended PDUs that are running', async () => {
    const { advertiser } = scannerAndAdvertiser();
    await configure(advertiser, { clear: Config.legacy });
    await advertise(advertiser, Discover.userData, Connect.scannable);
    await expectRefusal(setData(advertiser, 0, filler(3)), 'invalid_param', 'no advertising data');
    await advertise(advertiser, Discover.userData, Connect.connectable);
    await expectRefusal(setData(advertiser, 1, filler(3)), 'invalid_param', 'no scan response data');
    await expectRefusal(setData(advertiser, 0, filler(192)), 'invalid_param', 'at most 191');
  });

  test('leaves the data buffer even when it is refused', async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await expectRefusal(setLongData(advertiser, 0, filler(1651)), 'invalid_param', 'at most 1650');
    await expectRefusal(setLongData(advertiser, 3, filler(10)), 'invalid_param', 'packet_type is 3');
    await setLongData(advertiser, 0, filler(5));
    await advertise(advertiser, Discover.userData);
    await scan(scanner);
    expect(heard(world, scanner)[0].data).toEqual(filler(5));
  });
});

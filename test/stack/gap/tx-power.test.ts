import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { advertise, expectNear, heard, linked, scan, scannerAndAdvertiser } from '../../support/gap.ts';
import { devices, observed } from '../../support/world.ts';

const setPower = async (host, power) => (await host.call('system_set_tx_power', { power })).set_power;
const setAdvertisingPower = async (host, power) =>
  (await host.call('le_gap_set_advertise_tx_power', { handle: 0, power })).set_power;

async function averageRssi(world, scanner) {
  const reports = heard(world, scanner, 5000);
  return reports.reduce((sum, { rssi }) => sum + rssi, 0) / reports.length;
}

describe('TX power', () => {
  test.each([
    [55, 55, 55],
    [200, 100, 99],
    [-1000, -300, -300],
  ])('of %i is set as %i, and holds advertising to %i', async (asked, global, advertising) => {
    const [host] = devices(1).hosts;
    expect([await setPower(host, asked), await setAdvertisingPower(host, 300)]).toEqual([
      global,
      advertising,
    ]);
  });

  test("starts at 8 dBm, and a set's own limit applies from its next start", async () => {
    const { world, scanner, advertiser } = scannerAndAdvertiser();
    await scan(scanner);
    await advertise(advertiser);
    const atDefault = await averageRssi(world, scanner);
    expect(await setAdvertisingPower(advertiser, -120)).toBe(-120);
    expectNear(await averageRssi(world, scanner), atDefault, 1);
    await advertise(advertiser);
    expectNear(await averageRssi(world, scanner), atDefault - 20, 1);
  });

  test('weakens a link, though changing it then is pointed out', async () => {
    const { world, central, peripheral, c } = await linked();
    const mistakes = observed(world, 'mistake');
    const rssi = async () => {
      world.advance(200);
      await central.call('le_connection_get_rssi', { connection: c });
      return (await central.waitFor('le_connection_rssi')).rssi;
    };
    const before = await rssi();
    await setPower(peripheral, -220);
    expectNear(await rssi(), before - 30, 5);
    expect(mistakes).toMatchObject([{ rule: 'tx-power-while-busy' }]);
  });

  test('shows in the TX Power Level attribute', async () => {
    const [host] = devices({
      gatt: { services: [{ uuid: '1804', characteristics: [{ uuid: '2a07', length: 1 }] }] },
    }).hosts;
    const level = async () =>
      (await host.call('gatt_server_read_attribute_value', { attribute: 3, offset: 0 })).value.readInt8();
    expect(await level()).toBe(8);
    await setPower(host, -100);
    expect(await level()).toBe(-10);
  });

  test('is capped by PS key 49 from the next boot', async () => {
    const [host] = devices(1).hosts;
    await host.call('flash_ps_save', { key: 49, value: bytes('1e00') });
    await host.reset();
    expect([await setAdvertisingPower(host, 80), await setPower(host, 80)]).toEqual([30, 30]);
  });
});

import { describe, expect, test } from 'vitest';
import { move } from '../../support/gap.ts';
import { linked } from '../../support/sl-bt-link.ts';

describe('transmit power', () => {
  test.each([
    ['9.0', -300],
    ['11.0', -30],
  ])('on %s can be set as low as %i', async (api, tx_power_out) => {
    const { central } = await linked({ central: { api } });
    expect(await central.call('connection_set_tx_power', { tx_power: -400 })).toMatchObject({ tx_power_out });
  });

  test('that one end sets is reported to it, is heard, and can be read by the other', async () => {
    const { world, central, peripheral } = await linked();
    expect((await peripheral.call('connection_set_tx_power', { tx_power: 200 })).tx_power_out).toBe(80);
    expect(
      await peripheral.ask('connection_set_tx_power', { tx_power: -100 }, 'connection_tx_power'),
    ).toMatchObject({ power_level: -10, delta: -18 });
    world.advance(1000);
    expect(await peripheral.call('connection_get_tx_power', { phy: 1 })).toMatchObject({
      current_level: -10,
      max_level: 8,
    });
    expect((await central.call('connection_get_median_rssi')).rssi).toBe(-50);
    expect(
      await central.ask(
        'connection_get_remote_tx_power',
        { phy: 2 },
        'connection_get_remote_tx_power_completed',
      ),
    ).toMatchObject({ status: 0, phy: 2, power_level: -10 });
    expect(central.host.take('connection_remote_tx_power')).toEqual([]);
  });

  test('of the peer follows the distance once its reports are on', async () => {
    const { world, central, peripheral } = await linked();
    await peripheral.call('connection_set_power_reporting', { mode: 0 });
    await central.call('connection_set_remote_power_reporting', { mode: 1 });
    for (const metres of [1, 8, 100]) {
      move(world, 'd1', metres);
      world.advance(2000);
    }
    expect(
      central.host.take('connection_remote_tx_power').map(({ power_level, flags }) => [power_level, flags]),
    ).toEqual([
      [-3, 1],
      [8, 2],
    ]);
    expect([peripheral.host.take('connection_tx_power'), world.clock.pendingTimers]).toEqual([[], 0]);
  });

  test('of a 2.13 peer cannot be read', async () => {
    const { central } = await linked({ peripheral: {} });
    expect(
      await central.ask(
        'connection_get_remote_tx_power',
        { phy: 1 },
        'connection_get_remote_tx_power_completed',
      ),
    ).toMatchObject({ status: 0x101a, power_level: 127 });
  });
});

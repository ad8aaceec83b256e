import { describe, expect, it } from 'vitest';
import { bytes, counting, le16 } from '../../support/bytes.ts';
import { DATABASE, foreign, gattLink, H } from '../../support/gatt.ts';
import { devices } from '../../support/world.ts';

describe.each(['gatt_set_max_mtu', 'gatt_server_set_max_mtu'] as const)('%s', (command) => {
  it('takes 23 to 250, selects 250 for more, and refuses less', async () => {
    const [host] = devices(1).hosts;
    const set = (max_mtu) => host.attempt(command, { max_mtu });
    expect(await set(23)).toEqual({ result: 0, max_mtu: 23 });
    expect(await set(512)).toEqual({ result: 0, max_mtu: 250 });
    expect(await set(22)).toMatchObject({ result: 0x0180 });
  });

  it.each([
    [247, 100, [100]],
    [250, 250, [250]],
    [23, 247, [23]],
    [247, 23, [23]],
    [23, 23, []],
  ])('with %i and %i gives each end the events %j', async (central, peripheral, events) => {
    const { world, hosts } = devices(2);
    await hosts[0].call(command, { max_mtu: central });
    await hosts[1].call(command, { max_mtu: peripheral });
    await gattLink(hosts[0], hosts[1], { mtuExchange: false });
    world.advance(1000);
    for (const host of hosts) {
      expect(host.take('gatt_mtu_exchanged').map(({ mtu }) => mtu)).toEqual(events);
      expect(await host.call('gatt_server_get_mtu', { connection: 1 })).toMatchObject({
        mtu: events[0] ?? 23,
      });
    }
  });
});

describe('while the exchange is outstanding', () => {
  it('a procedure is accepted and uses the new MTU, and a later write command stays behind it', async () => {
    const { hosts } = devices({}, { gatt: DATABASE });
    const { start, completed, client, server } = await gattLink(hosts[0], hosts[1], { mtuExchange: false });
    expect(client.take('gatt_mtu_exchanged')).toEqual([]);
    await start('gatt_write_characteristic_value', { characteristic: H.long, value: counting(100) });
    await start('gatt_write_characteristic_value_without_response', {
      characteristic: H.long,
      value: bytes('ff'),
    });
    expect(await completed()).toBe(0);
    expect(await server.waitFor('gatt_server_attribute_value')).toMatchObject({
      att_opcode: 0x12,
      value: counting(100),
    });
    expect(await server.waitFor('gatt_server_attribute_value')).toMatchObject({ att_opcode: 0x52 });
  });

  it('a procedure goes ahead at 23 once the peer has refused it', async () => {
    const { host, connection, next, ask } = await foreign({ mtu: 247 });
    await host.call('gatt_read_characteristic_value', { connection, characteristic: 3 });
    expect([next(), next()]).toEqual([`02${le16(247)}`, undefined]);
    expect(ask('01 02 0000 06')).toBe('0a0300');
    expect(host.take('gatt_mtu_exchanged')).toEqual([]);
  });

  it('a list of handles that turns out too long fails its procedure', async () => {
    const { host, connection, send } = await foreign({ mtu: 247 });
    await host.call('gatt_read_multiple_characteristic_values', {
      connection,
      characteristic_list: counting(40),
    });
    send(`03 ${le16(23)}`);
    expect(await host.waitFor('gatt_procedure_completed')).toMatchObject({ result: 0x0180 });
  });
});

it('never goes below 23, and does not change a second time', async () => {
  const { host, next, ask } = await foreign({ mtu: 100 });
  next();
  expect([ask(`02 ${le16(5)}`), ask(`02 ${le16(200)}`)]).toEqual([`03${le16(100)}`, `03${le16(100)}`]);
  expect(host.take('gatt_mtu_exchanged')).toMatchObject([{ mtu: 23 }]);
});

it('has no MTU for a connection that is not open', async () => {
  const [host] = devices(1).hosts;
  expect(await host.attempt('gatt_server_get_mtu', { connection: 1 })).toMatchObject({ result: 0x0101 });
});

import { describe, expect, it } from 'vitest';
import { bytes, le16 } from '../../support/bytes.ts';
import { foreign, gattLink, H, linked } from '../../support/gatt.ts';

const READ = 'gatt_read_characteristic_value';

async function indicated(api = '2.13') {
  const link = await linked({ api });
  await link.subscribe(H.alarm, 2);
  await link.notify(H.alarm, bytes('01'), 'indication');
  return link;
}

describe('a request that gets no response', () => {
  it("ends the client's GATT after 30 s, until it connects again", async () => {
    const { start, result, close, client, server, world, mistakes } = await linked();
    await start(READ, { characteristic: H.user });
    world.advance(29_999);
    expect(client.take('gatt_procedure_completed')).toEqual([]);
    world.advance(1000);
    expect(client.take('gatt_procedure_completed')).toMatchObject([{ result: 0x0185 }]);
    expect(mistakes).toMatchObject([{ node: 'd1', rule: 'unanswered-user-request' }]);
    expect(await result(READ, { characteristic: H.plain })).toBe(0x0103);
    await close();
    expect(await (await gattLink(client, server)).tryRead(H.plain)).toBe(0);
  });

  it('leaves the device deaf and mute to ATT, even if it was the MTU request', async () => {
    const { host, connection, world, next, ask } = await foreign({ mtu: 247 });
    await host.call(READ, { connection, characteristic: 3 });
    next();
    world.advance(30_000);
    expect(host.take('gatt_procedure_completed')).toMatchObject([{ result: 0x0185 }]);
    for (const pdu of ['03 f700', `0a ${le16(H.plain)}`, '1b 0300 01']) expect(ask(pdu)).toBeUndefined();
    expect(host.take('gatt_characteristic_value')).toEqual([]);
    expect(host.take('le_connection_closed')).toEqual([]);
  });

  it('has 30 s of its own in a procedure of several', async () => {
    const { host, connection, world, send } = await foreign();
    await host.call(READ, { connection, characteristic: 3 });
    for (const reply of [`0b ${'00'.repeat(22)}`, '0d 00']) {
      world.advance(29_000);
      send(reply);
    }
    expect(await host.waitFor('gatt_procedure_completed')).toMatchObject({ result: 0 });
  });
});

describe('an indication that is not confirmed', () => {
  it.each([
    ['2.13', 'gatt_procedure_completed', { result: 0x0103 }, 0x0103],
    ['9.0', 'gatt_server_indication_timeout', {}, 0x0007],
  ])(
    "ends the server's GATT after 30 s, which %s reports, and a late confirmation changes nothing",
    async (api, event, fields, result) => {
      const { notify, start, server, p, world, mistakes } = await indicated(api);
      world.advance(29_000);
      expect(server.take(event)).toEqual([]);
      world.advance(2000);
      expect(server.take(event)).toEqual([{ connection: p, ...fields }]);
      expect(mistakes).toMatchObject([{ node: 'd0', rule: 'unconfirmed-indication' }]);
      await start('gatt_send_characteristic_confirmation');
      world.advance(1000);
      expect(server.take('gatt_server_characteristic_status', { status_flags: 2 })).toEqual([]);
      expect(await notify(H.alarm, bytes('02'), 'indication')).toMatchObject({ result });
    },
  );

  it('does no harm if the confirmation comes just in time', async () => {
    const { notify, start, world, mistakes } = await indicated();
    world.advance(29_000);
    await start('gatt_send_characteristic_confirmation');
    world.advance(31_000);
    expect(await notify(H.alarm)).toMatchObject({ result: 0 });
    expect(mistakes).toEqual([]);
  });

  it.each([
    [1, []],
    [10, ['unconfirmed-indication']],
  ])('when the link closes after %i s, counts as %j', async (seconds, rules) => {
    const { close, world, mistakes } = await indicated();
    world.advance(seconds * 1000);
    await close();
    expect(mistakes.map(({ rule }) => rule)).toEqual(rules);
  });
});

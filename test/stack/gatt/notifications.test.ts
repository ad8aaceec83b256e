import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { DATABASE, gattLink, H, linked } from '../../support/gatt.ts';
import { devices } from '../../support/world.ts';

const VALUE = 'gatt_characteristic_value';
const STATUS = 'gatt_server_characteristic_status';
const CONFIRM = 'gatt_send_characteristic_confirmation';

describe('subscribing', () => {
  it("writes the descriptor, and gives the server's host a status instead of a value", async () => {
    const { subscribe, read, server, p } = await linked();
    expect(await subscribe(H.stream, 1)).toBe(0);
    expect(server.take(STATUS)).toEqual([
      { connection: p, characteristic: H.stream, status_flags: 1, client_config_flags: 1 },
    ]);
    expect(server.take('gatt_server_attribute_value')).toEqual([]);
    expect(await read(H.stream + 1)).toEqual(bytes('0100'));
  });

  it("fails without a descriptor, rather than taking the next characteristic's", async () => {
    const { subscribe, server } = await linked();
    expect(await subscribe(H.user, 1)).toBe(0x040a);
    expect(server.take(STATUS)).toEqual([]);
  });

  it('refuses unknown flags', async () => {
    const { result } = await linked();
    expect(await result('gatt_set_characteristic_notification', { characteristic: H.stream, flags: 4 })).toBe(
      0x0180,
    );
  });

  it('ends with the connection', async () => {
    const { subscribe, close, client, server } = await linked();
    await subscribe(H.stream, 1);
    await close();
    const again = await gattLink(client, server);
    expect(await again.notify(H.stream)).toMatchObject({ result: 0x0181 });
  });
});

describe('a notification', () => {
  it('goes out only while the client is subscribed', async () => {
    const { subscribe, notify, client, c } = await linked();
    expect(await notify(H.stream)).toEqual({ result: 0x0181, sent_len: 0 });
    await subscribe(H.stream, 1);
    expect(await notify(H.stream, bytes('abcd'))).toEqual({ result: 0, sent_len: 2 });
    expect(await client.waitFor(VALUE)).toEqual({
      connection: c,
      characteristic: H.stream,
      att_opcode: 0x1b,
      offset: 0,
      value: bytes('abcd'),
    });
    await subscribe(H.stream, 0);
    expect(await notify(H.stream)).toMatchObject({ result: 0x0181 });
  });

  it('is cut to the MTU less 3', async () => {
    const { subscribe, notify, client, mistakes } = await linked({ mtu: 23 });
    await subscribe(H.stream, 1);
    expect(await notify(H.stream, counting(21))).toMatchObject({ sent_len: 20 });
    expect(await client.waitFor(VALUE)).toMatchObject({ value: counting(20) });
    expect(mistakes).toMatchObject([{ rule: 'truncated-value', node: 'd1' }]);
  });

  it.each([
    ['stream', 0x1b],
    ['alarm', 0x1d],
  ])('wins over an indication if the %s characteristic can send it', async (id, att_opcode) => {
    const { subscribe, notify, client } = await linked();
    await subscribe(H[id], 3);
    await notify(H[id]);
    expect(await client.waitFor(VALUE)).toMatchObject({ att_opcode });
  });

  it('is refused without the property, or without the attribute', async () => {
    const { subscribe, notify } = await linked();
    await subscribe(H.alarm, 1);
    expect(await notify(H.alarm)).toMatchObject({ result: 0x0181 });
    expect(await notify(H.plain)).toMatchObject({ result: 0x0181 });
    expect(await notify(0x0fff)).toMatchObject({ result: 0x0401 });
  });

  it('meets 0x0182 again and again, and a host that repeats it loses and reorders nothing', async () => {
    const { subscribe, notify, client, world } = await linked();
    await subscribe(H.stream, 1);
    const values = Array.from({ length: 100 }, (_, i) => Buffer.alloc(244, i));
    const refusals = new Set();
    for (const value of values) {
      for (
        let { result } = await notify(H.stream, value);
        result !== 0;
        { result } = await notify(H.stream, value)
      ) {
        refusals.add(result);
        world.advance(50);
      }
    }
    world.advance(2000);
    expect([...refusals]).toEqual([0x0182]);
    expect(client.take(VALUE).map(({ value }) => value)).toEqual(values);
  });
});

describe('an indication', () => {
  it('holds back the next until the host confirms it, but no notification', async () => {
    const { subscribe, notify, start, client, server, world } = await linked();
    await subscribe(H.alarm, 2);
    await subscribe(H.stream, 1);
    await notify(H.alarm);
    await client.waitFor(VALUE, { att_opcode: 0x1d });
    world.advance(1000);
    expect(await notify(H.alarm)).toMatchObject({ result: 0x0181 });
    expect(await notify(H.stream)).toMatchObject({ result: 0 });
    await start(CONFIRM);
    expect(await server.waitFor(STATUS, { status_flags: 2 })).toMatchObject({ characteristic: H.alarm });
    expect(await notify(H.alarm)).toMatchObject({ result: 0 });
  });

  it('can be confirmed during a procedure, and only once', async () => {
    const { subscribe, notify, start, result, client } = await linked();
    await subscribe(H.alarm, 2);
    await notify(H.alarm);
    await client.waitFor(VALUE);
    await start('gatt_discover_primary_services');
    expect([await result(CONFIRM), await result(CONFIRM)]).toEqual([0, 0x0181]);
  });
});

describe('sending to all', () => {
  async function threeClients() {
    const { world, hosts } = devices({ gatt: DATABASE }, {}, {}, {});
    const [server, ...clients] = hosts;
    const toAll = async (value = bytes('01')) => {
      const params = { connection: 0xff, characteristic: H.stream, value };
      return (await server.attempt('gatt_server_send_characteristic_notification', params)).result;
    };
    const beforeAnyLink = await toAll();
    const links = [];
    for (const client of clients) links.push(await gattLink(client, server));
    const received = () => (
      world.advance(2000),
      clients.map((each) => each.take(VALUE).map((event) => event.att_opcode))
    );
    return { links, toAll, received, beforeAnyLink };
  }

  it('needs a link, but no subscriber', async () => {
    const { toAll, received, beforeAnyLink } = await threeClients();
    expect([beforeAnyLink, await toAll()]).toEqual([0x0181, 0]);
    expect(received()).toEqual([[], [], []]);
  });

  it('gives each client what it subscribed to, and nobody anything while one has yet to confirm', async () => {
    const { links, toAll, received } = await threeClients();
    await links[0].subscribe(H.stream, 1);
    await links[2].subscribe(H.stream, 2);
    expect([await toAll(), await toAll()]).toEqual([0, 0x0181]);
    expect(received()).toEqual([[0x1b], [], [0x1d]]);
  });

  it('needs room for every copy', async () => {
    const { links, toAll, received } = await threeClients();
    for (const link of links) await link.subscribe(H.stream, 1);
    const results = [];
    for (let i = 0; i < 6; i++) results.push(await toAll(Buffer.alloc(244)));
    expect(results).toEqual([0, 0, 0, 0, 0, 0x0182]);
    expect(received().map((each) => each.length)).toEqual([5, 5, 5]);
  });
});

import { describe, expect, it } from 'vitest';
import { bytes, le16 } from '../../support/bytes.ts';
import {
  DATABASE,
  gattLink,
  H,
  linked,
  localValue,
  MAIN_UUID,
  setLocalValue,
  uuid,
} from '../../support/gatt.ts';
import { APIS, devices } from '../../support/world.ts';

const VALUE = 'gatt_characteristic_value';
const api = '9.0';

describe('in every release', () => {
  it.each([
    ['2.13', 250, 253],
    ['3.3', 250, 253],
    ['9.0', 250, 253],
    ['10.1', 249, 252],
    ['11.0', 249, 252],
  ])(
    '%s carries a long value at its largest MTU of %i, and reads %i bytes of it locally',
    async (api, mtu, local) => {
      const { server, p, read, write } = await linked({ api, mtu: 255 });
      const value = Buffer.alloc(255, 7);
      expect(await server.call('gatt_server_get_mtu', { connection: p })).toMatchObject({ mtu });
      expect(await write(H.long, value.subarray(5))).toBe(0);
      await setLocalValue(server, H.long, value.subarray(250), 250);
      expect(await read(H.long)).toEqual(value);
      expect(await localValue(server, H.long)).toHaveLength(local);
    },
  );

  it.each(APIS)('%s finds a local primary service by its UUID', async (api) => {
    const [host] = devices({ api, gatt: DATABASE }).hosts;
    const find = async (start, text) =>
      Object.values(await host.attempt('gatt_server_find_primary_service', { start, uuid: uuid(text) }));
    expect(await find(0, MAIN_UUID)).toEqual([0, H.main, H.extra - 1]);
    expect((await find(H.battery + 1, '180f'))[0] & 0xff).toBe(0x0a);
  });
});

describe('sending a value', () => {
  it('has a status for each refusal', async () => {
    const { notify, subscribe } = await linked({ api, mtu: 23 });
    const resultOf = async (handle, method, length = 20) =>
      (await notify(handle, Buffer.alloc(length), method)).result;
    expect([await resultOf(H.alarm, 'indication'), await resultOf(H.alarm, 'notification')]).toEqual([
      0x0002, 0x0021,
    ]);
    await subscribe(H.stream, 2);
    expect([await resultOf(H.stream, 'notification'), await resultOf(H.stream, 'indication', 21)]).toEqual([
      0x0002, 0x0049,
    ]);
    expect([await resultOf(H.stream, 'indication'), await resultOf(H.stream, 'indication')]).toEqual([
      0, 0x0005,
    ]);
  });

  it('goes the way that the host chooses, and the status names the descriptor', async () => {
    const { client, server, p, world, notify, subscribe, start } = await linked({ api });
    await subscribe(H.stream, 3);
    await notify(H.stream, bytes('01'), 'indication');
    await notify(H.stream, bytes('02'), 'notification');
    world.advance(500);
    await start('gatt_send_characteristic_confirmation');
    world.advance(500);
    expect(client.take(VALUE)).toMatchObject([{ att_opcode: 0x1d }, { att_opcode: 0x1b }]);
    const status = {
      connection: p,
      characteristic: H.stream,
      client_config_flags: 3,
      client_config: H.stream + 1,
    };
    expect(server.take('gatt_server_characteristic_status')).toEqual(
      [1, 2].map((status_flags) => ({ ...status, status_flags })),
    );
  });

  it('to all cuts it, prefers notifying, and fails neither for a busy client nor for none', async () => {
    const { world, hosts } = devices({ api, gatt: DATABASE }, { api }, { api });
    const [server, ...clients] = hosts;
    const notifyAll = (characteristic) =>
      server.attempt('gatt_server_notify_all', { characteristic, value: Buffer.alloc(250) });
    expect([(await notifyAll(H.stream)).result, (await notifyAll(H.plain)).result]).toEqual([0, 0x0021]);
    for (const [index, client] of clients.entries())
      await (await gattLink(client, server)).subscribe(H.stream, 2 + index);
    expect([(await notifyAll(H.stream)).result, (await notifyAll(H.stream)).result]).toEqual([0, 0]);
    world.advance(500);
    const got = clients.map((client) =>
      client.take(VALUE).map(({ att_opcode, value }) => [att_opcode, value.length]),
    );
    expect(got).toEqual([
      [[0x1d, 244]],
      [
        [0x1b, 244],
        [0x1b, 244],
      ],
    ]);
  });

  it('is reported once it has arrived, on links opened since the host asked for that', async () => {
    const { world, client, server, ...earlier } = await linked({ api });
    async function reportsOn({ subscribe, notify, close }) {
      await subscribe(H.stream, 1);
      await notify(H.stream);
      world.advance(500);
      await close();
      return server.take('gatt_server_notification_tx_completed');
    }
    await server.call('resource_enable_connection_tx_report', { packet_count: 8 });
    expect(await reportsOn(earlier)).toEqual([]);
    expect(await reportsOn(await gattLink(client, server))).toEqual([{ connection: 1, count: 1 }]);
  });

  it('can ignore the subscription from 10.0 on, but not the security', async () => {
    const { client, server, p, world } = await linked({ api: '11.0' });
    const send = async (method, characteristic, options) =>
      (
        await server.attempt(`gatt_server_send_${method}_with_options`, {
          connection: p,
          characteristic,
          options,
          value: bytes('01'),
        })
      ).result;
    expect([await send('notification', H.stream, 0), await send('notification', H.encrypted, 1)]).toEqual([
      2, 2,
    ]);
    expect([await send('notification', H.stream, 1), await send('indication', H.stream, 1)]).toEqual([0, 0]);
    world.advance(500);
    expect(client.take(VALUE)).toMatchObject([{ att_opcode: 0x1b }, { att_opcode: 0x1d }]);
  });
});

describe('queued writes to a user value', () => {
  async function queueing() {
    const link = await linked({ api });
    const { server, p: connection, start, completed } = link;
    const asked = (att_opcode) => server.waitFor('gatt_server_user_write_request', { att_opcode });
    async function prepare(offset, value, answer = {}) {
      await start('gatt_prepare_characteristic_value_reliable_write', {
        characteristic: H.user,
        offset,
        value,
      });
      const piece = { connection, characteristic: H.user, offset, value };
      expect(await asked(0x16)).toMatchObject(piece);
      await server.call('gatt_server_send_user_prepare_write_response', {
        ...piece,
        att_errorcode: 0,
        ...answer,
      });
      return completed();
    }
    return { ...link, asked, prepare, executed: () => server.take('gatt_server_execute_write_completed') };
  }

  it.each([
    [0, 0, 'ff020304'],
    [0x80, 0x1180, '01020304'],
  ])(
    'reach the host as they come, and its answer %i to the commit decides for all',
    async (att_errorcode, result, plain) => {
      const { server, p, run, start, completed, asked, prepare, executed } = await queueing();
      await run('gatt_prepare_characteristic_value_write', {
        characteristic: H.plain,
        offset: 0,
        value: bytes('ff'),
      });
      expect([await prepare(0, bytes('0102')), await prepare(2, bytes('03'))]).toEqual([0, 0]);
      await start('gatt_execute_characteristic_value_write', { flags: 1 });
      expect([(await asked(0x18)).characteristic, executed()]).toEqual([0, []]);
      await server.call('gatt_server_send_user_write_response', {
        connection: p,
        characteristic: 99,
        att_errorcode,
      });
      expect([await completed(), executed()]).toEqual([result, [{ connection: p, result }]]);
      expect(await localValue(server, H.plain)).toEqual(bytes(plain));
      expect(server.take('gatt_server_user_write_request')).toEqual([]);
    },
  );

  it('ask for no commit once they are refused or cancelled, and the client checks the echo', async () => {
    const { server, run, prepare } = await queueing();
    expect(await prepare(0, bytes('01'), { att_errorcode: 0x03 })).toBe(0x1103);
    expect(await run('gatt_execute_characteristic_value_write', { flags: 1 })).toBe(0);
    expect(await prepare(0, bytes('01'), { value: bytes('02') })).toBe(0x0408);
    expect(await run('gatt_execute_characteristic_value_write', { flags: 0 })).toBe(0);
    expect(server.take('gatt_server_user_write_request')).toEqual([]);
  });

  it('take no other answer, and none that is too long', async () => {
    const { server, p, start, asked } = await queueing();
    const piece = { characteristic: H.user, offset: 0, value: bytes('01') };
    await start('gatt_prepare_characteristic_value_write', piece);
    await asked(0x16);
    const answer = { connection: p, characteristic: H.user, att_errorcode: 0 };
    expect((await server.attempt('gatt_server_send_user_write_response', answer)).result).toBe(0x0002);
    const tooLong = { ...answer, offset: 0, value: Buffer.alloc(243) };
    expect((await server.attempt('gatt_server_send_user_prepare_write_response', tooLong)).result).toBe(
      0x0049,
    );
  });
});

describe('the client', () => {
  const READ_VARIABLE = 'gatt_read_variable_length_characteristic_values';
  const listOf = (...handles) => ({ characteristic_list: bytes(handles.map(le16).join('')) });

  it('reads several values of any length, and drops one that the MTU cuts', async () => {
    const { collect, run, server } = await linked({ api, mtu: 23 });
    const read = async (...handles) =>
      (await collect(VALUE, READ_VARIABLE, listOf(...handles))).map(({ characteristic, value }) => [
        characteristic,
        value.length,
      ]);
    expect(await read(H.plain, H.long, H.level)).toEqual([
      [0, 4],
      [0, 0],
      [0, 1],
    ]);
    await setLocalValue(server, H.long, Buffer.alloc(19));
    expect([await read(H.level, H.long), await read(H.long, H.level)]).toEqual([[[0, 1]], [[0, 19]]]);
    expect([
      await run(READ_VARIABLE, listOf(H.level)),
      await run(READ_VARIABLE, listOf(H.level, H.user)),
    ]).toEqual([0x1104, 0x1180]);
  });

  it('learns that a 2.13 server cannot', async () => {
    const [client, server] = devices({ api }, {}).hosts;
    expect(await (await gattLink(client, server)).run(READ_VARIABLE, listOf(11, 13))).toBe(0x1106);
  });

  it('discovers descriptors up to a given handle, and reads its MTU', async () => {
    const { collect, start } = await linked({ api });
    const found = async (end) =>
      (
        await collect('gatt_descriptor', 'gatt_discover_characteristic_descriptors', { start: H.plain, end })
      ).map(({ descriptor }) => descriptor);
    expect([await found(H.plain), await found(H.label), await found(0xffff)]).toEqual([
      [],
      [H.label],
      [H.label, H.label + 1],
    ]);
    expect(await start('gatt_get_mtu')).toMatchObject({ mtu: 247 });
  });

  it("has its features read by the server's host", async () => {
    const { write, server, p } = await linked({ api });
    await write(H.client_support_features, bytes('01'));
    expect(await server.call('gatt_server_read_client_supported_features', { connection: p })).toMatchObject({
      client_features: 1,
    });
  });
});

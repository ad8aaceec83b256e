import { describe, expect, it } from 'vitest';
import { bytes, le16 } from '../../support/bytes.ts';
import {
  DATABASE,
  editing,
  gattLink,
  H,
  localValue,
  service,
  setLocalValue,
  uuid,
} from '../../support/gatt.ts';
import { devices, observed } from '../../support/world.ts';

const [READ, WRITE, NOTIFY, INDICATE, RELIABLE] = [0x02, 0x08, 0x10, 0x20, 0x101];
const [SERVICE_CHANGED, HASH] = [3, 6];
const VALUE = 'gatt_characteristic_value';

/** A server, and a client that is not yet connected. */
function pairOfDevices(settings = {}) {
  const { world, hosts } = devices({ api: '9.0' }, { api: '9.0', ...settings });
  const [client, server] = hosts;
  const received = () => (world.advance(500), client.take(VALUE));
  return { world, client, server, received, connect: () => gattLink(client, server) };
}

async function edited(host, change) {
  const edit = await editing(host);
  const outcome = await change(edit);
  await edit.commit();
  return outcome;
}

/** The types of the attributes behind the stock database. */
async function addedTypes(host) {
  const types = [];
  for (;;) {
    const { result, type } = await host.attempt('gatt_server_read_attribute_type', {
      attribute: 9 + types.length,
    });
    if (result !== 0) return types.join(' ');
    types.push(Buffer.from(type).reverse().toString('hex'));
  }
}

describe('handles', () => {
  it.each(['3.3', '9.0', '11.0'])('are final at once in %s for attributes added in order', async (api) => {
    const { server, connect } = pairOfDevices({ api });
    const handles = await edited(server, async (edit) => [
      await edit.addService(),
      await edit.addCharacteristic(9, {
        property: READ | NOTIFY,
        value_type: 1,
        maxlen: 3,
        value: bytes('07'),
      }),
      await edit.addCharacteristic(9, { property: INDICATE, flag: 1 }),
      await edit.addDescriptor(14, { uuid: uuid('2902'), property: 3, value_type: 0 }),
      await edit.addCharacteristic(9, { property: WRITE | RELIABLE }),
      await edit.addCharacteristic(9),
      await edit.addDescriptor(20, { property: 3 }),
      await edit.addService({ type: 1 }),
    ]);
    expect(handles).toEqual([9, 11, 14, 15, 17, 20, 21, 23]);
    expect(await addedTypes(server)).toBe(
      '2800 2803 ff01 2902 2803 ff01 2902 2803 ff01 2900 2803 ff01 2901 2900 2801',
    );
    const { read, subscribe } = await connect();
    const values = [];
    for (const handle of [11, 16, 18, 19, 22]) values.push((await read(handle)).toString('hex'));
    expect(values).toEqual(['070000', '88110001ff', '0100', '8a140001ff', '0200']);
    expect([await subscribe(11, 1), await subscribe(14, 2)]).toEqual([0, 0]);
  });

  it('name their attributes until the commit, which puts the table in order', async () => {
    const { server, connect } = pairOfDevices();
    await edited(server, async (edit) => {
      const [first, second] = [await edit.addService(), await edit.addService({ uuid: uuid('180f') })];
      const late = await edit.addCharacteristic(second, { uuid: uuid('2a19') });
      const early = await edit.addCharacteristic(first);
      await edit.addDescriptor(late);
      await edit.call('add_included_service', { service: first, included_service: second });
      await setLocalValue(server, late, bytes('64'));
      expect([first, second, late, early]).toEqual([9, 10, 12, 14]);
    });
    expect(await addedTypes(server)).toBe('2800 2802 2803 ff01 2800 2803 2a19 2901');
    const { collect, read } = await connect();
    expect(
      await collect('gatt_service', 'gatt_find_included_services', { service: service(9, 12) }),
    ).toMatchObject([{ service: service(13, 16), uuid: uuid('180f') }]);
    expect(await read(15)).toEqual(bytes('64'));
  });

  it('close up after a removal, which takes what depends on the attribute', async () => {
    const { server } = pairOfDevices();
    await edited(server, async (edit) => {
      await edit.addCharacteristic(await edit.addService());
      await edit.call('add_included_service', { service: await edit.addService(), included_service: 9 });
      await edit.addDescriptor(await edit.addCharacteristic(12, { value: bytes('2a') }), { property: 3 });
    });
    await edited(server, async ({ call }) => {
      await call('remove_service', { service: 9 });
      await call('remove_descriptor', { descriptor: 16 });
    });
    expect(await addedTypes(server)).toBe('2800 2803 ff01');
    expect([await localValue(server, 10), await localValue(server, 11)]).toEqual([
      bytes('0a 0b00 01ff'),
      bytes('2a'),
    ]);
  });

  it('follow a built-in database, which can be included and not edited, and whose capabilities pass them by', async () => {
    const { server, connect } = pairOfDevices({ gatt: DATABASE });
    const value = await edited(server, async (edit) => {
      expect(await edit.addService()).toBe(H.extraValue + 2);
      await edit.call('add_included_service', { service: H.extraValue + 2, included_service: H.battery });
      expect(await edit.result('add_uuid16_characteristic', { service: H.battery })).toBe(0x0021);
      expect(await edit.result('remove_service', { service: H.battery })).toBe(0x0021);
      return edit.addCharacteristic(H.extraValue + 2);
    });
    await server.call('gatt_server_disable_capabilities', { caps: 3 });
    const { tryRead } = await connect();
    expect([await tryRead(value), await tryRead(H.level)]).toEqual([0, 0x1101]);
  });
});

describe('a session', () => {
  it('is the only one, is unseen until its commit, and is undone by an abort or a reset', async () => {
    const { server, connect } = pairOfDevices();
    const { tryRead } = await connect();
    const first = await editing(server);
    expect((await server.attempt('gattdb_new_session')).result).toBe(0x002e);
    await first.addService();
    expect(await tryRead(9)).toBe(0x1101);
    await first.commit();
    expect([await tryRead(9), await first.result('commit')]).toEqual([0, 0x0021]);

    const second = await editing(server);
    await second.call('remove_service', { service: 9 });
    await second.addService({ type: 1 });
    await second.call('abort');
    expect(await addedTypes(server)).toBe('2800');
    await server.reset();
    expect(await addedTypes(server)).toBe('');
  });

  it('starts and stops attributes in their places, and reports their state', async () => {
    const { server, connect } = pairOfDevices();
    const { tryRead } = await connect();
    const stateOf = async (attribute) =>
      (await server.call('gattdb_get_attribute_state', { attribute })).state;
    await edited(server, async (edit) => {
      await edit.addCharacteristic(await edit.addService({}, { started: false }));
      await edit.addCharacteristic(9);
      await edit.addDescriptor(13, { property: 0x201 });
      expect([await edit.result('start_characteristic', { characteristic: 11 }), await stateOf(11)]).toEqual([
        0x0002, 8,
      ]);
    });
    expect([await tryRead(11), await stateOf(11)]).toEqual([0x1101, 0]);
    await edited(server, async ({ call }) => {
      await call('start_service', { service: 9 });
      await call('stop_characteristic', { characteristic: 11 });
      expect([await stateOf(11), await stateOf(13)]).toEqual([0, 2]);
    });
    expect([await tryRead(10), await tryRead(11), await tryRead(13), await tryRead(14)]).toEqual([
      0x1101, 0x1101, 0, 0x1101,
    ]);
    const { call } = await editing(server);
    await call('remove_characteristic', { characteristic: 13 });
    await call('stop_service', { service: 9 });
    expect([await stateOf(9), await stateOf(13)]).toEqual([1 | 4, 1 | 16]);
  });

  it('refuses what cannot be, and gives out no handle for it', async () => {
    const edit = await editing(pairOfDevices().server);
    await edit.addCharacteristic(await edit.addService(), { property: NOTIFY | RELIABLE });
    await edit.call('add_included_service', { service: await edit.addService(), included_service: 9 });
    for (const [command, params, result] of [
      ['add_service', { uuid: uuid('1801') }, 0x0021],
      ['add_service', { uuid: bytes('010203') }, 0x0021],
      ['add_service', { type: 2 }, 0x0021],
      ['add_service', { session: edit.session + 1 }, 0x0021],
      ['add_included_service', { service: 9, included_service: 14 }, 0x0021],
      ['add_uuid16_characteristic', { service: 11 }, 0x002d],
      ['add_uuid16_characteristic', { service: 9, value_type: 0 }, 0x0021],
      ['add_uuid16_characteristic', { service: 9, maxlen: 513 }, 0x0021],
      ['add_uuid16_characteristic', { service: 9, maxlen: 1, value: bytes('0102') }, 0x0021],
      ['add_uuid16_characteristic', { service: 9, uuid: uuid('2803') }, 0x0021],
      ['add_uuid16_descriptor', { characteristic: 10 }, 0x002d],
      ['add_uuid16_descriptor', { characteristic: 11, uuid: uuid('2900') }, 0x0021],
      ['add_uuid16_descriptor', { characteristic: 11, uuid: uuid('2902') }, 0x002e],
      ['remove_descriptor', { descriptor: 13 }, 0x0021],
      ['remove_included_service', { attribute: 99 }, 0x002d],
    ]) {
      expect(await edit.result(command, params), `${command} ${JSON.stringify(params)}`).toBe(result);
    }
    expect(await edit.addService()).toBe(16);
  });

  it('cannot grow the table beyond 1024 attributes, and gets back the room of what it removes', async () => {
    const { server } = pairOfDevices();
    const full = { service: 9, property: NOTIFY | RELIABLE };
    await edited(server, async (edit) => {
      await edit.addService();
      for (let count = 0; count < 255; count++) await edit.addCharacteristic(9, full);
    });
    const edit = await editing(server);
    expect(await edit.result('add_uuid16_characteristic', full)).toBe(0x001a);
    await edit.call('remove_characteristic', { characteristic: 11 });
    expect(await edit.result('add_uuid16_characteristic', full)).toBe(0);
  });
});

describe('an added characteristic', () => {
  it('asks for the security of the operations that it has, and reads back as it was given', async () => {
    const { world, server, connect } = pairOfDevices();
    const mistakes = observed(world, 'mistake');
    await edited(server, async (edit) => {
      await edit.addService({ property: 1 });
      await edit.addCharacteristic(9, {
        property: READ | NOTIFY | RELIABLE,
        security: 0x08 | 0x80,
        value: bytes('01'),
      });
      await edit.addCharacteristic(9, {
        property: READ | 0x8000,
        security: 0x04,
        value_type: 3,
        maxlen: 999,
      });
    });
    const { tryRead, subscribe } = await connect();
    expect([await tryRead(11), await subscribe(11, 1), await tryRead(15)]).toEqual([0, 0x1105, 0x1105]);
    const rows = [];
    for (const attribute of [9, 10, 11, 12, 15]) {
      rows.push(
        Object.values(await server.call('gatt_server_read_attribute_properties', { attribute })).slice(1),
      );
    }
    // category, security, properties, value_type, len, max_writable_len
    expect(rows).toEqual([
      [1, 0, 1, 1, 2, 0],
      [3, 0, 0, 1, 5, 0],
      [4, 0x80, 0x113, 2, 1, 20],
      [5, 0x10, 3, 1, 2, 0],
      [4, 0x04, 0x02, 3, 0, 0],
    ]);
    expect(mistakes).toMatchObject([{ rule: 'reserved-value', why: expect.stringContaining('0x8000') }]);
  });
});

describe('a commit', () => {
  /** Characteristics at 11 and 14, which a client has subscribed to, as it has to Service Changed. */
  async function subscribed({ bonding = false } = {}) {
    const pair = pairOfDevices();
    await edited(pair.server, async (edit) => {
      await edit.addService();
      for (let count = 0; count < 2; count++)
        await edit.addCharacteristic(9, { property: WRITE | NOTIFY | INDICATE });
    });
    const link = await pair.connect();
    if (bonding) {
      for (const host of [pair.client, pair.server]) await host.call('sm_set_bondable_mode', { bondable: 1 });
      await link.start('sm_increase_security');
      await pair.server.waitFor('sm_bonded');
    }
    for (const [handle, flags] of [
      [SERVICE_CHANGED, 2],
      [11, 1],
      [14, 2],
    ])
      await link.subscribe(handle, flags);
    const removeFirst = () =>
      edited(pair.server, ({ call }) => call('remove_characteristic', { characteristic: 11 }));
    const configurationOf = async (characteristic) =>
      (await pair.server.call('gatt_server_read_client_configuration', { connection: 1, characteristic }))
        .client_config_flags;
    return { ...pair, ...link, removeFirst, configurationOf };
  }

  it('updates the hash and indicates Service Changed, unless clients would see no change', async () => {
    const { server, read, received, removeFirst } = await subscribed();
    const hash = await read(HASH);
    await edited(server, (edit) => edit.addService({}, { started: false }));
    expect([received(), await read(HASH)]).toEqual([[], hash]);
    await removeFirst();
    expect(received()).toMatchObject([{ characteristic: SERVICE_CHANGED, value: bytes('0100 ffff') }]);
    expect(await read(HASH)).not.toEqual(hash);
  });

  it("moves a connected client's subscriptions, and keeps them in its bond", async () => {
    const { removeFirst, configurationOf, close, connect } = await subscribed({ bonding: true });
    await removeFirst();
    expect(await configurationOf(11)).toBe(2);
    await close();
    await connect();
    expect(await configurationOf(11)).toBe(2);
  });

  it('leaves an absent client no subscription but Service Changed, which it gets as it returns', async () => {
    const { server, configurationOf, close, connect, received } = await subscribed({ bonding: true });
    await close();
    await edited(server, (edit) => edit.addService());
    await connect();
    expect(received()).toMatchObject([{ characteristic: SERVICE_CHANGED }]);
    expect([await configurationOf(11), await configurationOf(14)]).toEqual([0, 0]);
  });

  it('reaches a client whose bond the host keeps, and whose requests wait for that bond', async () => {
    const { client, server, connect, received } = pairOfDevices({ externalBonding: true });
    const kept = new Map();
    async function supplyBond() {
      for (const { type, data } of server.take('external_bondingdb_data')) kept.set(type, data);
      for (const { connection, type } of server.take('external_bondingdb_data_request')) {
        await server.call('external_bondingdb_set_data', {
          connection,
          type,
          data: kept.get(type) ?? bytes(''),
        });
      }
    }
    await edited(server, async (edit) =>
      edit.addCharacteristic(await edit.addService(), { property: NOTIFY }),
    );
    const first = await connect();
    await supplyBond();
    for (const host of [client, server]) await host.call('sm_set_bondable_mode', { bondable: 1 });
    await first.start('sm_increase_security');
    await server.waitFor('sm_bonded');
    await first.subscribe(SERVICE_CHANGED, 2);
    await first.subscribe(11, 1);
    await first.close();
    await edited(server, (edit) => edit.addService());

    const { start } = await connect();
    await start('gatt_read_characteristic_value', { characteristic: 12 });
    expect(received()).toEqual([]);
    await supplyBond();
    expect(received()).toMatchObject([
      { characteristic: SERVICE_CHANGED },
      { characteristic: 12, value: bytes('0000') },
    ]);
  });

  it('lets an indication and a queued write follow their characteristic', async () => {
    const { server, notify, run, start, removeFirst, received } = await subscribed();
    await run('gatt_prepare_characteristic_value_write', {
      characteristic: 14,
      offset: 0,
      value: bytes('2a'),
    });
    await notify(14, bytes('01'), 'indication');
    await removeFirst();
    received();
    await start('gatt_send_characteristic_confirmation');
    expect(await server.waitFor('gatt_server_characteristic_status', { status_flags: 2 })).toMatchObject({
      characteristic: 11,
      client_config: 12,
    });
    expect(await run('gatt_execute_characteristic_value_write', { flags: 1 })).toBe(0);
    expect(await localValue(server, 11)).toEqual(bytes('2a'));
  });

  it('fails a queued write to what it removes, though another attribute has taken the handle', async () => {
    const { server, run, removeFirst } = await subscribed();
    await run('gatt_prepare_characteristic_value_write', {
      characteristic: 11,
      offset: 0,
      value: bytes('2a'),
    });
    await removeFirst();
    expect(await run('gatt_execute_characteristic_value_write', { flags: 1 })).toBe(0x1101);
    expect(await localValue(server, 11)).toEqual(bytes(''));
  });

  it('leaves a client with robust caching out of sync', async () => {
    const { write, run, removeFirst } = await subscribed();
    await write(8, bytes('01'));
    await removeFirst();
    const characteristic_list = bytes(le16(9) + le16(10));
    expect(await run('gatt_read_variable_length_characteristic_values', { characteristic_list })).toBe(
      0x1112,
    );
  });
});

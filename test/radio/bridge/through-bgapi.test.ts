/** A host on the bridge, with a simulated Gecko in the place of a real device. */
import { describe, expect, test } from 'vitest';
import {
  ADAPTER,
  advertise,
  bridgedGecko,
  dial,
  discover,
  FAR,
  Handle,
  librariesMissing,
  procedure,
  read,
  uuidBytes,
} from '../../support/adapter.ts';
import { counting } from '../../support/bytes.ts';
import { connect } from '../../support/world.ts';

const NOT_SUPPORTED = 0x0191;

const SET_UPS = [
  { name: 'an HCI controller', env: { radio: 'hci:tcp' } },
  { name: 'the public APIs', env: { VGECKO_BRIDGE: 'api' } },
];

async function connected(env: Record<string, string>, role: string, max_mtu = 247) {
  const { near, far } = await bridgedGecko(env);
  const [client, server] = role === 'central' ? [near, far] : [far, near];
  await far.call('gatt_set_max_mtu', { max_mtu });
  await advertise(server);
  await dial(client, role === 'central' ? FAR : ADAPTER);
  await server.waitFor('le_connection_opened');
  return { near, client, server, handles: await discover(client) };
}

describe.skipIf(librariesMissing).each(SET_UPS)('on $name', ({ env }) => {
  describe.each(['central', 'peripheral'])('a %s', (role) => {
    test.each([23, 247])('moves values of every length in every way, at an MTU of %d', async (mtu) => {
      const { client, server, handles } = await connected(env, role, mtu);
      const characteristic = handles.text;
      for (const value of [counting(250), counting(mtu - 1, 3), counting(1)]) {
        expect(await procedure(client, 'gatt_write_characteristic_value', { characteristic, value })).toBe(0);
        expect(await read(client, characteristic)).toEqual(value);
      }
      const value = Buffer.of(0xee);
      await client.call('gatt_write_characteristic_value_without_response', {
        connection: 1,
        characteristic,
        value,
      });
      await server.waitFor('gatt_server_attribute_value', {
        attribute: Handle.text,
        att_opcode: 0x52,
        value,
      });

      for (const [name, flags, sent] of [
        ['notified', 1, counting(Math.min(200, mtu - 3))],
        ['indicated', 2, value],
      ] as const) {
        await procedure(client, 'gatt_set_characteristic_notification', {
          characteristic: handles[name],
          flags,
        });
        await server.waitFor('gatt_server_characteristic_status', {
          characteristic: Handle[name],
          client_config_flags: flags,
        });
        await server.call('gatt_server_send_characteristic_notification', {
          connection: 1,
          characteristic: Handle[name],
          value: sent,
        });
        expect(await client.waitFor('gatt_characteristic_value')).toMatchObject({
          characteristic: handles[name],
          value: sent,
        });
      }
      await client.call('gatt_send_characteristic_confirmation', { connection: 1 });
      await server.waitFor('gatt_server_characteristic_status', { status_flags: 2 });
    });
  });

  test('a link refuses direction finding', async () => {
    const { near } = await connected(env, 'central');
    const common = { connection: 1, switching_pattern: Buffer.of(0) };
    const request = { ...common, interval: 1, cte_length: 2, cte_type: 0, slot_durations: 1 };
    await expect(near.call('cte_receiver_start_iq_sampling', request)).rejects.toThrow(
      /0x0191.*constant tone/,
    );
    await expect(
      near.call('cte_transmitter_enable_cte_response', { ...common, cte_types: 1 }),
    ).rejects.toThrow(/0x0191.*constant tone/);
  });

  test('what no adapter can do is refused, with the reason', async () => {
    const { near } = await bridgedGecko(env);
    await expect(near.call('test_dtm_rx', { channel: 0, phy: 1 })).rejects.toThrow(
      'cannot run Direct Test Mode',
    );
    const attempts = [
      near.attempt('test_dtm_tx', { packet_type: 0, length: 37, channel: 0, phy: 1 }),
      near.attempt('le_gap_start_discovery', { scanning_phy: 4, mode: 2 }),
      near.attempt('le_gap_start_periodic_advertising', {
        handle: 0,
        interval_min: 80,
        interval_max: 80,
        flags: 0,
      }),
      near.attempt('le_gap_set_data_channel_classification', {
        channel_map: Buffer.from('ff00000000', 'hex'),
      }),
      near.attempt('system_halt', { halt: 1 }),
      near.attempt('system_get_counters', { reset: 0 }),
    ];
    expect((await Promise.all(attempts)).map(({ result }) => result)).toEqual(
      attempts.map(() => NOT_SUPPORTED),
    );

    await advertise(near);
    await expect(
      near.call('le_gap_start_advertising', { handle: 1, discover: 2, connect: 2 }),
    ).rejects.toThrow('two advertising sets');
    await near.call('le_gap_stop_advertising', { handle: 0 });
    await near.call('le_gap_set_privacy_mode', { privacy: 1, interval: 1 });
    await expect(advertise(near)).rejects.toThrow("only the adapter's own");
  });
});

test.skipIf(librariesMissing).each(['hci', 'shared'])(
  'odd packets from the adapter leave a link working, with VGECKO_BRIDGE=%s',
  async (VGECKO_BRIDGE) => {
    const { client, handles } = await connected({ VGECKO_BRIDGE, TEST_HCI_ODD: '1' }, 'central');
    expect(String(await read(client, handles.text))).toBe('hello');
  },
);

describe('on an HCI controller', () => {
  const [{ env }] = SET_UPS;

  test.each(['central', 'peripheral'])(
    'an sl_bt %s connects, raises its data length and bonds',
    async (role) => {
      const { near, far } = await bridgedGecko(env, '9.0');
      await (role === 'central' ? connect(near, far) : connect(far, near));
      await near.waitFor('connection_data_length', { tx_data_len: 251 });
      await near.waitFor('connection_remote_used_features');
      for (const host of [near, far]) await host.call('sm_set_bondable_mode', { bondable: 1 });
      await near.call('sm_increase_security', { connection: 1 });
      for (const host of [near, far]) expect((await host.waitFor('sm_bonded')).bonding).not.toBe(0xff);
    },
  );

  test("an sl_bt device's links start with its default data length, and never exceed it", async () => {
    const { near, far } = await bridgedGecko(env, '9.0');
    await near.call('connection_set_default_data_length', { tx_data_len: 100 });
    await connect(near, far);
    await near.waitFor('connection_data_length', { tx_data_len: 100 });
    expect(near.take('connection_data_length', ({ tx_data_len }) => tx_data_len > 100)).toEqual([]);
  });

  test('an sl_bt device serves a database that its host built at run time', async () => {
    const { near, far } = await bridgedGecko(env, '9.0');
    const value = Buffer.from('built');
    const { session } = await near.call('gattdb_new_session');
    const { service } = await near.call('gattdb_add_service', {
      session,
      type: 0,
      property: 0,
      uuid: uuidBytes('bb00'),
    });
    const { characteristic } = await near.call('gattdb_add_uuid16_characteristic', {
      ...{ session, service, property: 0x02, security: 0, flag: 0 },
      ...{ uuid: uuidBytes('bb01'), value_type: 1, maxlen: value.length, value },
    });
    await near.call('gattdb_start_service', { session, service });
    await near.call('gattdb_commit', { session });
    await connect(far, near);
    expect(await read(far, characteristic)).toEqual(value);
  });

  test.each(['central', 'peripheral'])(
    'a %s has true handles and errors, and pairs by Secure Connections',
    async (role) => {
      const { near, client, server, handles } = await connected(env, role);
      expect(handles).toEqual(Handle);
      for (const host of [client, server]) await host.call('sm_set_bondable_mode', { bondable: 1 });
      await client.call('gatt_read_characteristic_value', { connection: 1, characteristic: Handle.user });
      await server.waitFor('gatt_server_user_read_request');
      await server.call('gatt_server_send_user_read_response', {
        connection: 1,
        characteristic: Handle.user,
        att_errorcode: 0x85,
        value: Buffer.alloc(0),
      });
      expect((await client.waitFor('gatt_procedure_completed')).result).toBe(0x0485);

      await near.call('sm_increase_security', { connection: 1 });
      for (const host of [client, server]) expect((await host.waitFor('sm_bonded')).bonding).toBe(0);
      expect(String(await read(client, Handle.secret))).toBe('secret');
    },
  );
});

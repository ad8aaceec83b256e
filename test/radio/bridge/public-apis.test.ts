/** What the translation to the public APIs has to make up, and where it has to give up. */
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

const API = { VGECKO_BRIDGE: 'api' };
const MACOS = { ...API, TEST_HCI_MACOS: '1' };

describe.skipIf(librariesMissing)('a central on the public APIs', () => {
  async function connected() {
    const all = await bridgedGecko(API);
    await advertise(all.far);
    await dial(all.near, FAR);
    return { ...all, handles: await discover(all.near) };
  }

  test('hears the fields that noble parses, in two packets if need be', async () => {
    const { near, far } = await bridgedGecko(API);
    const set = (scan_rsp: number, hex: string) =>
      far.call('le_gap_bt5_set_adv_data', { handle: 0, scan_rsp, adv_data: Buffer.from(hex, 'hex') });
    const [uuids, maker, serviceData, name, power] = [
      '05030f180918',
      '07ffff0201020304',
      '04160f1864',
      `1109${'41'.repeat(16)}`,
      '020afc',
    ];
    await set(0, `020106${uuids}${maker}${serviceData}`);
    await set(1, name + power);
    await far.call('le_gap_start_advertising', { handle: 0, discover: 4, connect: 2 });
    await near.call('le_gap_set_discovery_type', { phys: 1, scan_type: 1 });
    await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
    await near.waitFor('le_gap_scan_response', { packet_type: 4, data: Buffer.from(name, 'hex') });
    const advertisement = near.take('le_gap_scan_response', { packet_type: 0 }).at(-1);
    expect(advertisement.data.toString('hex')).toBe(`020106${uuids}${maker}${serviceData}${power}`);
  });

  test('gets the same handles on every connection', async () => {
    const { near, far, handles } = await connected();
    await near.call('le_connection_close', { connection: 1 });
    for (const host of [near, far]) await host.waitFor('le_connection_closed');
    await advertise(far);
    await dial(near, FAR);
    expect(await discover(near)).toEqual(handles);
  });

  test('lists services, reads descriptors, and reads several values or part of one', async () => {
    const { near, handles } = await connected();
    await procedure(near, 'gatt_discover_primary_services');
    expect(near.take('gatt_service').map(({ uuid }) => uuid.length)).toEqual([2, 16]);
    await procedure(near, 'gatt_discover_descriptors', { characteristic: handles.text });
    const [{ descriptor, uuid }] = near.take('gatt_descriptor');
    await procedure(near, 'gatt_read_descriptor_value', { descriptor });
    expect([uuid, String(near.take('gatt_descriptor_value')[0].value)]).toEqual([
      uuidBytes('2901'),
      'A text',
    ]);

    await procedure(near, 'gatt_read_multiple_characteristic_values', {
      characteristic_list: Buffer.of(handles.text, 0, descriptor, 0),
    });
    await procedure(near, 'gatt_read_characteristic_value_from_offset', {
      characteristic: handles.text,
      offset: 3,
      maxlen: 10,
    });
    expect(near.take('gatt_characteristic_value').map(({ value }) => String(value))).toEqual([
      'helloA text',
      'lo',
    ]);
  });

  test('gets the errors that the properties imply, and cannot pair', async () => {
    const { near, handles } = await connected();
    expect(await read(near, handles.notified)).toBe(0x0402);
    expect(
      await procedure(near, 'gatt_write_characteristic_value', {
        characteristic: handles.secret,
        value: counting(1),
      }),
    ).toBe(0x0403);
    await expect(near.call('sm_increase_security', { connection: 1 })).rejects.toThrow(/0x0191.*cannot pair/);
    expect(String(await read(near, handles.text))).toBe('hello');
  });

  test('gets Unlikely Error and a warning where noble would hang, and can go on', async () => {
    const { near, far, bridge, handles } = await connected();
    const writing = procedure(near, 'gatt_write_characteristic_value', {
      characteristic: handles.user,
      value: counting(1),
    });
    await far.waitFor('gatt_server_user_write_request');
    await far.call('gatt_server_send_user_write_response', {
      connection: 1,
      characteristic: Handle.user,
      att_errorcode: 0x80,
    });
    expect(await writing).toBe(0x040e);
    expect(await bridge.warnings.next()).toContain('noble did not write aa05 within 10 s');
    expect(String(await read(near, handles.text))).toBe('hello');
  });

  test('gets indications one at a time, though noble has confirmed them all', async () => {
    const { near, far, handles } = await connected();
    await procedure(near, 'gatt_set_characteristic_notification', {
      characteristic: handles.indicated,
      flags: 2,
    });
    for (const byte of [1, 2]) {
      await far.call('gatt_server_send_characteristic_notification', {
        connection: 1,
        characteristic: Handle.indicated,
        value: Buffer.of(byte),
      });
      await far.waitFor('gatt_server_characteristic_status', { status_flags: 2 });
    }
    await read(near, handles.text);
    expect(near.take('gatt_characteristic_value').map(({ value }) => value[0])).toEqual([1]);
    await near.call('gatt_send_characteristic_confirmation', { connection: 1 });
    expect((await near.waitFor('gatt_characteristic_value')).value[0]).toBe(2);
  });
});

describe.skipIf(librariesMissing)('a peripheral on the public APIs', () => {
  test('advertises its own flags, and a name beyond ASCII in full', async () => {
    const { near, far } = await bridgedGecko(API);
    const adv_data = Buffer.concat([Buffer.from('0201050809', 'hex'), Buffer.from('Gr\u00fc\u00dfe')]);
    await near.call('le_gap_bt5_set_adv_data', { handle: 0, scan_rsp: 0, adv_data });
    await near.call('le_gap_start_advertising', { handle: 0, discover: 4, connect: 2 });
    await far.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    expect((await far.waitFor('le_gap_scan_response')).data).toEqual(adv_data);
  });

  test("shows its constant descriptors, passes its host's error on, and guards what needs encryption", async () => {
    const { near, far } = await bridgedGecko(API);
    await advertise(near);
    await dial(far, ADAPTER);
    const handles = await discover(far);
    await procedure(far, 'gatt_read_descriptor_value', { descriptor: handles.text + 1 });
    expect(String(far.take('gatt_descriptor_value')[0].value)).toBe('A text');

    const writing = procedure(far, 'gatt_write_characteristic_value', {
      characteristic: handles.user,
      value: counting(1),
    });
    await near.waitFor('gatt_server_user_write_request', { characteristic: Handle.user });
    await near.call('gatt_server_send_user_write_response', {
      connection: 1,
      characteristic: Handle.user,
      att_errorcode: 0x80,
    });
    expect(await writing).toBe(0x0480);
    expect(await read(far, handles.secret)).toBe(0x0405);
  });
});

describe.skipIf(librariesMissing)('where the libraries tell as little as on macOS', () => {
  test('a device gets a made-up static address that is the same in each run, and can be reached by it', async () => {
    const addresses = [];
    for (let run = 0; run < 2; run++) {
      const { near, far, bridge } = await bridgedGecko(MACOS);
      expect(bridge.address).toBeUndefined();
      await advertise(far);
      await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
      const { address, address_type } = await near.waitFor('le_gap_scan_response');
      await near.call('le_gap_end_procedure');
      await dial(near, address, address_type);
      expect(String(await read(near, (await discover(near)).text))).toBe('hello');
      addresses.push(`${address_type} ${address}`);
    }
    expect(addresses).toEqual([expect.stringMatching(/^1 [c-f]/), addresses[0]]);
  });

  test('a central loses no notification to a read, and is refused the descriptors that noble dies of', async () => {
    const { near, far } = await bridgedGecko(MACOS);
    await advertise(far);
    await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
    const { address } = await near.waitFor('le_gap_scan_response');
    await near.call('le_gap_end_procedure');
    await dial(near, address, 1);
    const { text, notified, user } = await discover(near);
    expect(await procedure(near, 'gatt_read_descriptor_value', { descriptor: text + 1 })).toBe(0x0406);

    await procedure(near, 'gatt_set_characteristic_notification', { characteristic: notified, flags: 1 });
    const reading = read(near, user);
    await far.waitFor('gatt_server_user_read_request');
    const [connection, value] = [1, counting(1)];
    await far.call('gatt_server_send_characteristic_notification', {
      connection,
      characteristic: Handle.notified,
      value,
    });
    await far.call('gatt_server_send_user_read_response', {
      connection,
      characteristic: Handle.user,
      att_errorcode: 0,
      value,
    });
    expect(await reading).toEqual(value);
    expect(near.take('gatt_characteristic_value')).toMatchObject([{ characteristic: notified, value }]);
  });

  test('a peripheral refuses a read, and serves no descriptor but the description', async () => {
    const { near, far } = await bridgedGecko(MACOS);
    await advertise(near);
    await dial(far, ADAPTER);
    const { text, secret } = await discover(far);
    expect(await read(far, secret)).toBe(0x0405);
    await procedure(far, 'gatt_discover_descriptors', { characteristic: text });
    expect(far.take('gatt_descriptor').map(({ uuid }) => uuid)).toEqual([uuidBytes('2901')]);
  });

  test("a peripheral's link opens with the central's first request", async () => {
    const { near, far } = await bridgedGecko(MACOS);
    await advertise(near);
    await dial(far, ADAPTER);
    const handles = await discover(far);
    expect(near.take('le_connection_opened')).toEqual([]);

    await procedure(far, 'gatt_set_characteristic_notification', {
      characteristic: handles.indicated,
      flags: 2,
    });
    expect(await near.waitFor('le_connection_opened')).toMatchObject({
      address: '00:00:00:00:00:00',
      master: 0,
    });
    expect(await near.waitFor('gatt_mtu_exchanged')).toMatchObject({ mtu: 247 });
    await near.waitFor('gatt_server_characteristic_status', { client_config_flags: 2 });
    await near.call('gatt_server_send_characteristic_notification', {
      connection: 1,
      characteristic: Handle.indicated,
      value: counting(1),
    });
    await near.waitFor('gatt_server_characteristic_status', { status_flags: 2 });
    await far.waitFor('gatt_characteristic_value', { att_opcode: 0x1d });
  });
});

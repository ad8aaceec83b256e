import { describe, expect, it } from 'vitest';
import { bytes, le16 } from '../../support/bytes.ts';
import { H, linked, localValue, service, uuid } from '../../support/gatt.ts';

const VALUE = 'gatt_characteristic_value';
const CONFIRM = 'gatt_send_characteristic_confirmation';
const [BASIC, EXTRA] = [1, 2];

async function changeable() {
  const link = await linked();
  const setCapabilities = (caps, reserved = 0) =>
    link.server.call('gatt_server_set_capabilities', { caps, reserved });
  const enabled = async () => (await link.server.call('gatt_server_get_enabled_capabilities')).caps;
  const received = () => (link.world.advance(500), link.client.take(VALUE));
  return { ...link, setCapabilities, enabled, received };
}

describe('capabilities', () => {
  it('show and hide services without moving a handle, and 0 restores the default', async () => {
    const { setCapabilities, collect, tryRead, enabled } = await changeable();
    await setCapabilities(EXTRA);
    expect((await collect('gatt_service', 'gatt_discover_primary_services')).at(-1)).toMatchObject({
      service: service(H.extra),
    });
    expect(await tryRead(H.extraValue)).toBe(0);
    await setCapabilities(0);
    expect(await enabled()).toBe(BASIC);
    expect(await tryRead(H.extraValue)).toBe(0x0401);
  });

  it('are enabled and disabled one by one, down to the Generic Attribute service alone', async () => {
    const { server, enabled, collect } = await changeable();
    await server.call('gatt_server_enable_capabilities', { caps: EXTRA });
    expect(await enabled()).toBe(BASIC | EXTRA);
    await server.call('gatt_server_disable_capabilities', { caps: BASIC });
    expect(await enabled()).toBe(EXTRA);
    await server.call('gatt_server_disable_capabilities', { caps: EXTRA });
    expect(await collect('gatt_service', 'gatt_discover_primary_services')).toMatchObject([
      { uuid: uuid('1801') },
    ]);
  });

  it('ignore undeclared bits and the reserved field, and point both out', async () => {
    const { setCapabilities, enabled, mistakes } = await changeable();
    await setCapabilities(0x80000002, 1);
    expect(await enabled()).toBe(EXTRA);
    expect(mistakes).toMatchObject([
      { rule: 'reserved-value' },
      { why: expect.stringContaining('0x80000000') },
    ]);
  });

  it('stop notifications and queued writes of what they hide', async () => {
    const { setCapabilities, subscribe, notify, run } = await changeable();
    await setCapabilities(EXTRA);
    await subscribe(H.extraValue, 1);
    await run('gatt_prepare_characteristic_value_write', {
      characteristic: H.extraValue,
      offset: 0,
      value: bytes('00'),
    });
    await setCapabilities(BASIC);
    expect(await notify(H.extraValue)).toMatchObject({ result: 0x0181 });
    expect(await run('gatt_execute_characteristic_value_write', { flags: 1 })).toBe(0x0401);
  });
});

describe('Service Changed', () => {
  it('is indicated only to a subscriber, and only when attributes come or go', async () => {
    const { setCapabilities, subscribe, received } = await changeable();
    await setCapabilities(BASIC | EXTRA);
    await subscribe(H.service_changed_char, 2);
    await setCapabilities(EXTRA);
    expect(received()).toEqual([]);
    await setCapabilities(BASIC);
    expect(received()).toMatchObject([{ characteristic: 3, att_opcode: 0x1d, value: bytes('0100 ffff') }]);
  });

  it("waits for the host's indication, and is sent again if a change overtakes it", async () => {
    const { setCapabilities, subscribe, notify, start, received, server } = await changeable();
    await subscribe(H.service_changed_char, 2);
    await subscribe(H.alarm, 2);
    await notify(H.alarm);
    await setCapabilities(EXTRA);
    expect(received()).toMatchObject([{ characteristic: H.alarm }]);
    await start(CONFIRM);
    expect(received()).toMatchObject([{ characteristic: 3 }]);
    await setCapabilities(BASIC);
    await start(CONFIRM);
    expect(received()).toMatchObject([{ characteristic: 3 }]);
    await start(CONFIRM);
    expect(received()).toEqual([]);
    expect(server.take('gatt_server_characteristic_status', { status_flags: 2 })).toMatchObject([
      { characteristic: H.alarm },
    ]);
  });
});

describe('the Database Hash', () => {
  it("is that of the specification's sample (Core Vol 3, Part G, Appendix B), least significant byte first", async () => {
    const of = (type, ...properties) => ({ uuid: type, properties, length: 1 });
    const extended = [{ uuid: '2902' }, { uuid: '2900', hex: '0000' }];
    const { read } = await linked({
      gatt: {
        services: [
          { uuid: '1800', characteristics: [of('2a00', 'read', 'write'), of('2a01', 'read')] },
          {
            uuid: '1801',
            characteristics: [
              of('2a05', 'indicate'),
              of('2b29', 'read', 'write'),
              { uuid: '2b2a', length: 16 },
            ],
          },
          {
            uuid: '1808',
            includes: ['battery'],
            characteristics: [{ ...of('2a18', 'read', 'indicate'), descriptors: extended }],
          },
          { uuid: '180f', id: 'battery', secondary: true, characteristics: [of('2a19', 'read')] },
        ],
      },
    });
    expect(await read(0x0d)).toEqual(bytes('f1ca2d48ecf58bac8a8830bbb9fba990').reverse());
  });

  it('follows the capabilities but not the values, and the host reads the same', async () => {
    const { read, write, setCapabilities, server } = await changeable();
    const before = await read(H.database_hash);
    await setCapabilities(EXTRA);
    expect(await read(H.database_hash)).not.toEqual(before);
    await write(H.plain, bytes('ff'));
    await setCapabilities(0);
    expect(await localValue(server, H.database_hash)).toEqual(before);
  });
});

describe('robust caching', () => {
  async function unaware() {
    const link = await changeable();
    await link.write(H.client_support_features, bytes('01'));
    await link.subscribe(H.stream, 1);
    await link.setCapabilities(EXTRA);
    return link;
  }

  it('is a feature that a client can set and never clear', async () => {
    const { read, write } = await changeable();
    expect(await read(H.client_support_features)).toEqual(bytes('00'));
    expect(await write(H.client_support_features, bytes('ff'))).toBe(0);
    expect(await write(H.client_support_features, bytes('00'))).toBe(0x0413);
    expect(await read(H.client_support_features)).toEqual(bytes('01'));
  });

  it('answers the first use of a handle after a change with Out Of Sync, but lets discovery through', async () => {
    const { run, tryRead, setCapabilities } = await unaware();
    expect(await run('gatt_discover_characteristics', { service: service(H.main) })).toBe(0);
    expect([await tryRead(H.plain), await tryRead(H.plain)]).toEqual([0x0412, 0]);
    await setCapabilities(BASIC);
    const characteristic_list = bytes(le16(H.plain) + le16(H.level));
    expect(await run('gatt_read_multiple_characteristic_values', { characteristic_list })).toBe(0x0412);
  });

  it('holds back notifications and ignores commands until the client has read the hash', async () => {
    const { run, start, tryRead, notify, server } = await unaware();
    await start('gatt_write_characteristic_value_without_response', {
      characteristic: H.plain,
      value: bytes('ff'),
    });
    expect(await notify(H.stream)).toMatchObject({ result: 0x0181 });
    expect(
      await run('gatt_read_characteristic_value_by_uuid', { service: service(1), uuid: uuid('2b2a') }),
    ).toBe(0);
    expect(await tryRead(H.plain)).toBe(0);
    expect(await localValue(server, H.plain)).toEqual(bytes('01020304'));
    expect(await notify(H.stream)).toMatchObject({ result: 0 });
  });

  it('takes a confirmed Service Changed as the client knowing', async () => {
    const { write, subscribe, setCapabilities, received, start, tryRead } = await changeable();
    await write(H.client_support_features, bytes('01'));
    await subscribe(H.service_changed_char, 2);
    await setCapabilities(EXTRA);
    expect(received()).toHaveLength(1);
    await start(CONFIRM);
    expect(await tryRead(H.plain)).toBe(0);
  });
});

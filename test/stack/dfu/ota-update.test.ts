import { describe, expect, it } from 'vitest';
import { formatUuid, parseUuid } from '../../../gatt-db/uuid.ts';
import { decodeContents, encodeContents } from '../../../ps-store/format.ts';
import { gattLink } from '../../support/gatt.ts';
import { devices } from '../../support/world.ts';
import { image, pieces, withFlippedBit } from './image.ts';

const SERVICE = '1d14d6ee-fd63-4fa1-bfa4-8f47b42119f0';
const CONTROL = 'f7bf3564-fb6d-4e53-88a4-5e37e0326063';
const DATA = '984227f3-34fc-4045-a5d0-2c581f81a153';
const APPLICATION_VERSION = '0d77cc11-4ac1-49f2-bfa9-cd96ac7a92f8';
const ADDRESS_FIELD = '\x08\x1b\x00\x02\x00\x00\x57\x0b\x00';
const [START, FINISH, DISCONNECT] = [0, 3, 4];

/** `prepare` runs on the target before it is reset into OTA mode. */
async function inOtaMode(prepare = async (_target) => undefined) {
  const { world, hosts } = devices(2);
  const [client, target] = hosts;
  await target.reset();
  await prepare(target);
  await target.call('system_reset', { dfu: 2 });
  world.advance(100);
  return { world, client, target, device: world.devices[1] };
}

/** The advertising packet and the scan response. */
async function scan(client) {
  await client.call('le_gap_set_discovery_type', { phys: 1, scan_type: 1 });
  await client.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  const { data } = await client.waitFor('le_gap_scan_response', { packet_type: 0 });
  const response = await client.waitFor('le_gap_scan_response', { packet_type: 4 });
  return [data.toString('latin1'), response.data.toString('latin1')];
}

async function openSession({ world, client, device }) {
  const { connection } = await client.call('le_gap_connect', {
    address: device.address,
    address_type: 0,
    initiating_phy: 1,
  });
  await client.waitFor('gatt_mtu_exchanged');
  async function procedure(name, params) {
    await client.call(name, { connection, ...params });
    return (await client.waitFor('gatt_procedure_completed')).result;
  }
  await procedure('gatt_discover_primary_services_by_uuid', { uuid: parseUuid(SERVICE) });
  await procedure('gatt_discover_characteristics', { service: client.take('gatt_service')[0].service });
  const found = Object.fromEntries(
    client.take('gatt_characteristic').map((each) => [formatUuid(each.uuid), each]),
  );
  const write = (uuid, value) =>
    procedure('gatt_write_characteristic_value', { characteristic: found[uuid].characteristic, value });

  return {
    found,
    control: (command: number) => write(CONTROL, Buffer.of(command)),
    /** Returns the first result that is not 0. */
    async acknowledged(file: Buffer, pieceBytes = 244) {
      for (const value of pieces(file, pieceBytes)) {
        const result = await write(DATA, value);
        if (result !== 0) return result;
      }
      return 0;
    },
    async unacknowledged(file: Buffer) {
      const { characteristic } = found[DATA];
      for (const value of pieces(file, 244)) {
        await client.call('gatt_write_characteristic_value_without_response', {
          connection,
          characteristic,
          value,
        });
      }
    },
    async read(uuid: string) {
      await procedure('gatt_read_characteristic_value', { characteristic: found[uuid].characteristic });
      return client.take('gatt_characteristic_value')[0].value.toString('hex');
    },
    async close() {
      await client.call('le_connection_close', { connection });
      await client.waitFor('le_connection_closed');
      world.advance(500);
    },
  };
}

describe('OTA mode', () => {
  it('advertises as "OTA" by default, with its address and a power of 0 dBm', async () => {
    const { client } = await inOtaMode();
    expect(await scan(client)).toEqual([`\x02\x01\x06\x04\x09OTA${ADDRESS_FIELD}\x02\x0a\x00`, '']);
  });

  it('leaves out the power to make room for the longest name', async () => {
    const name = 'Seventeen letters';
    const { client } = await inOtaMode((target) =>
      target.call('system_set_device_name', { type: 0, name: Buffer.from(name) }),
    );
    expect((await scan(client))[0]).toBe(`\x02\x01\x06\x12\x09${name}${ADDRESS_FIELD}`);
  });

  it("has no key for the application's bonds, which outlive it", async () => {
    const { world, hosts } = devices(2);
    const [client, target] = hosts;
    for (const host of hosts) await host.call('sm_set_bondable_mode', { bondable: 1 });
    const link = await gattLink(client, target);
    await link.start('sm_increase_security');
    await target.waitFor('sm_bonded');
    await link.close();
    await target.call('system_reset', { dfu: 2 });

    const session = await openSession({ world, client, device: world.devices[1] });
    await client.call('sm_increase_security', { connection: link.c });
    expect(await client.waitFor('sm_bonding_failed')).toMatchObject({ reason: 0x0206 });
    await session.control(DISCONNECT);
    world.advance(1000);
    await target.call('sm_list_all_bondings');
    expect(target.take('sm_list_bonding_entry')).toHaveLength(1);
  });

  it('advertises the name that the application stored', async () => {
    const { client } = await inOtaMode((target) =>
      target.call('system_set_device_name', { type: 0, name: Buffer.from('Lamp') }),
    );
    expect((await scan(client))[0]).toContain('\x05\x09Lamp');
  });

  it('advertises the packets that the application stored', async () => {
    const packets = ['\x02\x01\x06\x03\xffAB', '\x03\x09Hi'];
    const { client } = await inOtaMode(async (target) => {
      for (const [index, scan_rsp] of [2, 4].entries()) {
        const adv_data = Buffer.from(packets[index], 'latin1');
        await target.call('le_gap_bt5_set_adv_data', { handle: 0, scan_rsp, adv_data });
      }
    });
    expect(await scan(client)).toEqual(packets);
  });

  it('neither speaks nor listens on the UART', async () => {
    const ota = await inOtaMode();
    await openSession(ota);
    await ota.target.call('dfu_reset', { dfu: 0 });
    await expect(ota.target.call('system_hello')).rejects.toThrow('no response');
    expect([...ota.target.take('system_boot'), ...ota.target.take('le_connection_opened')]).toEqual([]);
  });

  it('serves its versions, and takes both kinds of write for data', async () => {
    const { found, read } = await openSession(await inOtaMode());
    expect([found[CONTROL].properties, found[DATA].properties]).toEqual([0x08, 0x0c]);
    expect(await read('4f4a2368-8cca-451e-bfff-cf0e2ee23e9f')).toBe('02000d0001000000');
    expect(await read('4cc07bcf-0868-4b32-9dad-ba4cc41e5316')).toBe('03');
    expect(await read('25f05c0a-e917-46e9-b2a5-aa2be1245afe')).toBe('03000a01');
    expect(await read(APPLICATION_VERSION)).toBe('01000000');
  });

  it.each([
    ['acknowledged writes', (session, file) => session.acknowledged(file)],
    ['long writes', (session, file) => session.acknowledged(file, 250)],
    ['unacknowledged writes', (session, file) => session.unacknowledged(file)],
  ])('installs an image sent in %s, and starts it once the client has gone', async (_, send) => {
    const ota = await inOtaMode();
    const session = await openSession(ota);
    expect(await session.control(START)).toBe(0);
    await send(session, image(42));
    expect(await session.control(FINISH)).toBe(0);
    expect(ota.target.take('system_boot')).toEqual([]);
    await session.close();
    expect(ota.target.take('system_boot')).toHaveLength(1);

    await ota.target.call('dfu_reset', { dfu: 2 });
    expect(await (await openSession(ota)).read(APPLICATION_VERSION)).toBe('2a000000');
  });

  it('answers a request to disconnect, closes the link and starts the application', async () => {
    const ota = await inOtaMode();
    expect(await (await openSession(ota)).control(DISCONNECT)).toBe(0);
    expect(await ota.client.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0213 });
    await ota.target.waitFor('system_boot');
  });

  it('refuses data and a finish before the start, and an unknown command', async () => {
    const { control, acknowledged } = await openSession(await inOtaMode());
    expect([await acknowledged(image()), await control(FINISH), await control(9)]).toEqual([
      0x0481, 0x0481, 0x0484,
    ]);
  });

  it.each([
    ['a corrupt image', withFlippedBit(image()), 0x0480],
    ['another kind of file', Buffer.alloc(300, 'junk'), 0x0484],
  ])('reports %s at once to acknowledged writes, and else at the finish', async (_, file, error) => {
    const { control, acknowledged, unacknowledged } = await openSession(await inOtaMode());
    await control(START);
    expect(await acknowledged(file)).toBe(error);
    await control(START);
    await unacknowledged(file);
    expect(await control(FINISH)).toBe(error);
  });

  it('reports flash that cannot be written with 0x0485', async () => {
    const ota = await inOtaMode();
    const { control, acknowledged } = await openSession(ota);
    await control(START);
    ota.world.addFault({ do: 'flash-error', device: 'd1' });
    expect([await acknowledged(image()), await control(FINISH)]).toEqual([0x0485, 0x0485]);
  });

  it('stays, through resets too, after a broken update, until a good one', async () => {
    const ota = await inOtaMode();
    const broken = await openSession(ota);
    await broken.control(START);
    await broken.acknowledged(image().subarray(0, 400));
    expect(await broken.control(FINISH)).toBe(0x0480);
    await broken.control(DISCONNECT);
    await ota.client.waitFor('le_connection_closed');

    const next = await openSession(ota);
    expect(await next.acknowledged(image().subarray(400))).toBe(0x0481);
    await next.close();
    const { application, entries } = ota.device.chip.hardware.store;
    expect(decodeContents(encodeContents({ application, entries }))).toEqual({ application, entries });
    ota.device.reset();

    const good = await openSession(ota);
    expect(await good.read(APPLICATION_VERSION)).toBe('00000000');
    await good.control(START);
    await good.acknowledged(image());
    await good.control(FINISH);
    expect([...ota.target.take('system_boot'), ...ota.target.take('dfu_boot')]).toEqual([]);
    await good.close();
    expect(ota.target.take('system_boot')).toHaveLength(1);
  });
});

import { describe, expect, it } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { DATABASE, gattLink, H, linked, service, uuid } from '../../support/gatt.ts';
import { statusIn } from '../../support/status.ts';
import { APIS, devices, named } from '../../support/world.ts';

const characteristic = H.plain;
const value = bytes('01');
const byUuid = { service: service(1), uuid: uuid('2a19') };

const PROCEDURES = Object.entries({
  gatt_discover_primary_services: {},
  gatt_discover_primary_services_by_uuid: { uuid: uuid('180f') },
  gatt_find_included_services: { service: service(1) },
  gatt_discover_characteristics: { service: service(1) },
  gatt_discover_characteristics_by_uuid: byUuid,
  gatt_discover_descriptors: { characteristic },
  gatt_read_characteristic_value: { characteristic },
  gatt_read_characteristic_value_from_offset: { characteristic, offset: 1, maxlen: 1 },
  gatt_read_characteristic_value_by_uuid: byUuid,
  gatt_read_multiple_characteristic_values: { characteristic_list: bytes('0100 0200') },
  gatt_read_descriptor_value: { descriptor: H.label },
  gatt_write_characteristic_value: { characteristic, value },
  gatt_write_descriptor_value: { descriptor: H.label, value },
  gatt_prepare_characteristic_value_write: { characteristic, offset: 0, value },
  gatt_prepare_characteristic_value_reliable_write: { characteristic, offset: 0, value },
  gatt_execute_characteristic_value_write: { flags: 1 },
  gatt_set_characteristic_notification: { characteristic: H.stream, flags: 1 },
});

describe.each(APIS)('on %s', (api) => {
  const status = statusIn(api);

  describe('a connection runs one procedure at a time', () => {
    it.each(PROCEDURES)('%s needs it open and idle, and completes once', async (command, params) => {
      const { result, completed, client, world } = await linked({ api });
      expect(await result(command, { ...params, connection: 2 })).toBe(status(0x0101));
      expect([await result(command, params), await result(command, params)]).toEqual([
        0,
        api === '2.13' ? 0x0181 : 0x0005,
      ]);
      expect(await completed()).toBe(0);
      world.advance(1000);
      expect(client.take('gatt_procedure_completed')).toEqual([]);
    });

    it('in each direction, and beside those of other connections', async () => {
      const { hosts } = devices({}, { api, gatt: DATABASE }, { api, gatt: DATABASE });
      const links = [await gattLink(hosts[0], hosts[1]), await gattLink(hosts[0], hosts[2])];
      for (const { start, server, p } of links) {
        await start('gatt_read_characteristic_value', { characteristic });
        await server.call('gatt_read_characteristic_value', { connection: p, characteristic: 11 });
      }
      for (const { completed, server } of links) {
        expect(await completed()).toBe(0);
        expect(await server.waitFor('gatt_characteristic_value')).toMatchObject({
          value: Buffer.from('BLE Device'),
        });
      }
    });
  });

  describe('a link that closes', () => {
    it('ends its procedure without a completion, and leaves the handle idle for the next', async () => {
      const { start, close, client, server, world } = await linked({ api });
      await start('gatt_read_characteristic_value', { characteristic: H.user });
      await close();
      const again = await gattLink(client, server);
      world.advance(31_000);
      expect(client.take('gatt_procedure_completed')).toEqual([]);
      expect(await again.tryRead(H.plain)).toBe(0);
    });

    it('accepts nothing more that it could not send', async () => {
      const { start, result, client } = await linked({ api });
      await start(named(client, 'connection_close'));
      expect(
        await result('gatt_write_characteristic_value_without_response', { characteristic, value }),
      ).toBe(status(0x018f));
    });
  });
});

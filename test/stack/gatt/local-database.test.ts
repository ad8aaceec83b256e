import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { DATABASE, H, linked, localValue, LONG_UUID, setLocalValue, uuid } from '../../support/gatt.ts';
import { statusIn } from '../../support/status.ts';
import { APIS, devices } from '../../support/world.ts';

describe.each(APIS)('on %s', (api) => {
  const status = statusIn(api);

  const alone = () => devices({ api, gatt: DATABASE }).hosts[0];

  describe("the host's own access", () => {
    it('finds the first attribute of a type from a handle on', async () => {
      const host = alone();
      const find = (start, text) => host.attempt('gatt_server_find_attribute', { start, type: uuid(text) });
      expect(await find(0, '2a19')).toEqual({ result: 0, attribute: H.level });
      expect(await find(H.level + 1, '2a19')).toEqual({ result: 0, attribute: H.spareLevel });
      expect(await find(1, LONG_UUID)).toEqual({ result: 0, attribute: H.long });
      expect(await find(H.spareLevel + 1, '2a19')).toEqual({ result: status(0x040a), attribute: 0 });
    });

    it('reads the type of an attribute', async () => {
      const host = alone();
      const typeOf = (attribute) => host.attempt('gatt_server_read_attribute_type', { attribute });
      expect(await typeOf(H.main)).toEqual({ result: 0, type: uuid('2800') });
      expect(await typeOf(H.long)).toEqual({ result: 0, type: uuid(LONG_UUID) });
      expect(await typeOf(0)).toMatchObject({ result: status(0x0401) });
    });

    it('reads at most 253 bytes at a time', async () => {
      const host = alone();
      await setLocalValue(host, H.long, counting(200));
      await setLocalValue(host, H.long, counting(255).subarray(200), 200);
      expect(await localValue(host, H.long)).toEqual(counting(253));
      expect(await localValue(host, H.long, 253)).toEqual(counting(255).subarray(253));
    });

    it('needs no permission, and a reset undoes it', async () => {
      const host = alone();
      for (const id of ['level', 'writeOnly', 'authenticated', 'extraValue']) {
        await setLocalValue(host, H[id], bytes('77'));
        expect(await localValue(host, H[id])).toEqual(bytes('77'));
      }
      await host.reset();
      expect(await localValue(host, H.level)).toEqual(bytes('64'));
    });

    it('notifies nobody of a write', async () => {
      const { subscribe, client, server, world } = await linked({ api });
      await subscribe(H.stream, 1);
      await setLocalValue(server, H.stream, bytes('01'));
      world.advance(500);
      expect(client.take('gatt_characteristic_value')).toEqual([]);
      expect(server.take('gatt_server_attribute_value')).toEqual([]);
    });

    it.each([
      ['an unknown handle', 0x0fff, 0, status(0x0401)],
      ['a user value', H.user, 0, status(0x0188)],
      ['an offset past the end', H.plain, 5, status(0x0407)],
    ])('neither reads nor writes %s', async (_, attribute, offset, result) => {
      const host = alone();
      expect(await host.attempt('gatt_server_read_attribute_value', { attribute, offset })).toMatchObject({
        result,
      });
      expect(
        await host.attempt('gatt_server_write_attribute_value', { attribute, offset, value: bytes('00') }),
      ).toEqual({ result });
    });

    it.each([
      ['a constant', H.constant, status(0x0403)],
      ['a declaration', H.main, status(0x0403)],
      ["a client's configuration", H.stream + 1, status(0x0403)],
      ['the hash', H.database_hash, status(0x0403)],
      ['more than fits', H.level, status(0x040d)],
    ])('does not write %s', async (_, attribute, result) => {
      const params = { attribute, offset: 0, value: bytes('0000') };
      expect(await alone().attempt('gatt_server_write_attribute_value', params)).toEqual({ result });
    });
  });
});

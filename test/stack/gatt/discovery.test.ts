import { describe, expect, it } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { H, HELPER_UUID, linked, LONG_UUID, MAIN_UUID, service, uuid } from '../../support/gatt.ts';
import { statusIn } from '../../support/status.ts';
import { APIS } from '../../support/world.ts';

const MAIN = service(H.main);
const BATTERY = service(H.battery, H.spareLevel);
const found = (events) => events.map((each) => [each.service, each.uuid]);

describe.each(APIS)('on %s', (api) => {
  const status = statusIn(api);

  describe.each([23, 247])('discovery at an MTU of %i', (mtu) => {
    it('lists the visible primary services, the last of them ending at 0xffff', async () => {
      const { collect } = await linked({ api, mtu });
      expect(found(await collect('gatt_service', 'gatt_discover_primary_services'))).toEqual([
        [service(1, 8), uuid('1801')],
        [BATTERY, uuid('180f')],
        [MAIN, uuid(MAIN_UUID)],
      ]);
    });

    it('finds a primary service by its UUID, and succeeds with nothing for any other', async () => {
      const { collect } = await linked({ api, mtu });
      const find = async (text) =>
        found(await collect('gatt_service', 'gatt_discover_primary_services_by_uuid', { uuid: uuid(text) }));
      expect(await find('180f')).toEqual([[BATTERY, uuid('180f')]]);
      expect(await find(MAIN_UUID)).toEqual([[MAIN, uuid(MAIN_UUID)]]);
      expect(await find(HELPER_UUID)).toEqual([]);
      expect(await find('ee00')).toEqual([]);
    });

    it('finds included services with UUIDs of either size', async () => {
      const { collect } = await linked({ api, mtu });
      expect(found(await collect('gatt_service', 'gatt_find_included_services', { service: MAIN }))).toEqual([
        [BATTERY, uuid('180f')],
        [service(H.helper, H.main - 1), uuid(HELPER_UUID)],
      ]);
      expect(await collect('gatt_service', 'gatt_find_included_services', { service: BATTERY })).toEqual([]);
    });

    it('lists the discoverable characteristics of a service by the handles of their values', async () => {
      const { collect } = await linked({ api, mtu });
      const all = await collect('gatt_characteristic', 'gatt_discover_characteristics', { service: MAIN });
      const ids = 'plain long user stream alarm constant writeOnly encrypted authenticated bonded'.split(' ');
      expect(all.map((each) => each.characteristic)).toEqual(ids.map((id) => H[id]));
      expect(all.slice(0, 2)).toMatchObject([
        { properties: 0x8e, uuid: uuid('ff01') },
        { properties: 0x0e, uuid: uuid(LONG_UUID) },
      ]);
    });

    it('finds every characteristic of a service that has a UUID', async () => {
      const { collect } = await linked({ api, mtu });
      const find = async (within, text) => {
        const params = { service: within, uuid: uuid(text) };
        const events = await collect('gatt_characteristic', 'gatt_discover_characteristics_by_uuid', params);
        return events.map((each) => each.characteristic);
      };
      expect(await find(BATTERY, '2a19')).toEqual([H.level, H.spareLevel]);
      expect(await find(MAIN, LONG_UUID)).toEqual([H.long]);
      expect(await find(MAIN, '2a19')).toEqual([]);
    });

    it('lists the descriptors of one characteristic and no further', async () => {
      const { collect } = await linked({ api, mtu });
      const of = (characteristic) =>
        collect('gatt_descriptor', 'gatt_discover_descriptors', { characteristic });
      expect(await of(H.plain)).toMatchObject([
        { descriptor: H.label, uuid: uuid('2901') },
        { descriptor: H.label + 1, uuid: uuid('2900') },
      ]);
      expect(await of(H.stream)).toMatchObject([{ descriptor: H.stream + 1, uuid: uuid('2902') }]);
      for (const bare of [H.long, H.spareLevel, H.undiscoverable, 0xffff]) expect(await of(bare)).toEqual([]);
    });
  });

  describe('a discovery that is wrongly asked for', () => {
    it.each([
      'gatt_discover_primary_services_by_uuid',
      'gatt_discover_characteristics_by_uuid',
      'gatt_read_characteristic_value_by_uuid',
    ])('%s refuses a UUID of another size, and stays idle', async (command) => {
      const { result, tryRead } = await linked({ api });
      const within = command.includes('primary') ? {} : { service: MAIN };
      expect(await result(command, { ...within, uuid: bytes('010203') })).toBe(status(0x0180));
      expect(await tryRead(H.plain)).toBe(0);
    });

    it('completes with Invalid Handle for a service handle that is no range', async () => {
      const { run } = await linked({ api });
      expect(await run('gatt_discover_characteristics', { service: 0 })).toBe(status(0x0401));
      expect(await run('gatt_find_included_services', { service: service(9, 3) })).toBe(status(0x0401));
    });
  });
});

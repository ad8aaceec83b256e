/** The GATT database of OTA mode. */
import { buildTable } from '../../gatt-db/build.ts';
import { Database } from '../../gatt-db/database.ts';
import type { CharacteristicDefinition } from '../../gatt-db/definition.ts';
import { formatUuid, Uuids } from '../../gatt-db/uuid.ts';
import { pack, uint16, uint32 } from '../../radio/base/bytes.ts';

export const OtaUuid = {
  service: '1d14d6ee-fd63-4fa1-bfa4-8f47b42119f0',
  control: 'f7bf3564-fb6d-4e53-88a4-5e37e0326063',
  data: '984227f3-34fc-4045-a5d0-2c581f81a153',
  loaderVersion: '4f4a2368-8cca-451e-bfff-cf0e2ee23e9f',
  otaVersion: '4cc07bcf-0868-4b32-9dad-ba4cc41e5316',
  bootloaderVersion: '25f05c0a-e917-46e9-b2a5-aa2be1245afe',
  applicationVersion: '0d77cc11-4ac1-49f2-bfa9-cd96ac7a92f8',
} as const;

/** Major, minor, patch and build. */
const LOADER_VERSION = pack(...[2, 13, 1, 0].map(uint16));
/** Hosts ask for the bootloader's and the application's versions from 3 on. */
const OTA_VERSION = 3;

/** The id of the control characteristic. The only other one that a client can write is the data. */
export const CONTROL_ID = 'ota_control';

export function otaDatabase(name: Buffer, bootloaderVersion: number, applicationVersion: number): Database {
  const table = buildTable({
    genericAttributeService: true,
    caching: false,
    services: [
      {
        uuid: formatUuid(Uuids.genericAccess),
        characteristics: [
          constant(formatUuid(Uuids.deviceName), name),
          constant(formatUuid(Uuids.appearance), uint16(0)),
        ],
      },
      {
        uuid: OtaUuid.service,
        characteristics: [
          { id: CONTROL_ID, uuid: OtaUuid.control, properties: ['write'], user: true },
          { id: 'ota_data', uuid: OtaUuid.data, properties: ['write', 'writeWithoutResponse'], user: true },
          constant(OtaUuid.loaderVersion, LOADER_VERSION),
          constant(OtaUuid.otaVersion, pack(OTA_VERSION)),
          constant(OtaUuid.bootloaderVersion, uint32(bootloaderVersion)),
          constant(OtaUuid.applicationVersion, uint32(applicationVersion)),
        ],
      },
    ],
  });
  return new Database(table);
}

function constant(uuid: string, value: Buffer): CharacteristicDefinition {
  return { uuid, hex: value.toString('hex'), constant: true };
}

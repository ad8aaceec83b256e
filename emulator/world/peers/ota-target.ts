/** A product that can be updated over the air. A write to its control point restarts it in OTA mode. */
import type { ServiceDefinition } from '../../../gatt-db/definition.ts';
import { uint32 } from '../../../radio/base/bytes.ts';
import { OtaUuid } from '../../../stack/dfu/ota-database.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { AppChip } from '../scripts/app.ts';
import { Appearance, productTable } from './product.ts';
import type { Profile } from './server.ts';

const OTA_MODE = 2;

const OTA: ServiceDefinition = {
  uuid: OtaUuid.service,
  characteristics: [
    { id: 'ota_control', uuid: OtaUuid.control, properties: ['write'], user: true },
    { id: 'application_version', uuid: OtaUuid.applicationVersion, length: 4 },
  ],
};

export function otaTarget(spec: PeerOf<'ota-target'>): Profile {
  return { table: productTable(spec, Appearance.unknown, [OTA]), app: otaTargetApp };
}

function otaTargetApp(chip: AppChip): void {
  chip.log(`runs version ${chip.applicationVersion} of its application`);
  chip.call('gatt_server_write_attribute_value', {
    attribute: chip.handle('application_version'),
    offset: 0,
    value: uint32(chip.applicationVersion),
  });

  let updateRequested = false;
  chip.on('gatt_server_user_write_request', ({ connection, characteristic }) => {
    updateRequested = true;
    chip.attempt('gatt_server_send_user_write_response', { connection, characteristic, att_errorcode: 0 });
    chip.attempt('le_connection_close', { connection });
  });
  chip.on('le_connection_closed', () => {
    if (updateRequested) chip.call('system_reset', { dfu: OTA_MODE });
  });
}

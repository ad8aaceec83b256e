import type { Subscription } from '../../../facts/gatt.ts';
import { localDatabaseHandlers, serverAccessEvents } from '../../common/gatt-server.ts';
import { requireUuid } from '../../common/gatt.ts';
import { GattServerCharacteristicStatusFlag as StatusFlag } from '../messages/enums.ts';
import type { Events, Handlers, Output } from './ncp.ts';

const ALL_CONNECTIONS = 0xff;

export const gattServerHandlers: Handlers<'gatt_server'> = {
  ...localDatabaseHandlers,
  gatt_server_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu: gatt.setMaxMtu(max_mtu) }),
  gatt_server_find_primary_service({ gatt }, { start, uuid }) {
    const { handle, endHandle } = gatt.local.findPrimaryService(requireUuid(uuid), start);
    return { start: handle, end: endHandle };
  },
  gatt_server_send_characteristic_notification: ({ gatt }, { connection, characteristic, value }) => ({
    sent_len:
      connection === ALL_CONNECTIONS
        ? gatt.notifyAllOrNone(characteristic, value)
        : gatt.notify(connection, characteristic, value),
  }),
};

function statusEvent(status_flags: number): (output: Output, subscription: Subscription) => void {
  return (output, { connection, characteristic, configuration }) =>
    output.emit('gatt_server_characteristic_status', {
      connection,
      characteristic,
      status_flags,
      client_config_flags: configuration,
    });
}

export const gattServerEvents: Events = {
  ...serverAccessEvents,
  subscriptionChanged: statusEvent(StatusFlag.client_config),
  indicationConfirmed: statusEvent(StatusFlag.confirmation),
  indicationTimedOut: (output, { connection }, why) =>
    output.emit('gatt_procedure_completed', { connection, result: output.result('bearer-timed-out') }, why),
};

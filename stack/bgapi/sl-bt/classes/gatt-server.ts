import { Uuids } from '../../../../gatt-db/uuid.ts';
import { Refusal } from '../../../core/refusal.ts';
import type { Subscription } from '../../../facts/gatt.ts';
import { describeAttribute } from '../../../gatt/server/local-database.ts';
import type { Method } from '../../../gatt/server/notifier.ts';
import { localDatabaseHandlers, serverAccessEvents } from '../../common/gatt-server.ts';
import { requireUuid } from '../../common/gatt.ts';
import { MAX_RETURNED_BYTES } from '../../frame.ts';
import { GattServerCharacteristicStatusFlag as StatusFlag } from '../../v2/messages/enums.ts';
import type { CommandParams } from '../messages/index.ts';
import { definedBits, flagsOf } from './gattdb-flags.ts';
import type { Events, Handlers, Ncp, Output } from './ncp.ts';

const IGNORE_CCCD = 0x01;

/** From 10.0 a value's length takes two bytes of a message, where it took one. */
export function extraLengthBytes(output: Output): number {
  return output.since('10.0') ? 1 : 0;
}

type SendParams = CommandParams<'gatt_server_send_notification'> & { readonly options?: number };

function sendHandler(method: Method): (ncp: Ncp, params: SendParams) => void {
  return ({ gatt, context }, { connection, characteristic, value, options = 0 }) => {
    const ignoresSubscription = definedBits(context, 'options', options, IGNORE_CCCD) !== 0;
    gatt.notify(connection, characteristic, value, { method, ignoresSubscription });
  };
}

export const gattServerHandlers: Handlers<'gatt_server'> = {
  ...localDatabaseHandlers,
  gatt_server_set_max_mtu: ({ gatt }, { max_mtu }) => ({ max_mtu_out: gatt.setMaxMtu(max_mtu) }),

  gatt_server_find_primary_service({ gatt }, { start, uuid }) {
    const { handle, endHandle } = gatt.local.findPrimaryService(requireUuid(uuid), start);
    return { start_out: handle, end_out: endHandle };
  },
  gatt_server_read_attribute_value: ({ gatt, output }, { attribute, offset }) => ({
    value: gatt.local.read(attribute, offset).subarray(0, MAX_RETURNED_BYTES - extraLengthBytes(output)),
  }),
  gatt_server_read_attribute_properties({ gatt: { local } }, { attribute: handle }) {
    const attribute = local.named(handle);
    return {
      ...flagsOf(attribute, local.database),
      len: local.valueOf(attribute).length,
      max_writable_len: local.isWritable(attribute) ? attribute.maxLength : 0,
    };
  },

  gatt_server_send_notification: sendHandler('notification'),
  gatt_server_send_notification_with_options: sendHandler('notification'),
  gatt_server_send_indication: sendHandler('indication'),
  gatt_server_send_indication_with_options: sendHandler('indication'),
  gatt_server_notify_all: ({ gatt }, { characteristic, value }) =>
    gatt.notifyThoseReady(characteristic, value),

  gatt_server_send_user_prepare_write_response(
    { gatt },
    { connection, characteristic, att_errorcode, offset, value },
  ) {
    gatt.server(connection).userRequests.answer('prepare', characteristic, att_errorcode, value, offset);
  },

  gatt_server_read_client_configuration({ gatt }, { connection, characteristic }) {
    const { client } = gatt.server(connection);
    const attribute = gatt.local.at(characteristic);
    if (!gatt.local.database.descriptorOf(characteristic, Uuids.clientConfiguration)) {
      const why = `${describeAttribute(attribute)} is not the value of a characteristic with a client configuration`;
      throw new Refusal('invalid-parameter', why);
    }
    return { client_config_flags: client.subscription(characteristic) };
  },
  gatt_server_read_client_supported_features: ({ gatt }, { connection }) => ({
    client_features: gatt.server(connection).client.features,
  }),
};

function statusEvent(status_flags: number): (output: Output, subscription: Subscription) => void {
  return (output, { connection, characteristic, configuration, descriptor }) =>
    output.emit('gatt_server_characteristic_status', {
      connection,
      characteristic,
      status_flags,
      client_config_flags: configuration,
      client_config: descriptor,
    });
}

export const gattServerEvents: Events = {
  ...serverAccessEvents,
  subscriptionChanged: statusEvent(StatusFlag.client_config),
  indicationConfirmed: statusEvent(StatusFlag.confirmation),
  indicationTimedOut: (output, { connection }, why) =>
    output.emit('gatt_server_indication_timeout', { connection }, why),
  notificationDelivered: (output, { connection }) =>
    output.emit('gatt_server_notification_tx_completed', { connection, count: 1 }),
};

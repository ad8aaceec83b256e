import type { CommandOfClass } from '../declaration.ts';
import { MAX_RETURNED_BYTES } from '../frame.ts';
import type { EventName, V2Api } from '../v2/messages/index.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

type ServerCommand = Exclude<
  CommandOfClass<V2Api, 'gatt_server'>,
  | 'gatt_server_set_max_mtu'
  | 'gatt_server_find_primary_service'
  | 'gatt_server_send_characteristic_notification'
>;
type ServerEvent = Exclude<Extract<EventName, `gatt_server_${string}`>, 'gatt_server_characteristic_status'>;

export const localDatabaseHandlers: CommonHandlers<ServerCommand> = {
  gatt_server_get_mtu: ({ gatt }, { connection }) => ({ mtu: gatt.server(connection).bearer.mtu }),

  gatt_server_find_attribute: ({ gatt }, { start, type }) => ({
    attribute: gatt.local.find(type, start).handle,
  }),
  gatt_server_read_attribute_type: ({ gatt }, { attribute }) => ({ type: gatt.local.named(attribute).type }),
  gatt_server_read_attribute_value: ({ gatt }, { attribute, offset }) => ({
    value: gatt.local.read(attribute, offset).subarray(0, MAX_RETURNED_BYTES),
  }),
  gatt_server_write_attribute_value: ({ gatt }, { attribute, offset, value }) =>
    gatt.local.write(attribute, offset, value),

  gatt_server_send_user_read_response: ({ gatt }, { connection, characteristic, att_errorcode, value }) => ({
    sent_len: gatt.server(connection).userRequests.answer('read', characteristic, att_errorcode, value),
  }),
  gatt_server_send_user_write_response({ gatt }, { connection, characteristic, att_errorcode }) {
    gatt.server(connection).userRequests.answer('write', characteristic, att_errorcode);
  },

  gatt_server_set_capabilities({ gatt, context }, { caps, reserved }) {
    if (reserved !== 0) context.mistake('reserved-value', `reserved is ${reserved}, but must be 0`);
    gatt.setCapabilities(caps === 0 ? context.database.defaultCapabilities : caps);
  },
  gatt_server_enable_capabilities: ({ gatt, context }, { caps }) =>
    gatt.setCapabilities(context.database.enabledCapabilities | caps),
  gatt_server_disable_capabilities: ({ gatt, context }, { caps }) =>
    gatt.setCapabilities(context.database.enabledCapabilities & ~caps),
  gatt_server_get_enabled_capabilities: ({ context }) => ({ caps: context.database.enabledCapabilities }),
};

export const serverAccessEvents: CommonEvents<ServerEvent> = {
  attributeWritten: (output, { connection, handle, opcode, offset, value }) =>
    output.emit('gatt_server_attribute_value', {
      attribute: handle,
      connection,
      att_opcode: opcode,
      offset,
      value,
    }),
  userReadRequested: (output, { connection, handle, opcode, offset }) =>
    output.emit('gatt_server_user_read_request', {
      connection,
      characteristic: handle,
      att_opcode: opcode,
      offset,
    }),
  userWriteRequested: (output, { connection, handle, opcode, offset, value }) =>
    output.emit('gatt_server_user_write_request', {
      characteristic: handle,
      connection,
      att_opcode: opcode,
      offset,
      value,
    }),
  queuedWritesExecuted: (output, { connection, cause }, why) =>
    output.emit('gatt_server_execute_write_completed', { connection, result: output.result(cause) }, why),
};

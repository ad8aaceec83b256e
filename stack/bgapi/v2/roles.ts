import type { MessageRoles, Request } from '../dialect.ts';
import { GattAttOpcode } from './messages/enums.ts';
import type { CommandName, EventName } from './messages/index.ts';
import { results } from './messages/results.ts';

/** If only some events of a name ask for an answer, `opcode` is their `att_opcode`. */
const REQUESTS: Readonly<Record<string, Request & { readonly opcode?: number }>> = {
  gatt_characteristic_value: {
    rule: 'unconfirmed-indication',
    answer: 'gatt_send_characteristic_confirmation',
    opcode: GattAttOpcode.handle_value_indication,
  },
  gatt_server_user_read_request: {
    rule: 'unanswered-user-request',
    answer: 'gatt_server_send_user_read_response',
  },
  gatt_server_user_write_request: {
    rule: 'unanswered-user-request',
    answer: 'gatt_server_send_user_write_response',
    opcode: GattAttOpcode.write_request,
  },
  sm_passkey_request: { rule: 'unanswered-pairing-request', answer: 'sm_enter_passkey' },
  sm_confirm_passkey: { rule: 'unanswered-pairing-request', answer: 'sm_passkey_confirm' },
  sm_confirm_bonding: { rule: 'unanswered-pairing-request', answer: 'sm_bonding_confirm' },
};

export const roles: MessageRoles = {
  reset: { kind: 'command', name: 'system_reset', params: { dfu: 0 } },
  deleteBonds: { kind: 'command', name: 'sm_delete_bondings', params: {} },
  resets: new Set<CommandName>(['system_reset', 'dfu_reset']),
  needBuffers: new Set<CommandName>([
    'gatt_write_characteristic_value_without_response',
    'gatt_server_send_characteristic_notification',
  ]),
  writeFlash: new Set<CommandName>([
    'flash_ps_save',
    'flash_ps_erase',
    'flash_ps_erase_all',
    'system_set_identity_address',
  ]),
  saveKey: 'flash_ps_save',

  boot: 'system_boot',
  linkOpened: 'le_connection_opened',
  linkClosed: 'le_connection_closed',
  pairingFailed: 'sm_bonding_failed',
  openHandles: new Set<EventName>(['system_boot', 'le_connection_opened', 'sync_opened']),
  scanReports: new Set<EventName>(['le_gap_scan_response', 'le_gap_extended_scan_response']),
  lastingResults: new Set([
    results.invalid_conn_handle,
    results.invalid_param,
    results.not_implemented,
    results.invalid_command,
    results.command_too_long,
    results.not_supported,
    results.invalid_sync_handle,
    results.invalid_command_parameters,
    results.invalid_handle,
    results.invalid_offset,
    results.invalid_att_length,
    results.user_attribute,
    results.ps_store_full,
  ]),

  app: {
    command: { name: 'user_message_to_target', field: 'data', responseField: 'data' },
    message: { name: 'user_message_to_host', field: 'data' },
    signal: { name: 'system_external_signal', field: 'extsignals' },
    awake: 'system_awake',
  },

  isGatt: (message) => message.startsWith('gatt_'),

  requestIn({ name, params }) {
    const request = REQUESTS[name];
    return request?.opcode === undefined || request.opcode === params.att_opcode ? request : undefined;
  },
};

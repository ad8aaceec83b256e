import { commonRoles } from '../common/roles.ts';
import type { MessageRoles } from '../dialect.ts';
import type { CommandName, EventName } from './messages/index.ts';
import { results } from './messages/results.ts';

export const roles: MessageRoles = {
  ...commonRoles({
    writeFlash: new Set<CommandName>([
      'flash_ps_save',
      'flash_ps_erase',
      'flash_ps_erase_all',
      'system_set_identity_address',
    ]),
    needBuffers: new Set<CommandName>([
      'gatt_write_characteristic_value_without_response',
      'gatt_server_send_characteristic_notification',
    ]),
  }),
  reset: { kind: 'command', name: 'system_reset', params: { dfu: 0 } },

  resets: new Set<CommandName>(['system_reset', 'dfu_reset']),
  connects: new Set<CommandName>(['le_gap_connect', 'le_gap_open']),
  saveKey: 'flash_ps_save',

  linkOpened: 'le_connection_opened',
  linkClosed: 'le_connection_closed',

  openHandles: new Set<EventName>(['system_boot', 'le_connection_opened', 'sync_opened']),
  scanReports: new Set<EventName>(['le_gap_scan_response', 'le_gap_extended_scan_response']),
  periodicReports: new Set<EventName>([
    'sync_data',
    'cte_receiver_iq_report',
    'cte_receiver_connectionless_iq_report',
    'cte_receiver_dtm_iq_report',
    'cte_receiver_silabs_iq_report',
  ]),
  permanentErrors: new Set([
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
};

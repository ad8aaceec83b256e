import { opcodeOf } from '../../gatt/att/pdus.ts';
import { commonRoles } from '../common/roles.ts';
import type { MessageRoles } from '../dialect.ts';
import { isAtLeast } from '../versions.ts';
import type { CommandName, EventName } from './messages/index.ts';
import { results } from './messages/results.ts';

export function rolesAt(release: string): MessageRoles {
  return {
    ...commonRoles({
      writeFlash: new Set<CommandName>([
        'nvm_save',
        'nvm_erase',
        'nvm_erase_all',
        'system_set_identity_address',
      ]),
      needBuffers: new Set<CommandName>([
        'gatt_write_characteristic_value_without_response',
        'gatt_server_send_notification',
        'gatt_server_send_notification_with_options',
        'gatt_server_send_indication',
        'gatt_server_send_indication_with_options',
        'gatt_server_notify_all',
        'l2cap_channel_send_data',
      ]),
      moreRequests: {
        [opcodeOf({ name: 'prepare_write_request' })]: {
          rule: 'unanswered-user-request',
          answer: 'gatt_server_send_user_prepare_write_response',
        },
        [opcodeOf({ name: 'execute_write_request' })]: {
          rule: 'unanswered-user-request',
          answer: 'gatt_server_send_user_write_response',
        },
      },
    }),
    reset: isAtLeast(release, '8.0')
      ? { kind: 'command', name: 'system_reboot', params: {} }
      : { kind: 'command', name: 'system_reset', params: { dfu: 0 } },
    resets: new Set<CommandName>(['system_reboot', 'system_reset', 'user_reset_to_dfu', 'dfu_reset']),
    connects: new Set<CommandName>(['connection_open']),
    saveKey: 'nvm_save',

    linkOpened: 'connection_opened',
    linkClosed: 'connection_closed',
    openHandles: new Set<EventName>([
      'system_boot',
      'connection_opened',
      'sync_opened',
      'periodic_sync_opened',
      'pawr_sync_opened',
    ]),
    scanReports: new Set<EventName>([
      'scanner_scan_report',
      'scanner_legacy_advertisement_report',
      'scanner_extended_advertisement_report',
    ]),
    periodicReports: new Set<EventName>([
      'sync_data',
      'periodic_sync_report',
      'pawr_sync_subevent_report',
      'pawr_advertiser_subevent_data_request',
      'pawr_advertiser_response_report',
      'cte_receiver_connection_iq_report',
      'cte_receiver_connectionless_iq_report',
      'cte_receiver_dtm_iq_report',
      'cte_receiver_silabs_iq_report',
      'connection_analyzer_report',
    ]),
    permanentErrors: new Set([
      results.invalid_handle,
      results.invalid_parameter,
      results.invalid_type,
      results.not_supported,
      results.not_available,
      results.command_too_long,
      results.bt_invalid_sync_handle,
      results.bt_ps_store_full,
      results.bt_ctrl_invalid_command_parameters,
      results.bt_att_invalid_handle,
      results.bt_att_invalid_offset,
      results.bt_att_invalid_att_length,
    ]),

    app: {
      command: { name: 'user_message_to_target', field: 'data', responseField: 'response' },
      message: { name: 'user_message_to_host', field: 'message' },
      signal: { name: 'system_external_signal', field: 'extsignals' },
      awake: 'system_awake',
    },
  };
}

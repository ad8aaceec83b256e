/** Every event of BGAPI 2.13: its class, id and parameters. */
import { event } from '../../declaration.ts';

// prettier-ignore
export const events = {
  cte_receiver_iq_report: event('cte_receiver', 0x00, { status: 'errorcode', packet_type: 'uint8', handle: 'uint8', phy: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', completeness: 'uint8', samples: 'uint8array' }, { variants: [{ since: '2.13.6', params: { status: 'errorcode', handle: 'uint8', phy: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' } }] }),

  dfu_boot: event('dfu', 0x00, { version: 'uint32' }),
  dfu_boot_failure: event('dfu', 0x01, { reason: 'errorcode' }),

  gatt_mtu_exchanged: event('gatt', 0x00, { connection: 'uint8', mtu: 'uint16' }),
  gatt_service: event('gatt', 0x01, { connection: 'uint8', service: 'uint32', uuid: 'uint8array' }),
  gatt_characteristic: event('gatt', 0x02, { connection: 'uint8', characteristic: 'uint16', properties: 'uint8', uuid: 'uint8array' }),
  gatt_descriptor: event('gatt', 0x03, { connection: 'uint8', descriptor: 'uint16', uuid: 'uint8array' }),
  gatt_characteristic_value: event('gatt', 0x04, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }),
  gatt_descriptor_value: event('gatt', 0x05, { connection: 'uint8', descriptor: 'uint16', offset: 'uint16', value: 'uint8array' }),
  gatt_procedure_completed: event('gatt', 0x06, { connection: 'uint8', result: 'errorcode' }),

  gatt_server_attribute_value: event('gatt_server', 0x00, { connection: 'uint8', attribute: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }),
  gatt_server_user_read_request: event('gatt_server', 0x01, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16' }),
  gatt_server_user_write_request: event('gatt_server', 0x02, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }),
  gatt_server_characteristic_status: event('gatt_server', 0x03, { connection: 'uint8', characteristic: 'uint16', status_flags: 'uint8', client_config_flags: 'uint16' }),
  gatt_server_execute_write_completed: event('gatt_server', 0x04, { connection: 'uint8', result: 'errorcode' }),

  hardware_soft_timer: event('hardware', 0x00, { handle: 'uint8' }),

  le_connection_opened: event('le_connection', 0x00, { address: 'bd_addr', address_type: 'uint8', master: 'uint8', connection: 'uint8', bonding: 'uint8', advertiser: 'uint8' }),
  le_connection_closed: event('le_connection', 0x01, { reason: 'errorcode', connection: 'uint8' }),
  le_connection_parameters: event('le_connection', 0x02, { connection: 'uint8', interval: 'uint16', latency: 'uint16', timeout: 'uint16', security_mode: 'uint8', txsize: 'uint16' }),
  le_connection_rssi: event('le_connection', 0x03, { connection: 'uint8', status: 'uint8', rssi: 'int8' }),
  le_connection_phy_status: event('le_connection', 0x04, { connection: 'uint8', phy: 'uint8' }),

  le_gap_scan_response: event('le_gap', 0x00, { rssi: 'int8', packet_type: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8', data: 'uint8array' }),
  le_gap_adv_timeout: event('le_gap', 0x01, { handle: 'uint8' }),
  le_gap_scan_request: event('le_gap', 0x02, { handle: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8' }),
  le_gap_extended_scan_response: event('le_gap', 0x04, { packet_type: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8', primary_phy: 'uint8', secondary_phy: 'uint8', adv_sid: 'uint8', tx_power: 'int8', rssi: 'int8', channel: 'uint8', periodic_interval: 'uint16', data: 'uint8array' }),

  sm_passkey_display: event('sm', 0x00, { connection: 'uint8', passkey: 'uint32' }),
  sm_passkey_request: event('sm', 0x01, { connection: 'uint8' }),
  sm_confirm_passkey: event('sm', 0x02, { connection: 'uint8', passkey: 'uint32' }),
  sm_bonded: event('sm', 0x03, { connection: 'uint8', bonding: 'uint8' }),
  sm_bonding_failed: event('sm', 0x04, { connection: 'uint8', reason: 'errorcode' }),
  sm_list_bonding_entry: event('sm', 0x05, { bonding: 'uint8', address: 'bd_addr', address_type: 'uint8' }),
  sm_list_all_bondings_complete: event('sm', 0x06, {}),
  sm_confirm_bonding: event('sm', 0x09, { connection: 'uint8', bonding_handle: 'int8' }),

  sync_opened: event('sync', 0x00, { sync: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16' }),
  sync_closed: event('sync', 0x01, { reason: 'errorcode', sync: 'uint8' }),
  sync_data: event('sync', 0x02, { sync: 'uint8', tx_power: 'int8', rssi: 'int8', data_status: 'uint8', data: 'uint8array' }),

  system_boot: event('system', 0x00, { major: 'uint16', minor: 'uint16', patch: 'uint16', build: 'uint16', bootloader: 'uint32', hw: 'uint16', hash: 'uint32' }),
  system_external_signal: event('system', 0x03, { extsignals: 'uint32' }),
  system_awake: event('system', 0x04, {}),
  system_hardware_error: event('system', 0x05, { status: 'errorcode' }),
  system_error: event('system', 0x06, { reason: 'errorcode', data: 'uint8array' }),

  test_dtm_completed: event('test', 0x00, { result: 'errorcode', number_of_packets: 'uint16' }),

  user_message_to_host: event('user', 0x00, { data: 'uint8array' }),
};

/** Every event of sl_bt from 3.3 to 11.0: its class, id and parameters, as 9.0 has it, and its history. */
import { event } from '../../declaration.ts';

// prettier-ignore
export const events = {
  advertiser_timeout: event('advertiser', 0x01, { handle: 'uint8' }),
  advertiser_scan_request: event('advertiser', 0x02, { handle: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8' }),

  connection_opened: event('connection', 0x00, { address: 'bd_addr', address_type: 'uint8', role: 'uint8', connection: 'uint8', bonding: 'uint8', advertiser: 'uint8', sync: 'uint16' }, { variants: [{ until: '5.1.4', params: { address: 'bd_addr', address_type: 'uint8', master: 'uint8', connection: 'uint8', bonding: 'uint8', advertiser: 'uint8' } }] }),
  connection_closed: event('connection', 0x01, { reason: 'errorcode', connection: 'uint8' }),
  connection_parameters: event('connection', 0x02, { connection: 'uint8', interval: 'uint16', latency: 'uint16', timeout: 'uint16', security_mode: 'uint8' }, { variants: [{ until: '8.2.0', params: { connection: 'uint8', interval: 'uint16', latency: 'uint16', timeout: 'uint16', security_mode: 'uint8', txsize: 'uint16' } }] }),
  connection_rssi: event('connection', 0x03, { connection: 'uint8', status: 'uint8', rssi: 'int8' }, { until: '8.2.0' }),
  connection_phy_status: event('connection', 0x04, { connection: 'uint8', phy: 'uint8' }),
  connection_get_remote_tx_power_completed: event('connection', 0x05, { status: 'errorcode', connection: 'uint8', phy: 'uint8', power_level: 'int8', flags: 'uint8', delta: 'int8' }),
  connection_tx_power: event('connection', 0x06, { connection: 'uint8', phy: 'uint8', power_level: 'int8', flags: 'uint8', delta: 'int8' }),
  connection_remote_tx_power: event('connection', 0x07, { connection: 'uint8', phy: 'uint8', power_level: 'int8', flags: 'uint8', delta: 'int8' }),
  connection_remote_used_features: event('connection', 0x08, { connection: 'uint8', features: 'uint8array' }),
  connection_data_length: event('connection', 0x09, { connection: 'uint8', tx_data_len: 'uint16', tx_time_us: 'uint16', rx_data_len: 'uint16', rx_time_us: 'uint16' }, { since: '6.0.0' }),
  connection_statistics: event('connection', 0x0a, { connection: 'uint8', rssi_min: 'int8', rssi_max: 'int8', num_total_connection_events: 'uint32', num_missed_connection_events: 'uint32', num_successful_connection_events: 'uint32', num_crc_errors: 'uint32' }, { since: '6.2.0' }),
  connection_request_subrate_failed: event('connection', 0x0d, { connection: 'uint8', result: 'errorcode' }, { since: '9.0.0' }),
  connection_subrate_changed: event('connection', 0x0e, { connection: 'uint8', subrate_factor: 'uint16', latency: 'uint16', continuation_number: 'uint16', timeout: 'uint16' }, { since: '9.0.0' }),
  connection_channel_classification: event('connection', 0x0f, { connection: 'uint8', classification_map: 'bytes10' }, { since: '11.0.1' }),
  connection_set_parameters_failed: event('connection', 0x10, { connection: 'uint8' }, { since: '7.0.0' }),

  connection_analyzer_report: event('connection_analyzer', 0x00, { analyzer: 'uint8', central_rssi: 'int8', peripheral_rssi: 'int8' }, { since: '7.0.0' }),
  connection_analyzer_completed: event('connection_analyzer', 0x01, { analyzer: 'uint8', reason: 'errorcode' }, { since: '7.0.0' }),

  cs_security_enable_complete: event('cs', 0x00, { connection: 'uint8' }, { since: '6.0.0' }),
  cs_config_complete: event('cs', 0x01, { connection: 'uint8', config_id: 'uint8', status: 'errorcode', config_state: 'uint8', main_mode_type: 'uint8', sub_mode_type: 'uint8', min_main_mode_steps: 'uint8', max_main_mode_steps: 'uint8', main_mode_repetition: 'uint8', mode_calibration_steps: 'uint8', role: 'uint8', rtt_type: 'uint8', cs_sync_phy: 'uint8', channel_map: 'bytes10', channel_map_repetition: 'uint8', channel_selection_type: 'uint8', ch3c_shape: 'uint8', ch3c_jump: 'uint8', reserved: 'uint8', t_ip1_time: 'uint8', t_ip2_time: 'uint8', t_fcs_time: 'uint8', t_pm_time: 'uint8' }, { since: '6.0.0', variants: [{ since: '6.0.0', until: '6.3.0', params: { connection: 'uint8', config_id: 'uint8', status: 'errorcode', config_state: 'uint8', main_mode_type: 'uint8', sub_mode_type: 'uint8', min_main_mode_steps: 'uint8', max_main_mode_steps: 'uint8', main_mode_repetition: 'uint8', mode_calibration_steps: 'uint8', role: 'uint8', rtt_type: 'uint8', cs_sync_phy: 'uint8', channel_map: 'bytes10', channel_map_repetition: 'uint8', channel_selection_type: 'uint8', ch3c_shape: 'uint8', ch3c_jump: 'uint8', companion_signal_enable: 'uint8' } }] }),
  cs_procedure_enable_complete: event('cs', 0x02, { connection: 'uint8', config_id: 'uint8', status: 'errorcode', state: 'uint8', antenna_config: 'uint8', tx_power: 'int8', subevent_len: 'uint32', subevents_per_event: 'uint8', subevent_interval: 'uint16', event_interval: 'uint16', procedure_interval: 'uint16', procedure_count: 'uint16', max_procedure_len: 'uint16' }, { since: '6.0.0', variants: [{ since: '6.0.0', until: '8.2.0', params: { connection: 'uint8', config_id: 'uint8', status: 'errorcode', state: 'uint8', antenna_config: 'uint8', tx_power: 'int8', subevent_len: 'uint32', subevents_per_interval: 'uint8', subevent_interval: 'uint16', event_interval: 'uint16', procedure_interval: 'uint16', procedure_count: 'uint16' } }] }),
  cs_result: event('cs', 0x03, { connection: 'uint8', config_id: 'uint8', start_acl_conn_event: 'uint16', procedure_counter: 'uint16', frequency_compensation: 'int16', reference_power_level: 'int8', procedure_done_status: 'uint8', subevent_done_status: 'uint8', abort_reason: 'uint8', num_antenna_paths: 'uint8', num_steps: 'uint8', data: 'uint8array' }, { since: '6.0.0', variants: [{ since: '6.0.0', until: '8.2.0', params: { connection: 'uint8', config_id: 'uint8', start_acl_conn_event: 'uint16', procedure_counter: 'uint16', frequency_compensation: 'int16', procedure_done_status: 'uint8', subevent_done_status: 'uint8', abort_reason: 'uint8', reference_power_level: 'int8', num_antenna_paths: 'uint8', num_steps: 'uint8', data: 'uint8array' } }] }),
  cs_read_remote_supported_capabilities_complete: event('cs', 0x04, { connection: 'uint8', status: 'errorcode', num_config: 'uint8', max_consecutive_procedures: 'uint16', num_antennas: 'uint8', max_antenna_paths: 'uint8', roles: 'uint8', modes: 'uint8', rtt_capability: 'uint8', rtt_aa_only: 'uint8', rtt_sounding: 'uint8', rtt_random_payload: 'uint8', cs_sync_phys: 'uint8', subfeatures: 'uint16', t_ip1_times: 'uint16', t_ip2_times: 'uint16', t_fcs_times: 'uint16', t_pm_times: 'uint16', t_sw_times: 'uint8', tx_snr_capability: 'uint8' }, { since: '8.0.0', variants: [{ since: '11.0.1', params: { connection: 'uint8', status: 'errorcode', num_config: 'uint8', max_consecutive_procedures: 'uint16', num_antennas: 'uint8', max_antenna_paths: 'uint8', roles: 'uint8', modes: 'uint8', rtt_capability: 'uint8', rtt_aa_only: 'uint8', rtt_sounding: 'uint8', rtt_random_payload: 'uint8', nadm_sounding_capability: 'uint16', nadm_random_capability: 'uint16', cs_sync_phys: 'uint8', subfeatures: 'uint16', t_ip1_times: 'uint16', t_ip2_times: 'uint16', t_fcs_times: 'uint16', t_pm_times: 'uint16', t_sw_times: 'uint8', tx_snr_capability: 'uint8' } }] }),
  cs_result_continue: event('cs', 0x05, { connection: 'uint8', config_id: 'uint8', procedure_done_status: 'uint8', subevent_done_status: 'uint8', abort_reason: 'uint8', num_antenna_paths: 'uint8', num_steps: 'uint8', data: 'uint8array' }, { since: '9.0.0' }),

  cs_test_end_completed: event('cs_test', 0x00, { status: 'errorcode' }, { since: '9.0.0' }),

  cte_receiver_connection_iq_report: event('cte_receiver', 0x00, { status: 'errorcode', connection: 'uint8', phy: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' }),
  cte_receiver_connectionless_iq_report: event('cte_receiver', 0x01, { status: 'errorcode', sync: 'uint16', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' }),
  cte_receiver_dtm_iq_report: event('cte_receiver', 0x02, { status: 'errorcode', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' }),
  cte_receiver_silabs_iq_report: event('cte_receiver', 0x03, { status: 'errorcode', address: 'bd_addr', address_type: 'uint8', phy: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', packet_counter: 'uint16', samples: 'uint8array' }),

  dfu_boot: event('dfu', 0x00, { version: 'uint32' }),
  dfu_boot_failure: event('dfu', 0x01, { reason: 'errorcode' }),

  external_bondingdb_data_request: event('external_bondingdb', 0x00, { connection: 'uint8', type: 'uint8' }, { since: '5.0.0' }),
  external_bondingdb_data: event('external_bondingdb', 0x01, { connection: 'uint8', type: 'uint8', data: 'uint8array' }, { since: '5.0.0' }),
  external_bondingdb_data_ready: event('external_bondingdb', 0x02, { connection: 'uint8' }, { since: '5.0.0' }),
  external_bondingdb_local_irk_request: event('external_bondingdb', 0x03, {}, { since: '10.1.1' }),
  external_bondingdb_local_irk: event('external_bondingdb', 0x04, { data: 'uint8array' }, { since: '10.1.1' }),

  gatt_mtu_exchanged: event('gatt', 0x00, { connection: 'uint8', mtu: 'uint16' }),
  gatt_service: event('gatt', 0x01, { connection: 'uint8', service: 'uint32', uuid: 'uint8array' }),
  gatt_characteristic: event('gatt', 0x02, { connection: 'uint8', characteristic: 'uint16', properties: 'uint8', uuid: 'uint8array' }),
  gatt_descriptor: event('gatt', 0x03, { connection: 'uint8', descriptor: 'uint16', uuid: 'uint8array' }),
  gatt_characteristic_value: event('gatt', 0x04, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }, { variants: [{ since: '10.1.1', id: 0x07, params: { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint16array' } }] }),
  gatt_descriptor_value: event('gatt', 0x05, { connection: 'uint8', descriptor: 'uint16', offset: 'uint16', value: 'uint8array' }, { variants: [{ since: '10.1.1', id: 0x08, params: { connection: 'uint8', descriptor: 'uint16', offset: 'uint16', value: 'uint16array' } }] }),
  gatt_procedure_completed: event('gatt', 0x06, { connection: 'uint8', result: 'errorcode' }),

  gatt_server_attribute_value: event('gatt_server', 0x00, { connection: 'uint8', attribute: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }, { variants: [{ since: '10.1.1', id: 0x07, params: { connection: 'uint8', attribute: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint16array' } }] }),
  gatt_server_user_read_request: event('gatt_server', 0x01, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16' }),
  gatt_server_user_write_request: event('gatt_server', 0x02, { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint8array' }, { variants: [{ since: '10.1.1', id: 0x08, params: { connection: 'uint8', characteristic: 'uint16', att_opcode: 'uint8', offset: 'uint16', value: 'uint16array' } }] }),
  gatt_server_characteristic_status: event('gatt_server', 0x03, { connection: 'uint8', characteristic: 'uint16', status_flags: 'uint8', client_config_flags: 'uint16', client_config: 'uint16' }),
  gatt_server_execute_write_completed: event('gatt_server', 0x04, { connection: 'uint8', result: 'errorcode' }),
  gatt_server_indication_timeout: event('gatt_server', 0x05, { connection: 'uint8' }),
  gatt_server_notification_tx_completed: event('gatt_server', 0x06, { connection: 'uint8', count: 'uint8' }, { since: '6.0.0' }),

  l2cap_coc_connection_request: event('l2cap', 0x01, { connection: 'uint8', le_psm: 'uint16', source_cid: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16', flags: 'uint8', encryption_key_size: 'uint8' }, { until: '3.3.2' }),
  l2cap_le_channel_open_request: event('l2cap', 0x01, { connection: 'uint8', spsm: 'uint16', cid: 'uint16', max_sdu: 'uint16', max_pdu: 'uint16', credit: 'uint16', remote_cid: 'uint16' }, { since: '4.0.0', variants: [{ since: '4.0.0', until: '5.1.4', params: { connection: 'uint8', spsm: 'uint16', cid: 'uint16', max_sdu: 'uint16', max_pdu: 'uint16', credit: 'uint16' } }] }),
  l2cap_coc_connection_response: event('l2cap', 0x02, { connection: 'uint8', destination_cid: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16', l2cap_errorcode: 'uint16' }, { until: '3.3.2' }),
  l2cap_le_channel_open_response: event('l2cap', 0x02, { connection: 'uint8', cid: 'uint16', max_sdu: 'uint16', max_pdu: 'uint16', credit: 'uint16', errorcode: 'uint16', remote_cid: 'uint16' }, { since: '4.0.0', variants: [{ since: '4.0.0', until: '5.1.4', params: { connection: 'uint8', cid: 'uint16', max_sdu: 'uint16', max_pdu: 'uint16', credit: 'uint16', errorcode: 'uint16' } }] }),
  l2cap_channel_data: event('l2cap', 0x03, { connection: 'uint8', cid: 'uint16', data: 'uint8array' }, { since: '4.0.0' }),
  l2cap_coc_le_flow_control_credit: event('l2cap', 0x03, { connection: 'uint8', cid: 'uint16', credits: 'uint16' }, { until: '3.3.2' }),
  l2cap_channel_credit: event('l2cap', 0x04, { connection: 'uint8', cid: 'uint16', credit: 'uint16' }, { since: '4.0.0' }),
  l2cap_coc_channel_disconnected: event('l2cap', 0x04, { connection: 'uint8', cid: 'uint16', reason: 'errorcode' }, { until: '3.3.2' }),
  l2cap_channel_closed: event('l2cap', 0x05, { connection: 'uint8', cid: 'uint16', reason: 'errorcode' }, { since: '4.0.0' }),
  l2cap_coc_data: event('l2cap', 0x05, { connection: 'uint8', cid: 'uint16', data: 'uint8array' }, { until: '3.3.2' }),
  l2cap_command_rejected: event('l2cap', 0x06, { connection: 'uint8', code: 'uint8', reason: 'uint16', cid: 'uint16' }, { variants: [{ until: '6.0.0', params: { connection: 'uint8', code: 'uint8', reason: 'uint16' } }] }),

  linklayer_event_info_report: event('linklayer', 0x00, { configuration: 'uint32', procedure_type: 'uint8', data: 'uint8array' }, { since: '11.0.1' }),

  pa_sync_opened: event('pa_sync', 0x00, { sync: 'uint16', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { until: '3.3.2' }),
  pa_sync_transfer_received: event('pa_sync', 0x01, { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { until: '3.3.2' }),
  pa_sync_report: event('pa_sync', 0x02, { sync: 'uint16', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', data_status: 'uint8', data: 'uint8array' }, { until: '3.3.2' }),

  pawr_advertiser_subevent_data_request: event('pawr_advertiser', 0x00, { advertising_set: 'uint8', subevent_start: 'uint8', subevent_data_count: 'uint8' }, { absent: { since: '4.0.0', until: '5.1.4' } }),
  pawr_advertiser_response_report: event('pawr_advertiser', 0x01, { advertising_set: 'uint8', subevent: 'uint8', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', response_slot: 'uint8', data_status: 'uint8', counter: 'uint8', data: 'uint8array' }, { absent: { since: '4.0.0', until: '5.1.4' }, variants: [{ until: '3.3.2', params: { advertising_set: 'uint8', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', subevent: 'uint8', response_slot: 'uint8', data_status: 'uint8', data: 'uint8array' } }] }),
  pawr_advertiser_subevent_tx_failed: event('pawr_advertiser', 0x02, { advertising_set: 'uint8', subevent: 'uint8' }, { since: '6.0.0' }),

  pawr_sync_opened: event('pawr_sync', 0x00, { sync: 'uint16', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', num_subevents: 'uint8', subevent_interval: 'uint8', response_slot_delay: 'uint8', response_slot_spacing: 'uint8', bonding: 'uint8' }, { absent: { since: '4.0.0', until: '5.1.4' }, variants: [{ until: '3.3.2', params: { sync: 'uint16', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' } }] }),
  pawr_sync_transfer_received: event('pawr_sync', 0x01, { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', num_subevents: 'uint8', subevent_interval: 'uint8', response_slot_delay: 'uint8', response_slot_spacing: 'uint8', bonding: 'uint8' }, { absent: { since: '4.0.0', until: '5.1.4' }, variants: [{ until: '3.3.2', params: { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' } }, { since: '10.1.1', params: { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', num_subevents: 'uint8', subevent_interval: 'uint8', response_slot_delay: 'uint8', response_slot_spacing: 'uint8', bonding: 'uint8', receiving_sync: 'uint16' } }] }),
  pawr_sync_subevent_report: event('pawr_sync', 0x02, { sync: 'uint16', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', event_counter: 'uint16', subevent: 'uint8', data_status: 'uint8', counter: 'uint8', data: 'uint8array' }, { absent: { since: '4.0.0', until: '5.1.4' }, variants: [{ until: '3.3.2', params: { sync: 'uint16', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', subevent: 'uint8', data_status: 'uint8', data: 'uint8array' } }] }),

  periodic_advertiser_status: event('periodic_advertiser', 0x00, { advertising_set: 'uint8', status: 'uint32', event_counter: 'uint16' }, { variants: [{ until: '8.2.0', params: { advertising_set: 'uint8', status: 'uint32' } }] }),

  periodic_sync_opened: event('periodic_sync', 0x00, { sync: 'uint16', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { since: '6.0.0' }),
  periodic_sync_transfer_received: event('periodic_sync', 0x01, { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { since: '6.0.0' }),
  periodic_sync_report: event('periodic_sync', 0x02, { sync: 'uint16', tx_power: 'int8', rssi: 'int8', cte_type: 'uint8', data_status: 'uint8', counter: 'uint8', data: 'uint8array' }, { since: '6.0.0' }),

  resource_status: event('resource', 0x00, { free_bytes: 'uint32' }, { since: '6.0.0' }),

  scanner_legacy_advertisement_report: event('scanner', 0x00, { event_flags: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8', rssi: 'int8', channel: 'uint8', target_address: 'bd_addr', target_address_type: 'uint8', data: 'uint8array' }, { since: '4.0.0' }),
  scanner_scan_report: event('scanner', 0x01, { packet_type: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8', primary_phy: 'uint8', secondary_phy: 'uint8', adv_sid: 'uint8', tx_power: 'int8', rssi: 'int8', channel: 'uint8', periodic_interval: 'uint16', data: 'uint8array' }, { until: '7.0.1' }),
  scanner_extended_advertisement_report: event('scanner', 0x02, { event_flags: 'uint8', address: 'bd_addr', address_type: 'uint8', bonding: 'uint8', rssi: 'int8', channel: 'uint8', target_address: 'bd_addr', target_address_type: 'uint8', adv_sid: 'uint8', primary_phy: 'uint8', secondary_phy: 'uint8', tx_power: 'int8', periodic_interval: 'uint16', data_completeness: 'uint8', counter: 'uint8', data: 'uint8array' }, { since: '4.0.0' }),

  sm_passkey_display: event('sm', 0x00, { connection: 'uint8', passkey: 'uint32' }),
  sm_passkey_request: event('sm', 0x01, { connection: 'uint8' }),
  sm_confirm_passkey: event('sm', 0x02, { connection: 'uint8', passkey: 'uint32' }),
  sm_bonded: event('sm', 0x03, { connection: 'uint8', bonding: 'uint8', security_mode: 'uint8' }),
  sm_bonding_failed: event('sm', 0x04, { connection: 'uint8', reason: 'errorcode' }),
  sm_list_bonding_entry: event('sm', 0x05, { bonding: 'uint8', address: 'bd_addr', address_type: 'uint8' }, { until: '3.3.2' }),
  sm_list_all_bondings_complete: event('sm', 0x06, {}, { until: '3.3.2' }),
  sm_confirm_bonding: event('sm', 0x09, { connection: 'uint8', bonding_handle: 'uint8' }),

  sync_opened: event('sync', 0x00, { sync: 'uint16', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { until: '7.0.1' }),
  sync_closed: event('sync', 0x01, { reason: 'errorcode', sync: 'uint16' }),
  sync_data: event('sync', 0x02, { sync: 'uint16', tx_power: 'int8', rssi: 'int8', data_status: 'uint8', data: 'uint8array' }, { until: '7.0.1' }),
  sync_transfer_received: event('sync', 0x03, { status: 'errorcode', sync: 'uint16', service_data: 'uint16', connection: 'uint8', adv_sid: 'uint8', address: 'bd_addr', address_type: 'uint8', adv_phy: 'uint8', adv_interval: 'uint16', clock_accuracy: 'uint16', bonding: 'uint8' }, { since: '4.0.0', until: '7.0.1' }),

  system_boot: event('system', 0x00, { major: 'uint16', minor: 'uint16', patch: 'uint16', build: 'uint16', bootloader: 'uint32', hw: 'uint16', hash: 'uint32' }),
  system_stopped: event('system', 0x01, {}, { since: '6.2.0' }),
  system_external_signal: event('system', 0x03, { extsignals: 'uint32' }),
  system_awake: event('system', 0x04, {}),
  system_hardware_error: event('system', 0x05, { status: 'errorcode' }, { until: '7.0.1' }),
  system_error: event('system', 0x06, { reason: 'errorcode', data: 'uint8array' }),
  system_soft_timer: event('system', 0x07, { handle: 'uint8' }),
  system_resource_exhausted: event('system', 0x08, { num_buffers_discarded: 'uint8', num_buffer_allocation_failures: 'uint8', num_heap_allocation_failures: 'uint8', num_message_allocation_failures: 'uint8' }, { since: '5.0.0', variants: [{ since: '5.0.0', until: '6.2.0', params: { num_buffers_discarded: 'uint8', num_buffer_allocation_failures: 'uint8', num_heap_allocation_failures: 'uint8' } }, { since: '7.0.0', until: '7.0.1', params: { num_buffers_discarded: 'uint8', num_buffer_allocation_failures: 'uint8', num_heap_allocation_failures: 'uint8' } }] }),

  test_dtm_completed: event('test', 0x00, { result: 'errorcode', number_of_packets: 'uint16' }),
  test_debug_event: event('test', 0x01, { data: 'uint8array' }, { since: '4.1.0', until: '5.1.4' }),

  user_message_to_host: event('user', 0x00, { message: 'uint8array' }),
  user_cs_service_message_to_host: event('user', 0x01, { message: 'uint8array' }, { since: '8.0.0' }),
};

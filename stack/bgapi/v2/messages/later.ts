/** Messages that 2.13.10 defines and the 2.13.1 manual lacks. Five more such commands are in commands.ts. */
import { command, event } from '../../declaration.ts';

const RESULT = { result: 'errorcode' } as const;

// prettier-ignore
export const laterCommands = {
  gatt_server_find_primary_service: command('gatt_server', 0x09, { start: 'uint16', uuid: 'uint8array' }, { result: 'errorcode', start: 'uint16', end: 'uint16' }),
  test_debug_command: command('test', 0x07, { id: 'uint8', debugdata: 'uint8array' }, { result: 'errorcode', id: 'uint8', debugdata: 'uint8array' }),
  test_debug_counter: command('test', 0x0c, { id: 'uint32' }, { result: 'errorcode', value: 'uint32' }),
  homekit_configure: command('homekit', 0x00, { i2c_address: 'uint8', support_display: 'uint8', hap_attribute_features: 'uint8', category: 'uint16', configuration_number: 'uint8', fast_advert_interval: 'uint16', fast_advert_timeout: 'uint16', flag: 'uint32', broadcast_advert_timeout: 'uint16', model_name: 'uint8array' }, RESULT),
  homekit_advertise: command('homekit', 0x01, { enable: 'uint8', interval_min: 'uint16', interval_max: 'uint16', channel_map: 'uint8' }, RESULT),
  homekit_delete_pairings: command('homekit', 0x02, {}, RESULT),
  homekit_check_authcp: command('homekit', 0x03, {}, RESULT),
  homekit_get_pairing_id: command('homekit', 0x04, { connection: 'uint8' }, { result: 'errorcode', pairing_id: 'uint8array' }),
  homekit_send_write_response: command('homekit', 0x05, { connection: 'uint8', characteristic: 'uint16', status_code: 'uint8' }, RESULT),
  homekit_send_read_response: command('homekit', 0x06, { connection: 'uint8', characteristic: 'uint16', status_code: 'uint8', attribute_size: 'uint16', value: 'uint8array' }, RESULT),
  homekit_gsn_action: command('homekit', 0x07, { action: 'uint8' }, RESULT),
  homekit_event_notification: command('homekit', 0x08, { connection: 'uint8', characteristic: 'uint16', change_originator: 'uint8', value: 'uint8array' }, RESULT),
  homekit_broadcast_action: command('homekit', 0x09, { action: 'uint8', params: 'uint8array' }, RESULT),
  homekit_configure_product_data: command('homekit', 0x0a, { product_data: 'uint8array' }, RESULT),
  l2cap_coc_send_connection_request: command('l2cap', 0x01, { connection: 'uint8', le_psm: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16' }, RESULT),
  l2cap_coc_send_connection_response: command('l2cap', 0x02, { connection: 'uint8', cid: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16', result: 'uint16' }, RESULT),
  l2cap_coc_send_le_flow_control_credit: command('l2cap', 0x03, { connection: 'uint8', cid: 'uint16', credits: 'uint16' }, RESULT),
  l2cap_coc_send_disconnection_request: command('l2cap', 0x04, { connection: 'uint8', cid: 'uint16' }, RESULT),
  l2cap_coc_send_data: command('l2cap', 0x05, { connection: 'uint8', cid: 'uint16', data: 'uint8array' }, RESULT),
  cte_transmitter_enable_connectionless_cte: command('cte_transmitter', 0x02, { handle: 'uint8', cte_length: 'uint8', cte_type: 'uint8', cte_count: 'uint8', switching_pattern: 'uint8array' }, RESULT),
  cte_transmitter_disable_connectionless_cte: command('cte_transmitter', 0x03, { handle: 'uint8' }, RESULT),
  cte_transmitter_enable_silabs_cte: command('cte_transmitter', 0x06, { handle: 'uint8', cte_length: 'uint8', cte_type: 'uint8', cte_count: 'uint8', switching_pattern: 'uint8array' }, RESULT),
  cte_transmitter_disable_silabs_cte: command('cte_transmitter', 0x07, { handle: 'uint8' }, RESULT),
  cte_receiver_configure: command('cte_receiver', 0x00, { flags: 'uint8' }, RESULT),
  cte_receiver_enable_connectionless_cte: command('cte_receiver', 0x03, { sync: 'uint8', slot_durations: 'uint8', cte_count: 'uint8', switching_pattern: 'uint8array' }, RESULT),
  cte_receiver_disable_connectionless_cte: command('cte_receiver', 0x04, { sync: 'uint8' }, RESULT),
  cte_receiver_enable_silabs_cte: command('cte_receiver', 0x07, { slot_durations: 'uint8', cte_count: 'uint8', switching_pattern: 'uint8array' }, RESULT),
  cte_receiver_disable_silabs_cte: command('cte_receiver', 0x08, {}, RESULT),
  qualtester_configure: command('qualtester', 0x00, { group: 'uint32', id: 'uint32', value: 'uint32', data: 'uint8array' }, RESULT),
};

// prettier-ignore
export const laterEvents = {
  l2cap_coc_connection_request: event('l2cap', 0x01, { connection: 'uint8', le_psm: 'uint16', source_cid: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16', flags: 'uint8', encryption_key_size: 'uint8' }),
  l2cap_coc_connection_response: event('l2cap', 0x02, { connection: 'uint8', destination_cid: 'uint16', mtu: 'uint16', mps: 'uint16', initial_credit: 'uint16', result: 'uint16' }),
  l2cap_coc_le_flow_control_credit: event('l2cap', 0x03, { connection: 'uint8', cid: 'uint16', credits: 'uint16' }),
  l2cap_coc_channel_disconnected: event('l2cap', 0x04, { connection: 'uint8', cid: 'uint16', reason: 'errorcode' }),
  l2cap_coc_data: event('l2cap', 0x05, { connection: 'uint8', cid: 'uint16', data: 'uint8array' }),
  l2cap_command_rejected: event('l2cap', 0x06, { connection: 'uint8', code: 'uint8', reason: 'uint16' }),
  cte_receiver_connectionless_iq_report: event('cte_receiver', 0x01, { status: 'errorcode', sync: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' }),
  cte_receiver_dtm_iq_report: event('cte_receiver', 0x02, { status: 'errorcode', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', event_counter: 'uint16', samples: 'uint8array' }),
  cte_receiver_silabs_iq_report: event('cte_receiver', 0x03, { status: 'errorcode', address: 'bd_addr', address_type: 'uint8', phy: 'uint8', channel: 'uint8', rssi: 'int8', rssi_antenna_id: 'uint8', cte_type: 'uint8', slot_durations: 'uint8', packet_counter: 'uint16', samples: 'uint8array' }),
};

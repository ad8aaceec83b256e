/**
 * BGAPI's result codes. The high byte names the layer, and the low byte is that layer's own code. Where the
 * manual uses a name twice, the less common one has its layer as a prefix.
 */
import { hex } from '../../radio/bytes.ts';

export const results = {
  success: 0x0000,

  // BGAPI
  invalid_conn_handle: 0x0101,
  waiting_response: 0x0102,
  gatt_connection_timeout: 0x0103,
  invalid_param: 0x0180,
  wrong_state: 0x0181,
  out_of_memory: 0x0182,
  not_implemented: 0x0183,
  invalid_command: 0x0184,
  timeout: 0x0185,
  not_connected: 0x0186,
  flow: 0x0187,
  user_attribute: 0x0188,
  invalid_license_key: 0x0189,
  command_too_long: 0x018a,
  out_of_bonds: 0x018b,
  unspecified: 0x018c,
  hardware: 0x018d,
  buffers_full: 0x018e,
  disconnected: 0x018f,
  too_many_requests: 0x0190,
  not_supported: 0x0191,
  no_bonding: 0x0192,
  crypto: 0x0193,
  data_corrupted: 0x0194,
  command_incomplete: 0x0195,
  not_initialized: 0x0196,
  invalid_sync_handle: 0x0197,
  invalid_module_action: 0x0198,
  radio: 0x0199,

  // Controller
  unknown_connection_identifier: 0x0202,
  authentication_failure: 0x0205,
  pin_or_key_missing: 0x0206,
  memory_capacity_exceeded: 0x0207,
  connection_timeout: 0x0208,
  connection_limit_exceeded: 0x0209,
  synchronous_connectiontion_limit_exceeded: 0x020a,
  acl_connection_already_exists: 0x020b,
  command_disallowed: 0x020c,
  connection_rejected_due_to_limited_resources: 0x020d,
  connection_rejected_due_to_security_reasons: 0x020e,
  connection_rejected_due_to_unacceptable_bd_addr: 0x020f,
  connection_accept_timeout_exceeded: 0x0210,
  unsupported_feature_or_parameter_value: 0x0211,
  invalid_command_parameters: 0x0212,
  remote_user_terminated: 0x0213,
  remote_device_terminated_connection_due_to_low_resources: 0x0214,
  remote_powering_off: 0x0215,
  connection_terminated_by_local_host: 0x0216,
  bt_repeated_attempts: 0x0217,
  pairing_not_allowed: 0x0218,
  unsupported_remote_feature: 0x021a,
  unspecified_error: 0x021f,
  ll_response_timeout: 0x0222,
  ll_procedure_collision: 0x0223,
  encryption_mode_not_acceptable: 0x0225,
  link_key_cannot_be_changed: 0x0226,
  instant_passed: 0x0228,
  pairing_with_unit_key_not_supported: 0x0229,
  different_transaction_collision: 0x022a,
  channel_assessment_not_supported: 0x022e,
  insufficient_security: 0x022f,
  parameter_out_of_mandatory_range: 0x0230,
  simple_pairing_not_supported_by_host: 0x0237,
  host_busy_pairing: 0x0238,
  connection_rejected_due_to_no_suitable_channel_found: 0x0239,
  controller_busy: 0x023a,
  unacceptable_connection_interval: 0x023b,
  advertising_timeout: 0x023c,
  connection_terminated_due_to_mic_failure: 0x023d,
  connection_failed_to_be_established: 0x023e,
  mac_connection_failed: 0x023f,
  coarse_clock_adjustment_rejected_but_will_try_to_adjust_using_clock_dragging: 0x0240,
  unknown_advertising_identifier: 0x0242,
  limit_reached: 0x0243,
  operation_cancelled_by_host: 0x0244,
  packet_too_long: 0x0245,

  // Security Manager Protocol
  passkey_entry_failed: 0x0301,
  oob_not_available: 0x0302,
  authentication_requirements: 0x0303,
  confirm_value_failed: 0x0304,
  pairing_not_supported: 0x0305,
  encryption_key_size: 0x0306,
  command_not_supported: 0x0307,
  unspecified_reason: 0x0308,
  repeated_attempts: 0x0309,
  invalid_parameters: 0x030a,
  dhkey_check_failed: 0x030b,
  numeric_comparison_failed: 0x030c,
  bredr_pairing_in_progress: 0x030d,
  cross_transport_key_derivation_generation_not_allowed: 0x030e,

  // Attribute Protocol
  invalid_handle: 0x0401,
  read_not_permitted: 0x0402,
  write_not_permitted: 0x0403,
  invalid_pdu: 0x0404,
  insufficient_authentication: 0x0405,
  request_not_supported: 0x0406,
  invalid_offset: 0x0407,
  insufficient_authorization: 0x0408,
  prepare_queue_full: 0x0409,
  att_not_found: 0x040a,
  att_not_long: 0x040b,
  insufficient_enc_key_size: 0x040c,
  invalid_att_length: 0x040d,
  unlikely_error: 0x040e,
  insufficient_encryption: 0x040f,
  unsupported_group_type: 0x0410,
  insufficient_resources: 0x0411,
  out_of_sync: 0x0412,
  value_not_allowed: 0x0413,
  application: 0x0480,

  // Hardware
  ps_store_full: 0x0501,
  ps_key_not_found: 0x0502,
  i2c_ack_missing: 0x0503,
  i2c_timeout: 0x0504,

  // File system
  file_not_found: 0x0901,

  // Application
  file_open_failed: 0x0a01,
  xml_parse_failed: 0x0a02,
  device_connection_failed: 0x0a03,
  device_comunication_failed: 0x0a04,
  authentication_failed: 0x0a05,
  incorrect_gatt_database: 0x0a06,
  disconnected_due_to_procedure_collision: 0x0a07,
  disconnected_due_to_secure_session_failed: 0x0a08,
  encryption_decryption_error: 0x0a09,
  maximum_retries: 0x0a0a,
  data_parse_failed: 0x0a0b,
  pairing_removed: 0x0a0c,
  inactive_timeout: 0x0a0d,
  mismatched_or_insufficient_security: 0x0a0e,

  // Security
  image_signature_verification_failed: 0x0b01,
  file_signature_verification_failed: 0x0b02,
  image_checksum_error: 0x0b03,

  // Mesh
  already_exists: 0x0c01,
  does_not_exist: 0x0c02,
  mesh_limit_reached: 0x0c03,
  invalid_address: 0x0c04,
  malformed_data: 0x0c05,
  already_initialized: 0x0c06,
  mesh_not_initialized: 0x0c07,
  no_friend_offer: 0x0c08,
  prov_link_closed: 0x0c09,
  prov_invalid_pdu: 0x0c0a,
  prov_invalid_pdu_format: 0x0c0b,
  prov_unexpected_pdu: 0x0c0c,
  prov_confirmation_failed: 0x0c0d,
  prov_out_of_resources: 0x0c0e,
  prov_decryption_failed: 0x0c0f,
  prov_unexpected_error: 0x0c10,
  prov_cannot_assign_addr: 0x0c11,
  address_temporarily_unavailable: 0x0c12,
  address_already_used: 0x0c13,
  no_data_available: 0x0c14,

  // L2CAP
  remote_disconnected: 0x0d01,
  local_disconnected: 0x0d02,
  cid_not_exist: 0x0d03,
  le_disconnected: 0x0d04,
  flow_control_violated: 0x0d05,
  flow_control_credit_overflowed: 0x0d06,
  no_flow_control_credit: 0x0d07,
  connection_request_timeout: 0x0d08,
  invalid_cid: 0x0d09,
  l2cap_wrong_state: 0x0d0a,

  // Mesh foundation
  mesh_foundation_invalid_address: 0x0e01,
  invalid_model: 0x0e02,
  invalid_app_key: 0x0e03,
  invalid_net_key: 0x0e04,
  mesh_foundation_insufficient_resources: 0x0e05,
  key_index_exists: 0x0e06,
  invalid_publish_params: 0x0e07,
  not_subscribe_model: 0x0e08,
  storage_failure: 0x0e09,
  mesh_foundation_not_supported: 0x0e0a,
  cannot_update: 0x0e0b,
  cannot_remove: 0x0e0c,
  cannot_bind: 0x0e0d,
  temporarily_unable: 0x0e0e,
  cannot_set: 0x0e0f,
  mesh_foundation_unspecified: 0x0e10,
  invalid_binding: 0x0e11,
} as const;

export type ResultName = keyof typeof results;

const names = new Map<number, string>(Object.entries(results).map(([name, code]) => [code, name]));

/** `wrong_state (0x0181)`, or the number alone for a code that has no name. */
export function describeResult(code: number): string {
  const name = names.get(code);
  if (code === results.success) return 'success';
  return name === undefined ? hex(code, 4) : `${name} (${hex(code, 4)})`;
}

export function hciResult(status: number): number {
  return 0x0200 | status;
}

export function smpResult(reason: number): number {
  return 0x0300 | reason;
}

export function attResult(error: number): number {
  return 0x0400 | error;
}

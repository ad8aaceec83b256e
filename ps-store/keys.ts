/** The keys under which the firmware keeps its own settings. Production tools write some of them too. */
export const SystemKey = {
  local_bd_addr: 44,
  tx_power: 49,
  ctune: 50,
  application_gsn: 51,
  ota_flags: 53,
  ota_device_name: 54,
  device_irk: 55,
  bonding_priority_list: 56,
  ota_advertisement_packet: 57,
  ota_scan_response_packet: 58,
  application_ai: 59,
  identity_addr_type: 60,
  gatt_db_hash: 61,
  ota_rf_path: 62,
  bonding_db_config: 0x3fff,
} as const;

/** BGAPI's enumerations. Each member drops the prefix that it shares with the others. */

export const GattAttOpcode = {
  read_by_type_request: 8,
  read_by_type_response: 9,
  read_request: 10,
  read_response: 11,
  read_blob_request: 12,
  read_blob_response: 13,
  read_multiple_request: 14,
  read_multiple_response: 15,
  write_request: 18,
  write_response: 19,
  write_command: 82,
  prepare_write_request: 22,
  prepare_write_response: 23,
  execute_write_request: 24,
  execute_write_response: 25,
  handle_value_notification: 27,
  handle_value_indication: 29,
} as const;

export const GattClientConfigFlag = { disable: 0, notification: 1, indication: 2 } as const;

export const GattExecuteWriteFlag = { cancel: 0, commit: 1 } as const;

export const GattServerCharacteristicStatusFlag = { client_config: 1, confirmation: 2 } as const;

export const LeConnectionSecurity = { level1: 0, level2: 1, level3: 2, level4: 3 } as const;

export const LeGapAddressType = { public: 0, random: 1, public_identity: 2, random_identity: 3 } as const;

export const LeGapAdvAddressType = { identity_address: 0, non_resolvable: 1 } as const;

export const LeGapConnectableMode = {
  non_connectable: 0,
  directed_connectable: 1,
  undirected_connectable: 2,
  connectable_scannable: 2,
  scannable_non_connectable: 3,
  connectable_non_scannable: 4,
} as const;

export const LeGapDiscoverMode = { limited: 0, generic: 1, observation: 2 } as const;

export const LeGapDiscoverableMode = {
  non_discoverable: 0,
  limited_discoverable: 1,
  general_discoverable: 2,
  broadcast: 3,
  user_data: 4,
} as const;

export const LeGapPhyType = { '1m': 1, '2m': 2, coded: 4 } as const;

export const SmIoCapability = {
  displayonly: 0,
  displayyesno: 1,
  keyboardonly: 2,
  noinputnooutput: 3,
  keyboarddisplay: 4,
} as const;

export const SystemLinklayerConfigKey = {
  halt: 1,
  priority_range: 2,
  scan_channels: 3,
  set_flags: 4,
  clr_flags: 5,
  set_afh_interval: 7,
  set_priority_table: 9,
} as const;

export const TestPacketType = {
  prbs9: 0,
  '11110000': 1,
  '10101010': 2,
  '11111111': 4,
  '00000000': 5,
  '00001111': 6,
  '01010101': 7,
  pn9: 253,
  carrier: 254,
} as const;

export const TestPhy = { '1m': 1, '2m': 2, '125k': 3, '500k': 4 } as const;

import type { Terms } from '../../facts/terms.ts';
import { resultTable } from './messages/results.ts';

export const terms: Terms = {
  describe: (cause) => resultTable.describeCause(cause),

  stopScan: 'le_gap_end_procedure',
  closeConnection: 'le_connection_close',
  endTest: 'test_dtm_end',

  procedureCompleted: 'gatt_procedure_completed',
  confirmIndication: 'gatt_send_characteristic_confirmation',
  answerUserRead: 'gatt_server_send_user_read_response',
  answerUserWrite: 'gatt_server_send_user_write_response',
  answerQueuedWrite: 'gatt_server_send_user_write_response',

  configureSecurity: 'sm_configure',
  confirmPairing: 'sm_bonding_confirm',
  enterPasskey: 'sm_enter_passkey',
  confirmComparison: 'sm_passkey_confirm',
  deleteBond: 'sm_delete_bonding',
  setLegacyOob: 'sm_set_oob_data',
  clearLegacyOob: 'an empty sm_set_oob_data',
  useScOob: 'sm_use_sc_oob',

  setImageAddress: 'dfu_flash_set_address',
  uploadImage: 'dfu_flash_upload',
  finishUpload: 'dfu_flash_upload_finish',
  resetToBootloader: 'dfu_reset with dfu 1',
  leaveBootloader: 'dfu_reset',
};

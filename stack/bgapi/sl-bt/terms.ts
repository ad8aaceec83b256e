import type { Terms } from '../../facts/terms.ts';
import { isAtLeast } from '../versions.ts';
import { resultTable } from './messages/results.ts';

export function termsAt(release: string): Terms {
  return {
    describe: (cause) => resultTable.describeCause(cause),

    stopScan: 'scanner_stop',
    closeConnection: 'connection_close',
    endTest: 'test_dtm_end',

    procedureCompleted: 'gatt_procedure_completed',
    confirmIndication: 'gatt_send_characteristic_confirmation',
    answerUserRead: 'gatt_server_send_user_read_response',
    answerUserWrite: 'gatt_server_send_user_write_response',
    answerQueuedWrite: 'gatt_server_send_user_prepare_write_response',

    configureSecurity: 'sm_configure',
    confirmPairing: 'sm_bonding_confirm',
    enterPasskey: 'sm_enter_passkey',
    confirmComparison: 'sm_passkey_confirm',
    deleteBond: 'sm_delete_bonding',
    setLegacyOob: 'sm_set_legacy_oob',
    clearLegacyOob: 'sm_set_legacy_oob with enable 0',
    useScOob: 'sm_set_oob',

    setImageAddress: 'dfu_flash_set_address',
    uploadImage: 'dfu_flash_upload',
    finishUpload: 'dfu_flash_upload_finish',
    resetToBootloader: isAtLeast(release, '4.0') ? 'user_reset_to_dfu' : 'system_reset with dfu 1',
    leaveBootloader: isAtLeast(release, '8.0') ? 'system_reboot' : 'system_reset',
  };
}

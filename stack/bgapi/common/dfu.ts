/** The dfu class as the application sees it. The bootloader has handlers of its own. */
import { Refusal } from '../../core/refusal.ts';
import type { Firmware } from '../../system/firmware.ts';

function refuseOutsideBootloader({ context }: Firmware): never {
  throw new Refusal(
    'wrong-state',
    `only the bootloader takes an image, and the application is running; send ${context.terms.resetToBootloader} and wait for dfu_boot`,
  );
}

export const uploadHandlers = {
  dfu_flash_set_address: refuseOutsideBootloader,
  dfu_flash_upload: refuseOutsideBootloader,
  dfu_flash_upload_finish: refuseOutsideBootloader,
};

/** The dfu class as the application sees it. The bootloader has handlers of its own. */
import { resetInto } from '../../program.ts';
import { Refusal } from '../../refusal.ts';
import type { Handlers } from '../handler.ts';

function refuseOutsideBootloader(): never {
  throw new Refusal(
    'wrong_state',
    'only the bootloader takes an image, and the application is running; send dfu_reset with dfu 1 and wait for dfu_boot',
  );
}

export const dfuHandlers: Handlers<'dfu'> = {
  dfu_reset: ({ context }, { dfu }) => resetInto(context, dfu),
  dfu_flash_set_address: refuseOutsideBootloader,
  dfu_flash_upload: refuseOutsideBootloader,
  dfu_flash_upload_finish: refuseOutsideBootloader,
};

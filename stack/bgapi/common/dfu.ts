/** The dfu class as the application sees it. The bootloader has handlers of its own. */
import type { BootMode, Context } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { CommonHandlers } from './types.ts';

const BOOT_MODES: readonly BootMode[] = ['application', 'bootloader', 'ota'];

/** Serves `system_reset` and `dfu_reset`. Having no response, they cannot refuse an unknown mode. */
export function resetInto(context: Context, dfu: number): void {
  const mode = BOOT_MODES[dfu];
  if (!mode) context.mistake('reserved-value', `dfu is ${dfu}, but must be 0, 1 or 2; resetting as for 0`);
  context.reset(mode ?? 'application');
}

function refuseOutsideBootloader({ context }: Firmware): never {
  throw new Refusal(
    'wrong-state',
    `only the bootloader takes an image, and the application is running; send ${context.terms.resetToBootloader} and wait for dfu_boot`,
  );
}

export const dfuHandlers: CommonHandlers<
  'dfu_reset' | 'dfu_flash_set_address' | 'dfu_flash_upload' | 'dfu_flash_upload_finish'
> = {
  dfu_reset: ({ context }, { dfu }) => resetInto(context, dfu),
  dfu_flash_set_address: refuseOutsideBootloader,
  dfu_flash_upload: refuseOutsideBootloader,
  dfu_flash_upload_finish: refuseOutsideBootloader,
};

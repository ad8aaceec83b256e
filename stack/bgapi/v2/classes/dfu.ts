import type { BootMode, Context } from '../../../core/context.ts';
import { uploadHandlers } from '../../common/dfu.ts';
import type { Handlers } from './ncp.ts';

const BOOT_MODES: readonly BootMode[] = ['application', 'bootloader', 'ota'];

/** Serves `system_reset` and `dfu_reset`. Having no response, they cannot refuse an unknown mode. */
export function resetInto(context: Context, dfu: number): void {
  const mode = BOOT_MODES[dfu];
  if (!mode) context.mistake('reserved-value', `dfu is ${dfu}, but must be 0, 1 or 2; resetting as for 0`);
  context.reset(mode ?? 'application');
}

export const dfuHandlers: Handlers<'dfu'> = {
  dfu_reset: ({ context }, { dfu }) => resetInto(context, dfu),
  ...uploadHandlers,
};

import type { Command, Response } from './bgapi/messages.ts';
import type { Context } from './context.ts';

/** What a reset starts: the application, the UART bootloader, or the over-the-air loader. */
export type BootMode = 'application' | 'bootloader' | 'ota';

/** Whatever runs on the chip between two resets. */
export interface Program {
  /** Returns the response, or undefined where the command gets none. */
  execute(command: Command): Response | undefined;
}

const BOOT_MODES: readonly BootMode[] = ['application', 'bootloader', 'ota'];

/** Serves `system_reset` and `dfu_reset`. Having no response, they cannot refuse an unknown mode. */
export function resetInto(context: Context, dfu: number): void {
  const mode = BOOT_MODES[dfu];
  if (!mode) context.mistake('reserved-value', `dfu is ${dfu}, but must be 0, 1 or 2; resetting as for 0`);
  context.reset(mode ?? 'application');
}

import type { Command, Response } from './bgapi/messages.ts';

/** What a reset starts: the application, the UART bootloader, or the over-the-air loader. */
export type BootMode = 'application' | 'bootloader' | 'ota';

/** Whatever runs on the chip between two resets. */
export interface Program {
  /** Returns the response, or undefined where the command gets none. */
  execute(command: Command): Response | undefined;
}

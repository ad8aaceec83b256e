import { dispatch } from './bgapi/dispatch.ts';
import { handlers } from './bgapi/handlers/index.ts';
import type { Command, EventParams, Response } from './bgapi/messages.ts';
import type { Context } from './context.ts';
import { Firmware } from './firmware.ts';
import type { Program } from './program.ts';

/** What the boot event reports. */
export type Version = EventParams<'system_boot'>;

/** The build number and hash of 2.13.1 are not known. */
export const STOCK_VERSION: Version = {
  major: 2,
  minor: 13,
  patch: 1,
  build: 0,
  bootloader: 0x010a0003,
  hw: 1,
  hash: 0,
};

/** The NCP application: the whole stack, with every command open to the host. */
export class Application implements Program {
  readonly firmware: Firmware;

  constructor(context: Context, version: Version) {
    this.firmware = new Firmware(context);
    context.emit('system_boot', version);
  }

  execute(command: Command): Response | undefined {
    return dispatch(handlers, this.firmware, command);
  }
}

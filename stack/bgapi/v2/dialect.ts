/** BGAPI 2.13, the API of Bluetooth SDK 2.x. */
import { STOCK_TABLE } from '../../../gatt-db/stock.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { Dialect } from '../dialect.ts';
import { Application } from './application.ts';
import { tables } from './messages/index.ts';
import { OtaLoader } from './ota-loader.ts';
import { roles } from './roles.ts';
import { startUartLoader } from './uart-loader.ts';

export const v2: Dialect = {
  ...tables,
  roles,

  image: {
    // The build number and hash of 2.13.1 are not known.
    version: { major: 2, minor: 13, patch: 1, build: 0, bootloader: 0x010a0003, hw: 1, hash: 0 },
    limits: { connections: 8, advertisers: 2, softTimers: 4, syncs: 2, bufferBytes: 4096 },
    table: STOCK_TABLE,
  },

  framing: {
    timeoutUs: 750 * MS,
    errorEvent: (cause, why) => ({
      kind: 'event',
      name: 'system_error',
      params: { reason: tables.results.of(cause), data: NO_BYTES },
      why,
    }),
  },

  start(mode, boot) {
    if (mode === 'application') return new Application(boot);
    return mode === 'bootloader' ? startUartLoader(boot) : new OtaLoader(boot);
  },
};

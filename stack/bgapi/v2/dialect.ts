/** BGAPI 2.13, the API of Bluetooth SDK 2.x. */
import { STOCK_TABLE } from '../../../gatt-db/stock.ts';
import { PS_CAPACITY_BYTES } from '../../../ps-store/store.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { Bootloader } from '../../dfu/bootloader.ts';
import { systemError } from '../common/roles.ts';
import type { CommonHandlers } from '../common/types.ts';
import { startUartLoader } from '../common/uart-loader.ts';
import type { Dialect, StockImage } from '../dialect.ts';
import { Application } from './application.ts';
import { handlers } from './classes/index.ts';
import { tablesAt } from './messages/index.ts';
import { OtaLoader } from './ota-loader.ts';
import { roles } from './roles.ts';
import { terms } from './terms.ts';

const IMAGE: StockImage = {
  // The build number and hash of 2.13.1 are not known.
  version: { major: 2, minor: 13, patch: 1, build: 0, bootloader: 0x010a0003, hw: 1, hash: 0 },
  limits: {
    connections: 8,
    advertisers: 2,
    softTimers: 4,
    periodicTrains: Infinity,
    syncs: 2,
    bufferBytes: 4096,
  },
  table: STOCK_TABLE,
  storeBytes: PS_CAPACITY_BYTES,
};

const LOADER_RESETS: CommonHandlers<'dfu_reset', Bootloader> = {
  dfu_reset: (loader, { dfu }) => loader.reset(dfu),
};

export function v2At(release: string): Dialect {
  const tables = tablesAt(release);
  return {
    ...tables,
    family: '2.13',
    roles,
    image: IMAGE,
    framing: {
      timeoutUs: 750 * MS,
      reportsTimeoutBy: 'event',
      queueSlots: 42,
      backlogBytes: 0,
      pausesLinks: false,
      errorEvent: systemError(tables),
    },
    emulates: (command) => command in handlers,
    sends: (event) => event !== 'system_hardware_error',
    start(mode, boot) {
      if (mode === 'application') return new Application(tables, boot);
      return mode === 'ota'
        ? new OtaLoader(tables, boot)
        : startUartLoader(tables, terms, LOADER_RESETS, boot);
    },
  };
}

/** The release of the manual, which is the default. */
export const v2 = v2At('2.13.1');

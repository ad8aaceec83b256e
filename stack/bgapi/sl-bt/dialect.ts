/** sl_bt, the API of Bluetooth SDK 3.3 and later. */
import { buildTable } from '../../../gatt-db/build.ts';
import { NVM3_CAPACITY_BYTES } from '../../../ps-store/store.ts';
import { MS, SECOND } from '../../../radio/base/clock.ts';
import type { Bootloader } from '../../dfu/bootloader.ts';
import { systemError } from '../common/roles.ts';
import { startUartLoader } from '../common/uart-loader.ts';
import type { Dialect, Framing, StockImage, Tables } from '../dialect.ts';
import { v2 } from '../v2/dialect.ts';
import { isAtLeast } from '../versions.ts';
import { handlerAt, sendsAt, startApplication } from './application.ts';
import type { Handlers } from './classes/ncp.ts';
import { tablesAt } from './messages/index.ts';
import { BUILDS } from './releases.ts';
import { rolesAt } from './roles.ts';
import { termsAt } from './terms.ts';

const BUFFER_BYTES = 3150;
const MAX_COUNT = 0xff;

const LOADER_RESETS: Handlers<'system', Bootloader> = {
  system_reboot: (loader) => loader.reset(0),
  system_reset: (loader, { dfu }) => loader.reset(dfu),
};

function imageOf(release: string): StockImage {
  const [major = 0, minor = 0, patch = 0] = release.split('.').map(Number);
  const { build = 0, hash = 0 } = BUILDS[release] ?? {};
  return {
    version: { major, minor, patch, build, bootloader: 0x03000000, hw: 0x0101, hash },
    limits: {
      connections: 4,
      advertisers: 4,
      softTimers: 4,
      periodicTrains: 1,
      syncs: 1,
      bufferBytes: BUFFER_BYTES,
    },
    // Hosts add the Generic Access service themselves.
    table: buildTable({ generator: '3.x', genericAttributeService: true, services: [] }),
    storeBytes: NVM3_CAPACITY_BYTES,
  };
}

function framingOf(tables: Tables): Framing {
  const answersTimeouts = isAtLeast(tables.release, '9.0');
  return {
    timeoutUs: answersTimeouts ? SECOND : 500 * MS,
    reportsTimeoutBy: answersTimeouts ? 'response' : 'event',
    queueSlots: 1,
    backlogBytes: BUFFER_BYTES,
    pausesLinks: true,
    errorEvent: systemError(tables),
    discardEvent: (count, why) =>
      tables.messages.event(
        'system_resource_exhausted',
        { num_buffers_discarded: Math.min(count, MAX_COUNT) },
        why,
      ),
  };
}

export function slBtAt(release: string): Dialect {
  const tables = tablesAt(release);
  return {
    ...tables,
    family: 'sl_bt',
    roles: rolesAt(release),
    image: imageOf(release),
    framing: framingOf(tables),
    emulates: (command) => handlerAt(release, command) !== undefined,
    sends: (event) => sendsAt(release, event),
    start(mode, boot) {
      if (mode === 'application') return startApplication(tables, boot);
      // The over-the-air loader says nothing on the UART, so it is the same in both dialects.
      return mode === 'ota'
        ? v2.start(mode, boot)
        : startUartLoader(tables, termsAt(release), LOADER_RESETS, boot);
    },
  };
}

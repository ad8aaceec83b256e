import { hex } from '../../../../radio/base/bytes.ts';
import type { SecurityBehavior } from '../../../core/behavior.ts';
import { NO_HANDLE } from '../../common/placeholders.ts';
import { commonSmEvents, commonSmHandlers, listBonds } from '../../common/sm.ts';
import type { Events, Handlers } from './ncp.ts';

const RESERVED_FLAGS = 0xe0;
/** `NO_HANDLE` in a signed field. */
const NO_BONDING = -1;

export const smHandlers: Handlers<'sm'> = {
  ...commonSmHandlers,

  sm_configure(firmware, { flags, io_capabilities }) {
    commonSmHandlers.sm_configure(firmware, { flags: flags & ~RESERVED_FLAGS, io_capabilities });
    if (flags & RESERVED_FLAGS) {
      firmware.context.mistake(
        'reserved-value',
        `flags of sm_configure is ${hex(flags)}, but bits 5 to 7 are reserved`,
      );
    }
  },

  sm_list_all_bondings: listBonds,

  sm_delete_bondings: ({ sm }) => sm.deleteBonds(),
};

export const smEvents: Events = {
  ...commonSmEvents,
  pairingRequested: ({ emit }, { connection, bonding }) =>
    emit('sm_confirm_bonding', { connection, bonding_handle: bonding ?? NO_BONDING }),
  paired: ({ emit }, { connection, bonding }) =>
    emit('sm_bonded', { connection, bonding: bonding ?? NO_HANDLE }),
};

export const securityBehavior: SecurityBehavior = {
  closesLinkOfDeletedBond: false,
  pairsUnbondedWhenFull: false,
  hostKeepsIdentityKey: false,
};

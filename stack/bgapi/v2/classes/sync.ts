import { AddressType } from '../../../../radio/address.ts';
import { requireRange } from '../../../core/refusal.ts';
import { gapOnAir, MAX_UINT16, peerAddress } from '../../common/radio-parameters.ts';
import { sidOf, syncTiming } from '../../common/sync.ts';
import type { Handlers } from './ncp.ts';

const TIMEOUTS = [0x06, MAX_UINT16] as const;

export const syncHandlers: Handlers<'sync'> = {
  sync_open(firmware, params) {
    const [sid, timing] = [sidOf(params), syncTiming(params, TIMEOUTS)];
    requireRange('address_type', params.address_type, AddressType.public, AddressType.random);
    return { sync: gapOnAir(firmware).syncs.open(peerAddress(params), sid, timing) };
  },

  sync_close: ({ gap }, { sync }) => gap.syncs.close(sync),
};

import { AddressType } from '../../../../radio/address.ts';
import { SUPERVISION_TIMEOUT_UNIT_US } from '../../../../radio/link.ts';
import { requireRange } from '../../../core/refusal.ts';
import { MAX_SID } from '../../../gap/advertising/advertising-set.ts';
import { gapOnAir, MAX_UINT16, peerAddress } from '../../common/radio-parameters.ts';
import type { Handlers } from './ncp.ts';

const MAX_SKIP = 0x01f3;
const MIN_TIMEOUT = 0x06;

export const syncHandlers: Handlers<'sync'> = {
  sync_open(firmware, params) {
    const { adv_sid: sid, skip, timeout } = params;
    requireRange('adv_sid', sid, 0, MAX_SID);
    requireRange('skip', skip, 0, MAX_SKIP);
    requireRange('timeout', timeout, MIN_TIMEOUT, MAX_UINT16);
    requireRange('address_type', params.address_type, AddressType.public, AddressType.random);
    const timeoutUs = timeout * SUPERVISION_TIMEOUT_UNIT_US;
    return { sync: gapOnAir(firmware).syncs.open(peerAddress(params), { sid, skip, timeoutUs }) };
  },

  sync_close: ({ gap }, { sync }) => gap.syncs.close(sync),
};

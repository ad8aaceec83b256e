/** The le_gap class. Connecting is here; advertising and discovery have files of their own. */
import type { AdvertisingBehavior } from '../../../core/behavior.ts';
import { requireTiming } from '../../../l2cap/connection-parameters.ts';
import { setDefaultPhys, setDefaultTiming } from '../../common/connection.ts';
import { commonGapHandlers } from '../../common/gap.ts';
import { gapOnAir, peerAddress, primaryPhy } from '../../common/radio-parameters.ts';
import { leGapAdvertisingHandlers } from './le-gap-advertising.ts';
import { discoveryHandlers } from './le-gap-discovery.ts';
import type { Handlers } from './ncp.ts';

export const leGapHandlers: Handlers<'le_gap'> = {
  ...commonGapHandlers,
  ...leGapAdvertisingHandlers,
  ...discoveryHandlers,

  le_gap_connect(firmware, params) {
    const phy = primaryPhy('initiating_phy', params.initiating_phy);
    return { connection: gapOnAir(firmware).initiator.connect(peerAddress(params), phy) };
  },

  le_gap_open: (firmware, params) => ({
    connection: gapOnAir(firmware).initiator.connect(peerAddress(params), '1m'),
  }),

  le_gap_set_conn_timing_parameters: setDefaultTiming,
  le_gap_set_conn_phy: setDefaultPhys,

  le_gap_set_conn_parameters({ gap }, params) {
    gap.links.defaultTiming = requireTiming(params);
  },
};

export const advertisingBehavior: AdvertisingBehavior = {
  createsSets: false,
  addressPerSet: false,
  needsScanResponse: false,
  independentTrains: false,
  reportsBondedIdentity: true,
  scansForSyncs: false,
  receivesSyncTransfers: false,
  knowsResponses: false,
};

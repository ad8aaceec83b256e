/** Periodic advertising sync transfer: the advertiser_past, sync_past and past_receiver classes. */
import { CteType } from '../../../../radio/cte.ts';
import { hasFeature, type LinkFeature } from '../../../../radio/link-features.ts';
import type { Link } from '../../../../radio/link.ts';
import type { SubeventLayout } from '../../../../radio/periodic.ts';
import { requireFlag } from '../../../core/refusal.ts';
import type { SyncSettings } from '../../../gap/sync/settings.ts';
import { noteReservedBits } from '../../common/radio-parameters.ts';
import { refuseWith } from '../messages/results.ts';
import type { Handlers, Ncp } from './ncp.ts';
import { syncSettings, type SyncParams } from './sync.ts';

/** The bit of sync_cte_type that rules out each type of tone, and the one that rules out having none. */
const TONE_BITS = [
  [0x01, CteType.aoa],
  [0x02, CteType.aod1Us],
  [0x04, CteType.aod2Us],
  [0x10, undefined],
] as const;
const ALL_TONE_BITS = 0x17;

interface ReceiveParams extends SyncParams {
  readonly mode: number;
  readonly sync_cte_type?: number;
}

export function refusedTones({ context }: Ncp, sync_cte_type: number): SyncSettings['refusedTones'] {
  noteReservedBits(context, 'sync_cte_type', sync_cte_type, ALL_TONE_BITS);
  return TONE_BITS.filter(([bit]) => sync_cte_type & bit).map(([, type]) => type);
}

function transferSettings(firmware: Ncp, params: ReceiveParams): SyncSettings | undefined {
  const settings = {
    ...syncSettings(params),
    refusedTones: refusedTones(firmware, params.sync_cte_type ?? 0),
  };
  return requireFlag('mode', params.mode) ? settings : undefined;
}

export function setDefaultReceiving(firmware: Ncp, params: ReceiveParams): void {
  firmware.gap.syncs.defaultTransferSettings = transferSettings(firmware, params);
}

export function setReceiving(firmware: Ncp, params: ReceiveParams & { readonly connection: number }): void {
  firmware.gap.syncs.setTransferSettings(
    firmware.connections.get(params.connection),
    transferSettings(firmware, params),
  );
}

/** `layout` is present for a train with responses. */
function transfer(
  { connections }: Ncp,
  connection: number,
  layout: SubeventLayout | undefined,
  send: (link: Link) => boolean,
): void {
  const { link } = connections.get(connection);
  const requireFeature = (feature: LinkFeature, purpose: string): void => {
    if (link.peerFeatures && !hasFeature(link.peerFeatures, feature))
      refuseWith(
        'bt_ctrl_unsupported_remote_feature',
        `the peer on connection ${connection} cannot ${purpose}`,
      );
  };
  requireFeature('syncTransferRecipient', 'receive sync transfers');
  if (layout) requireFeature('pawrScanner', 'follow a train with responses');
  if (!send(link))
    refuseWith(
      'bt_ctrl_controller_busy',
      `earlier transfers still wait to be sent on connection ${connection}`,
    );
}

export const pastHandlers: Handlers<'advertiser_past' | 'sync_past' | 'past_receiver'> = {
  advertiser_past_transfer(firmware, { connection, service_data, advertising_set }) {
    const set = firmware.gap.sets.get(advertising_set);
    transfer(firmware, connection, set.periodic.running?.layout, (link) =>
      set.transferTrain(link, service_data),
    );
  },

  sync_past_transfer(firmware, { connection, service_data, sync }) {
    const { info, radio } = firmware.gap.syncs.get(sync);
    transfer(firmware, connection, info.layout, (link) => radio.transfer(link, service_data));
  },

  past_receiver_set_default_sync_receive_parameters: setDefaultReceiving,
  past_receiver_set_sync_receive_parameters: setReceiving,
};

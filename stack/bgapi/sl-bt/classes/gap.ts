/** The gap and ota classes, gathered with all that advertises, scans and follows trains. */
import { SystemKey } from '../../../../ps-store/keys.ts';
import type { AdvertisingBehavior } from '../../../core/behavior.ts';
import { Refusal, requireChoice, requireRange } from '../../../core/refusal.ts';
import { MAX_OTA_NAME_BYTES } from '../../../dfu/ota-advertising.ts';
import { requireIdentity } from '../../../system/identity.ts';
import { OTA_KEYS, storeOtaData } from '../../common/advertising-data.ts';
import { commonGapHandlers as common } from '../../common/gap.ts';
import { identityAddress } from '../../common/radio-parameters.ts';
import { scannerHandlers as commonScanner } from '../../common/scanner.ts';
import type { ClassName } from '../messages/index.ts';
import { listHandlers } from './accept-list.ts';
import { advertiserEvents, advertiserHandlers } from './advertiser.ts';
import { cteEvents, cteHandlers } from './cte.ts';
import type { Events, Handlers, Output } from './ncp.ts';
import { pastHandlers } from './past.ts';
import { pawrEvents, pawrHandlers } from './pawr.ts';
import { scannerEvents, scannerHandlers } from './scanner.ts';
import { syncEvents, syncHandlers } from './sync.ts';

export const gapHandlers: Handlers<ClassName> = {
  ...advertiserHandlers,
  ...cteHandlers,
  ...listHandlers,
  ...pastHandlers,
  ...pawrHandlers,
  ...scannerHandlers,
  ...syncHandlers,

  gap_set_privacy_mode(firmware, params) {
    const { privacy, advertisingOrScanning } = firmware.gap;
    if (params.privacy === 0 && privacy.enabled && advertisingOrScanning !== undefined) {
      throw new Refusal('wrong-state', `privacy cannot be turned off while ${advertisingOrScanning}`);
    }
    common.le_gap_set_privacy_mode(firmware, params);
  },

  gap_set_data_channel_classification: common.le_gap_set_data_channel_classification,
  gap_enable_whitelisting: commonScanner.le_gap_enable_whitelisting,

  gap_set_identity_address({ context }, { address, addr_type }) {
    const identity = identityAddress(address, 'addr_type', addr_type);
    requireIdentity(identity);
    context.identity = identity;
  },

  gap_get_identity_address: ({ context: { identity } }) => ({ address: identity.value, type: identity.type }),
  gap_get_max_connections: ({ context }) => ({ num_connections: context.limits.connections }),

  ota_set_device_name({ context }, { name }) {
    requireRange('the length of name', name.length, 0, MAX_OTA_NAME_BYTES);
    context.store.save(SystemKey.ota_device_name, name);
  },

  ota_set_advertising_data: ({ context }, { packet_type, adv_data }) =>
    storeOtaData(context, requireChoice('packet_type', packet_type, OTA_KEYS), adv_data),
};

export const gapEvents: Events = {
  ...advertiserEvents,
  ...cteEvents,
  ...pawrEvents,
  ...scannerEvents,
  ...syncEvents,
};

export function advertisingBehavior(output: Output): AdvertisingBehavior {
  return {
    createsSets: true,
    addressPerSet: true,
    needsScanResponse: true,
    independentTrains: true,
    reportsBondedIdentity: false,
    scansForSyncs: true,
    receivesSyncTransfers: output.since('4.0'),
    knowsResponses: output.since('6.0'),
  };
}

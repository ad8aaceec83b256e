import { SystemKey } from '../../../../ps-store/keys.ts';
import { AddressType } from '../../../../radio/address.ts';
import { requireChoice, requireRange } from '../../../core/refusal.ts';
import { MAX_OTA_NAME_BYTES } from '../../../dfu/ota-advertising.ts';
import { saveIdentity } from '../../../system/identity.ts';
import { resetInto } from '../../common/dfu.ts';
import { LINKLAYER_CONFIGURATIONS } from '../../common/linklayer-config.ts';
import { commonSystemHandlers, noteBusyRadio, randomData } from '../../common/system.ts';
import type { Handlers } from './ncp.ts';

const MAX_RANDOM_BYTES = 16;

export const systemHandlers: Handlers<'system'> = {
  ...commonSystemHandlers,

  system_reset: ({ context }, { dfu }) => resetInto(context, dfu),

  system_get_bt_address: ({ context }) => ({ address: context.identity.value }),

  system_set_bt_address({ context }, { address }) {
    saveIdentity(context.store, { value: address, type: AddressType.public });
  },

  system_get_random_data: randomData(MAX_RANDOM_BYTES),

  system_set_tx_power(firmware, { power }) {
    noteBusyRadio(firmware);
    return { set_power: firmware.gap.txPower.setGlobal(power) };
  },

  system_linklayer_configure: (firmware, { key, data }) =>
    requireChoice('key', key, LINKLAYER_CONFIGURATIONS)(firmware, data),

  system_set_device_name({ context }, { type, name }) {
    const key = requireChoice('type', type, [SystemKey.ota_device_name]);
    requireRange('the length of name', name.length, 0, MAX_OTA_NAME_BYTES);
    context.store.save(key, name);
  },
};

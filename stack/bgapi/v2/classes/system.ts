import { SystemKey } from '../../../../ps-store/keys.ts';
import { AddressType } from '../../../../radio/address.ts';
import { requireChoice, requireRange } from '../../../core/refusal.ts';
import { MAX_OTA_NAME_BYTES } from '../../../dfu/ota-advertising.ts';
import { saveIdentity } from '../../../system/identity.ts';
import { resetInto } from './dfu.ts';
import type { Handlers } from './ncp.ts';
import { systemRadioHandlers } from './system-radio.ts';

const MAX_RANDOM_BYTES = 16;

export const systemHandlers: Handlers<'system'> = {
  ...systemRadioHandlers,

  system_hello: () => undefined,

  system_reset: ({ context }, { dfu }) => resetInto(context, dfu),

  system_get_bt_address: ({ context }) => ({ address: context.identity.value }),

  system_set_bt_address({ context }, { address }) {
    saveIdentity(context.store, { value: address, type: AddressType.public });
  },

  system_set_identity_address({ context }, { address, type }) {
    const addressType = requireChoice('type', type, [AddressType.public, AddressType.random]);
    saveIdentity(context.store, { value: address, type: addressType });
  },

  system_get_random_data({ entropy }, { length }) {
    requireRange('length', length, 0, MAX_RANDOM_BYTES);
    return { data: entropy.bytes(length) };
  },

  system_set_device_name({ context }, { type, name }) {
    const key = requireChoice('type', type, [SystemKey.ota_device_name]);
    requireRange('the length of name', name.length, 0, MAX_OTA_NAME_BYTES);
    context.store.save(key, name);
  },

  system_data_buffer_write: ({ dataBuffer }, { data }) => dataBuffer.append(data),

  system_data_buffer_clear({ dataBuffer }) {
    dataBuffer.take();
  },
};

import { Refusal, requireOrder } from '../../../core/refusal.ts';
import { fromDbm, toDbm } from '../../../gap/device-state/tx-power.ts';
import { resetInto } from '../../common/dfu.ts';
import { commonSystemHandlers, noteBusyRadio, randomData, setSoftTimer } from '../../common/system.ts';
import { MAX_RETURNED_BYTES } from '../../frame.ts';
import { configureLinkLayer } from './linklayer-config.ts';
import type { Events, Handlers } from './ncp.ts';

function refuseOnDemandStart(): never {
  throw new Refusal('not-available', 'the stock image starts Bluetooth at boot, and has no on-demand start');
}

export const systemHandlers: Handlers<'system'> = {
  ...commonSystemHandlers,

  system_reboot: ({ context }) => context.reset('application'),

  system_reset({ context, output }, { dfu }) {
    // Before user_reset_to_dfu, this was the way into the bootloader.
    if (!output.since('4.0')) {
      resetInto(context, dfu);
      return;
    }
    if (dfu !== 0)
      context.explain(
        `system_reset ignores its dfu of ${dfu}; ${context.terms.resetToBootloader} enters the bootloader`,
      );
    context.reset('application');
  },

  system_start_bluetooth: refuseOnDemandStart,
  system_stop_bluetooth: refuseOnDemandStart,
  system_forcefully_stop_bluetooth: refuseOnDemandStart,

  system_get_version: ({ version: { hw, ...version } }) => version,

  system_get_identity_address: ({ context: { identity } }) => ({
    address: identity.value,
    type: identity.type,
  }),

  system_get_random_data: randomData(MAX_RETURNED_BYTES),

  system_set_tx_power(firmware, params) {
    const { txPower, links } = firmware.gap;
    requireOrder(params, 'min_power', 'max_power');
    if (firmware.connections.count > 0)
      throw new Refusal(
        'wrong-state',
        'the TX power cannot change while a connection is open or being opened',
      );
    noteBusyRadio(firmware);
    txPower.setGlobal(params.max_power);
    links.minPowerDbm = toDbm(txPower.withinGlobal(params.min_power));
    return { set_min: fromDbm(links.minPowerDbm), set_max: txPower.global };
  },

  system_get_tx_power_setting: ({ gap: { txPower, links } }) => ({
    support_min: txPower.range.min,
    support_max: txPower.range.max,
    set_min: fromDbm(links.minPowerDbm),
    set_max: txPower.global,
    rf_path_gain: 0,
  }),

  system_set_soft_timer: setSoftTimer,
  system_set_lazy_soft_timer: setSoftTimer,

  system_linklayer_configure: configureLinkLayer,
};

export const systemEvents: Events = {
  softTimerExpired: ({ emit }, { handle }) => emit('system_soft_timer', { handle }),
};

import { requireChoice, requireRange } from '../../../core/refusal.ts';
import { fromDbm, toDbm, type TxPower } from '../../../gap/device-state/tx-power.ts';
import { startTransmitting, testHandlers as commonHandlers } from '../../common/test.ts';
import { TestPacketType } from '../../v2/messages/enums.ts';
import type { Handlers } from './ncp.ts';

const PowerLevel = { leastDbm: -127, mostDbm: 20, minimum: 0x7e, maximum: 0x7f } as const;

const WAVES = { [TestPacketType.pn9]: true, [TestPacketType.carrier]: true };

function packetPower(txPower: TxPower, level: number): number {
  if (level === PowerLevel.minimum) return txPower.range.min;
  if (level === PowerLevel.maximum) return txPower.global;
  requireRange('power_level', level, PowerLevel.leastDbm, PowerLevel.mostDbm);
  return txPower.withinGlobal(fromDbm(level));
}

export const testHandlers: Handlers<'test'> = {
  ...commonHandlers,

  test_dtm_tx_v4(firmware, params) {
    const { txPower } = firmware.gap;
    // A carrier's level is in tenths of a dBm.
    const isCarrier = params.packet_type === TestPacketType.carrier;
    startTransmitting(
      firmware,
      params,
      toDbm(isCarrier ? txPower.withinRange(params.power_level) : packetPower(txPower, params.power_level)),
    );
  },

  test_dtm_tx_cw(firmware, params) {
    requireChoice('packet_type', params.packet_type, WAVES);
    startTransmitting(
      firmware,
      { ...params, length: 0 },
      toDbm(firmware.gap.txPower.withinRange(params.power_level)),
    );
  },
};

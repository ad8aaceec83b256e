import type { Phy } from '../../../radio/phy.ts';
import { requireChoice, requireRange } from '../../core/refusal.ts';
import type { Firmware } from '../../system/firmware.ts';
import { SUCCESS } from '../result-table.ts';
import { TestPacketType, TestPhy } from '../v2/messages/enums.ts';
import type { CommandParams } from '../v2/messages/index.ts';
import { MAX_UINT16 } from './radio-parameters.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

const MAX_RF_CHANNEL = 39;

const PHYS: Record<number, Phy> = {
  [TestPhy['1m']]: '1m',
  [TestPhy['2m']]: '2m',
  [TestPhy['125k']]: 'coded-s8',
  [TestPhy['500k']]: 'coded-s2',
};

/** For each packet type, whether it is a continuous signal and not packets at all. */
const CONTINUOUS: Record<number, boolean> = Object.fromEntries(
  Object.values(TestPacketType).map((type) => [
    type,
    type === TestPacketType.pn9 || type === TestPacketType.carrier,
  ]),
);

/** With no `powerDbm`, it sends at the global power. */
export function startTransmitting(
  { directTest }: Firmware,
  { packet_type, length, channel, phy }: CommandParams<'test_dtm_tx'>,
  powerDbm?: number,
): void {
  const continuous = requireChoice('packet_type', packet_type, CONTINUOUS);
  requireRange('channel', channel, 0, MAX_RF_CHANNEL);
  const packet = continuous ? undefined : { payloadType: packet_type, length };
  directTest.transmit({ rfChannel: channel, phy: requireChoice('phy', phy, PHYS), packet, powerDbm });
}

export const testHandlers: CommonHandlers<'test_dtm_rx' | 'test_dtm_end'> = {
  test_dtm_rx({ directTest }, { channel, phy }) {
    requireRange('channel', channel, 0, MAX_RF_CHANNEL);
    directTest.receive(channel, requireChoice('phy', phy, PHYS));
  },

  test_dtm_end: ({ directTest }) => directTest.end(),
};

export const testEvents: CommonEvents<'test_dtm_completed'> = {
  testStarted: ({ emit }) => emit('test_dtm_completed', { result: SUCCESS, number_of_packets: 0 }),
  testEnded: ({ emit }, { packets }) =>
    emit('test_dtm_completed', { result: SUCCESS, number_of_packets: packets & MAX_UINT16 }),
};

import type { Phy } from '../../../../radio/phy.ts';
import { requireChoice, requireRange } from '../../../core/refusal.ts';
import { SUCCESS } from '../../result-table.ts';
import { TestPacketType, TestPhy } from '../messages/enums.ts';
import type { Events, Handlers, Output } from './ncp.ts';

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

export const testHandlers: Handlers<'test'> = {
  test_dtm_tx({ directTest }, { packet_type, length, channel, phy }) {
    const continuous = requireChoice('packet_type', packet_type, CONTINUOUS);
    requireRange('channel', channel, 0, MAX_RF_CHANNEL);
    const packet = continuous ? undefined : { payloadType: packet_type, length };
    directTest.transmit(channel, requireChoice('phy', phy, PHYS), packet);
  },

  test_dtm_rx({ directTest }, { channel, phy }) {
    requireRange('channel', channel, 0, MAX_RF_CHANNEL);
    directTest.receive(channel, requireChoice('phy', phy, PHYS));
  },

  test_dtm_end: ({ directTest }) => directTest.end(),
};

function emitCompleted(output: Output, packets: number): void {
  output.emit('test_dtm_completed', { result: SUCCESS, number_of_packets: packets & 0xffff });
}

export const testEvents: Events = {
  testStarted: (output) => emitCompleted(output, 0),
  testEnded: (output, { packets }) => emitCompleted(output, packets),
};

import { PhyBit } from '../../phy.ts';
import type { RadioTask, ScanWindow } from '../../radio.ts';
import { Cadence } from '../cadence.ts';
import { primaryChannels } from '../channels.ts';
import type { Packet } from '../packet.ts';
import type { Port } from '../port.ts';

/**
 * Opens a scan window at each interval from now, on the next advertising channel in turn (Core Vol 6, Part B,
 * 4.4.3). Returns the test of whether a packet lies wholly inside one.
 */
export function openScanWindows(
  port: Port,
  task: RadioTask,
  { phy, intervalUs, windowUs, channelMap }: ScanWindow,
): (packet: Packet) => boolean {
  const originUs = port.clock.nowUs;
  const channels = primaryChannels(channelMap);
  // The windows need no timer, except to ask Wi-Fi for the medium.
  port.sleeper = new Cadence(port, { task, intervalUs, packets: () => [] });
  return (packet) => {
    const window = Math.floor((packet.startUs - originUs) / intervalUs);
    return (
      window >= 0 &&
      packet.channel === channels[window % channels.length] &&
      packet.endUs <= originUs + window * intervalUs + windowUs &&
      PhyBit[packet.phy] === PhyBit[phy]
    );
  };
}

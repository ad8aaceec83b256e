import { MS } from '../../base/clock.ts';
import { DATA_CHANNELS } from '../../channel-map.ts';
import { PhyBit, type Phy } from '../../phy.ts';
import type { RadioTask, ScanParameters, ScanWindow } from '../../radio.ts';
import { primaryChannels } from '../air/channels.ts';
import { EventRepeater } from '../air/event-repeater.ts';
import type { Packet } from '../air/packet.ts';
import type { Port } from '../air/port.ts';

/** A request and its response can keep a scanner on a channel for up to this long after its window. */
const WINDOW_OVERRUN_US = MS;

type Parameters = ScanWindow & Pick<ScanParameters, 'bothPhys'>;

/** A window at each interval from now, on the next advertising channel in turn (Core Vol 6, Part B, 4.4.3). */
export class ScanWindows {
  readonly #parameters: Parameters;
  readonly #originUs: number;
  readonly #channels: readonly number[];

  constructor(port: Port, task: RadioTask, parameters: Parameters) {
    this.#parameters = parameters;
    this.#originUs = port.clock.nowUs;
    this.#channels = primaryChannels(parameters.channelMap);
    // The windows need no timer, except to ask Wi-Fi for the medium.
    port.sleeper = new EventRepeater(port, { task, intervalUs: parameters.intervalUs, packets: () => [] });
  }

  /** Whether the packet lies wholly inside one. */
  contain({ channel, phy, startUs, endUs }: Packet): boolean {
    const { intervalUs, windowUs } = this.#parameters;
    const closesUs = startUs - ((startUs - this.#originUs) % intervalUs) + windowUs;
    return (
      channel === this.#channelAt(startUs) &&
      endUs <= closesUs &&
      PhyBit[phy] === PhyBit[this.#phyAt(startUs)]
    );
  }

  /** False for a packet that comes and goes while the scanner is on other primary channels. */
  mayMeet({ channel, startUs, endUs }: Packet): boolean {
    if (channel < DATA_CHANNELS) return true;
    return channel === this.#channelAt(startUs - WINDOW_OVERRUN_US) || channel === this.#channelAt(endUs);
  }

  #windowAt(timeUs: number): number {
    return Math.floor((timeUs - this.#originUs) / this.#parameters.intervalUs);
  }

  #channelAt(timeUs: number): number | undefined {
    if (timeUs < this.#originUs) return undefined;
    const window = this.#windowAt(timeUs);
    // With two PHYs, each channel has one window on either.
    return this.#channels[
      (this.#parameters.bothPhys ? Math.floor(window / 2) : window) % this.#channels.length
    ];
  }

  #phyAt(timeUs: number): Phy {
    if (!this.#parameters.bothPhys) return this.#parameters.phy;
    return this.#windowAt(timeUs) % 2 === 0 ? '1m' : 'coded-s8';
  }
}

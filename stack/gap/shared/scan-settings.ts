import type { Address } from '../../../radio/address.ts';
import { MS } from '../../../radio/base/clock.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import type { ScanWindow } from '../../../radio/radio.ts';

/** The PHYs of the primary advertising channels. */
export type PrimaryPhy = '1m' | 'coded-s8';

interface PhySettings {
  readonly intervalUs: number;
  readonly windowUs: number;
  readonly active: boolean;
}

const DEFAULTS: PhySettings = { intervalUs: 10 * MS, windowUs: 10 * MS, active: false };

/** How to listen for advertisers. A scan or a connection attempt reads these when it starts. */
export class ScanSettings {
  channelMap = ALL_PRIMARY_CHANNELS;
  whitelistOnly = false;
  readonly #byPhy: Record<PrimaryPhy, PhySettings> = { '1m': DEFAULTS, 'coded-s8': DEFAULTS };

  configure(phys: readonly PrimaryPhy[], changes: Partial<PhySettings>): void {
    for (const phy of phys) this.#byPhy[phy] = { ...this.#byPhy[phy], ...changes };
  }

  isActive(phy: PrimaryPhy): boolean {
    return this.#byPhy[phy].active;
  }

  window(phy: PrimaryPhy, address: Address): ScanWindow {
    const { intervalUs, windowUs } = this.#byPhy[phy];
    return { address, phy, intervalUs, windowUs, channelMap: this.channelMap };
  }
}

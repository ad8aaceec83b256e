import { MS } from '../../../radio/base/clock.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import { MAX_BACKOFF, type ScanParameters } from '../../../radio/radio.ts';

/** The PHYs of the primary advertising channels. */
export type PrimaryPhy = '1m' | 'coded-s8';

interface PhySettings {
  readonly intervalUs: number;
  readonly windowUs: number;
  readonly active: boolean;
}

/** The scanning filter policy (Core Vol 6, Part B, 4.3.3). */
export interface FilterPolicy {
  readonly acceptListOnly: boolean;
  /** Whether advertising that is directed to any resolvable address is taken, and not only to this device's. */
  readonly anyPrivateTarget: boolean;
}

export const UNFILTERED: FilterPolicy = { acceptListOnly: false, anyPrivateTarget: false };

const DEFAULTS: PhySettings = { intervalUs: 10 * MS, windowUs: 10 * MS, active: false };

/** How to listen for advertisers. A scan or a connection attempt reads these when it starts. */
export class ScanSettings {
  channelMap = ALL_PRIMARY_CHANNELS;
  whitelistOnly = false;
  policy = UNFILTERED;
  /** Whether reports name the bond of their advertiser. */
  reportsBonding = true;
  maxBackoff = MAX_BACKOFF;
  overhearsResponses = false;
  readonly #byPhy: Record<PrimaryPhy, PhySettings> = { '1m': DEFAULTS, 'coded-s8': DEFAULTS };

  configure(phys: readonly PrimaryPhy[], changes: Partial<PhySettings>): void {
    for (const phy of phys) this.#byPhy[phy] = { ...this.#byPhy[phy], ...changes };
  }

  /** On two PHYs, the less demanding of their settings serves both. */
  for(phys: readonly PrimaryPhy[]): Omit<ScanParameters, 'address' | 'accepts'> {
    const settings = phys.map((phy) => this.#byPhy[phy]);
    return {
      phy: phys[0] ?? '1m',
      bothPhys: phys.length > 1,
      intervalUs: Math.max(...settings.map(({ intervalUs }) => intervalUs)),
      windowUs: Math.min(...settings.map(({ windowUs }) => windowUs)),
      active: settings.every(({ active }) => active),
      channelMap: this.channelMap,
      maxBackoff: this.maxBackoff,
      overhearsResponses: this.overhearsResponses,
    };
  }
}

/** The discovery and observation procedures (Core Vol 3, Part C, 9.1 and 9.2). One scan runs at a time. */
import type { Address } from '../../../radio/address.ts';
import type { Activity, AdvertisingReport } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import type { GapParts } from '../shared/parts.ts';
import type { PrimaryPhy } from '../shared/scan-settings.ts';
import { DiscoverableFilter } from './discoverable-filter.ts';

export class Discovery {
  readonly #parts: GapParts;
  #running: { readonly scanner: Activity; readonly rotation: Activity | undefined } | undefined;

  constructor(parts: GapParts) {
    this.#parts = parts;
  }

  get running(): boolean {
    return this.#running !== undefined;
  }

  /** Reports advertisers that have any of `flags` (`AdFlag` bits) set, or with undefined all of them. */
  start(phy: PrimaryPhy, flags: number | undefined): void {
    const { context, knownPeers, privacy, scanSettings } = this.#parts;
    if (this.#running) {
      throw new Refusal(
        'wrong-state',
        `a scan is already running; end it with ${context.terms.stopScan} first`,
      );
    }
    const active = scanSettings.isActive(phy);
    const filter = flags === undefined ? undefined : new DiscoverableFilter(flags, active);
    const isListed = (address: Address | undefined): boolean =>
      address !== undefined && knownPeers.identify(address) !== undefined;
    const accepts = scanSettings.whitelistOnly ? isListed : () => true;
    const scanner = context.radio.scan(
      { ...scanSettings.window(phy, privacy.ownAddress()), active, accepts },
      (report) => {
        if (!filter || filter.admits(report)) this.#report(report);
      },
    );
    this.#running = { scanner, rotation: privacy.follow((address) => scanner.setAddress(address)) };
  }

  stop(): void {
    this.#running?.scanner.stop();
    this.#running?.rotation?.stop();
    this.#running = undefined;
  }

  #report(report: AdvertisingReport): void {
    const { context, knownPeers } = this.#parts;
    const known = report.address && knownPeers.identify(report.address);
    context.report('advertisementReceived', {
      report,
      advertiser: known?.identity ?? report.address,
      bonding: known?.bonding,
    });
  }
}

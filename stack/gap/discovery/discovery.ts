/**
 * The discovery and observation procedures (Core Vol 3, Part C, 9.1 and 9.2). One scan runs at a time: the host's,
 * or else a silent one while syncs look for their trains.
 */
import { isResolvable, type Address } from '../../../radio/address.ts';
import type { Sampling } from '../../../radio/cte.ts';
import type { Activity, AdvertisingReport } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import type { GapParts } from '../device-state/parts.ts';
import type { PrimaryPhy } from '../device-state/scan-settings.ts';
import { DiscoverableFilter } from './discoverable-filter.ts';

export class Discovery {
  /** How to sample the tones at the end of extended advertisements; undefined not to. */
  cteSampling: Sampling | undefined;
  readonly #parts: GapParts;
  /** The scanner, and what lasts as long as it does. */
  #activities: readonly (Activity | undefined)[] = [];
  #phys: readonly PrimaryPhy[] = ['1m'];
  #forHost = false;
  #forSyncs = false;

  constructor(parts: GapParts) {
    this.#parts = parts;
  }

  /** Whether the host's scan is. */
  get running(): boolean {
    return this.#forHost;
  }

  /** Reports advertisers that have any of `flags` (`AdFlag` bits) set, or with undefined all of them. */
  start(phys: readonly PrimaryPhy[], flags: number | undefined): void {
    const { context, peers, scanSettings } = this.#parts;
    if (this.#forHost) {
      throw new Refusal(
        'wrong-state',
        `a scan is already running; end it with ${context.terms.stopScan} first`,
      );
    }
    const { whitelistOnly, policy, reportsBonding, overhearsResponses } = scanSettings;
    const hearsResponses = scanSettings.for(phys).active || overhearsResponses;
    const filter = flags === undefined ? undefined : new DiscoverableFilter(flags, hearsResponses);
    const accepts = (address: Address | undefined): boolean =>
      !(address && peers.breaksPrivacy(address)) &&
      (!whitelistOnly || peers.isWhitelisted(address)) &&
      (!policy.acceptListOnly || peers.isAccepted(address));
    this.#scan(phys, accepts, (report) => {
      if (!filter || filter.admits(report)) this.#report(report, reportsBonding);
      if (report.cte) this.#sample(report);
    });
    if (policy.acceptListOnly) this.#activities = [...this.#activities, peers.acceptList.hold('the scan')];
    this.#phys = phys;
    this.#forHost = true;
  }

  stop(): void {
    if (!this.#forHost) return;
    this.#forHost = false;
    this.#scanSilentlyOrEnd();
  }

  scanForSyncs(wanted: boolean): void {
    if (wanted === this.#forSyncs) return;
    this.#forSyncs = wanted;
    if (!this.#forHost) this.#scanSilentlyOrEnd();
  }

  #scanSilentlyOrEnd(): void {
    // A scanner sights trains whether or not it accepts their advertisers.
    if (this.#forSyncs)
      this.#scan(
        this.#phys,
        () => false,
        () => undefined,
      );
    else this.#end();
  }

  #scan(
    phys: readonly PrimaryPhy[],
    accepts: (address: Address | undefined) => boolean,
    onReport: (report: AdvertisingReport) => void,
  ): void {
    const { context, peers, privacy, scanSettings } = this.#parts;
    const { anyPrivateTarget } = scanSettings.policy;
    const answersTo = (target: Address): boolean =>
      (anyPrivateTarget && isResolvable(target)) || peers.isOwn(target);
    this.#end();
    const scanner = context.radio.scan(
      { ...scanSettings.for(phys), address: privacy.ownAddress(), accepts, answersTo },
      onReport,
    );
    this.#activities = [scanner, privacy.follow(() => scanner.setAddress(privacy.privateAddress()))];
  }

  #end(): void {
    for (const activity of this.#activities) activity?.stop();
    this.#activities = [];
  }

  #report(report: AdvertisingReport, reportsBonding: boolean): void {
    const { context, peers } = this.#parts;
    const { address, target } = report;
    const peer = address && peers.describe(address);
    context.report('advertisementReceived', {
      report,
      advertiser: peer?.address,
      target: target && peers.isOwn(target) ? context.identity : target,
      bonding: reportsBonding ? peer?.bonding : undefined,
    });
  }

  #sample({ address, cte }: AdvertisingReport): void {
    const { context, peers } = this.#parts;
    const report = this.cteSampling && cte?.sample(this.cteSampling);
    if (report)
      context.report('advertisementIqSampled', {
        advertiser: address && peers.describe(address).address,
        report,
      });
  }
}

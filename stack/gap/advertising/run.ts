/** A set's advertising from one start to its end: the address that it shows, and whom it answers. */
import type { Address } from '../../../radio/address.ts';
import { MS } from '../../../radio/base/clock.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Link, LinkListener } from '../../../radio/link.ts';
import type {
  Activity,
  Advertiser,
  AdvertiserListener,
  AdvertisingContent,
  AdvertisingParameters,
  Direction,
} from '../../../radio/radio.ts';
import type { GapParts } from '../device-state/parts.ts';
import type { Format } from './rules.ts';
import type { AdvertisingSettings, Modes } from './settings.ts';

/** An advertising set identifier has four bits. */
export const MAX_SID = 0x0f;

const DEFAULT_HIGH_DUTY_US = 640 * MS;

const ignore = (): void => undefined;

/** For a link of which the host is never told. */
const SILENT_LISTENER: LinkListener = {
  received: ignore,
  sent: ignore,
  timingChanged: ignore,
  txOctetsChanged: ignore,
  phyUpdated: ignore,
  keyRequested: ignore,
  encryptionChanged: ignore,
  iqSampled: ignore,
  cteRefused: ignore,
  closed: ignore,
};

export interface Plan {
  readonly modes: Modes;
  readonly settings: AdvertisingSettings;
  readonly format: Format;
}

type Content = Omit<AdvertisingContent, 'address'> & Pick<AdvertisingParameters, 'txPowerDbm'>;

export class AdvertisingRun {
  readonly plan: Plan;
  readonly #set: number;
  readonly #parts: GapParts;
  readonly #startUs: number;
  #parameters: AdvertisingParameters;
  #advertiser: Advertiser | undefined;
  /** What lasts as long as the advertising does. */
  readonly #holds: (Activity | undefined)[] = [];

  constructor(set: number, parts: GapParts, plan: Plan, content: Content) {
    const { context, links, peers } = parts;
    const { modes, settings, format } = plan;
    const { channelMap, maxEvents, primaryPhy, includeTxPower } = settings;
    this.plan = plan;
    this.#set = set;
    this.#parts = parts;
    this.#startUs = context.clock.nowUs;
    this.#parameters = {
      address: this.#firstAddress(),
      ...format,
      ...content,
      sid: set & MAX_SID,
      filtersScans: settings.filterScans && format.scannable && !modes.directed,
      directed: modes.directed && this.#direction(modes.directed),
      durationUs: settings.durationUs || (modes.directed?.highDuty ? DEFAULT_HIGH_DUTY_US : 0),
      channelMap,
      maxEvents,
      primaryPhy,
      includeTxPower,
    };
    this.#advertiser = context.radio.advertise(this.#parameters, this.#listener());
    this.#holds.push(this.#followPrivacy());
    if (!modes.directed && (settings.filterScans || settings.filterConnections))
      this.#holds.push(peers.acceptList.hold(`set ${set}`));
    if (format.connectable) links.holdSlot(set);
  }

  get active(): boolean {
    return this.#advertiser !== undefined;
  }

  /** The latest that it has shown. */
  get address(): Address {
    return this.#parameters.address;
  }

  update(content: Partial<AdvertisingContent>): void {
    this.#advertiser?.update(content);
    this.#parameters = { ...this.#parameters, ...content };
  }

  stop(): void {
    this.#advertiser?.stop();
    this.#ended();
  }

  #ended(): void {
    if (!this.#advertiser) return;
    this.#advertiser = undefined;
    for (const hold of this.#holds) hold?.stop();
    this.#parts.links.releaseSlot(this.#set);
  }

  #firstAddress(): Address {
    const { context, privacy } = this.#parts;
    const { address, nonResolvable, identityInPrivacy } = this.plan.settings;
    if (address) return address;
    if (nonResolvable) return privacy.newNonResolvableAddress();
    return identityInPrivacy ? context.identity : privacy.ownAddress(this.#set);
  }

  #followPrivacy(): Activity | undefined {
    const { context, privacy } = this.#parts;
    const { address, nonResolvable, identityInPrivacy } = this.plan.settings;
    const rotates = nonResolvable ? context.behavior.advertising.addressPerSet : !identityInPrivacy;
    if (address || !rotates) return undefined;
    return privacy.follow(() =>
      this.update({
        address: nonResolvable ? privacy.newNonResolvableAddress() : privacy.privateAddress(this.#set),
      }),
    );
  }

  #direction({ peer, highDuty }: NonNullable<Modes['directed']>): Direction {
    const { peers } = this.#parts;
    return {
      target: peers.addressFor(peer),
      highDuty,
      resolvesToTarget: (address) => peers.isSameDevice(address, peer),
    };
  }

  #listener(): AdvertiserListener {
    const set = this.#set;
    const { context, connections, knownPeers, links, peers } = this.#parts;
    const { modes, settings } = this.plan;
    // Directed advertising has its target in place of a filter policy (Core Vol 6, Part B, 4.3.2).
    const filter =
      (listedOnly: boolean) =>
      (address: Address): boolean =>
        !peers.breaksPrivacy(address) &&
        (!listedOnly || modes.directed !== undefined || peers.isAccepted(address));
    return {
      accepts: filter(settings.filterConnections),
      acceptsScan: filter(settings.filterScans),
      connected: (link) => {
        if (!knownPeers.mayConnect(link.peerAddress)) return this.#rejectUnbonded(link);
        this.#ended();
        return links.open(connections.reserve(), link, set);
      },
      scanRequested: (scanner) => {
        if (!settings.reportScanRequests) return;
        const { address, bonding } = peers.describe(scanner);
        context.report('scanRequested', { set, scanner: address, bonding });
      },
      ended: () => {
        this.#ended();
        if (!modes.momentary)
          context.report('advertisingEnded', { set, highDuty: modes.directed?.highDuty ?? false });
      },
    };
  }

  /** The controller knows nothing of bonds, so a stranger's link is made. The stack ends it, and advertises on. */
  #rejectUnbonded(link: Link): LinkListener {
    const { context } = this.#parts;
    const { durationUs } = this.#parameters;
    const leftUs = durationUs && Math.max(1, this.#startUs + durationUs - context.clock.nowUs);
    context.explain(
      `${link.peerAddress.value} has connected to set ${this.#set} without a bond, so the stack ends the link`,
    );
    context.clock.after(0, () => link.disconnect(HciStatus.authenticationFailure));
    this.#advertiser = context.radio.advertise({ ...this.#parameters, durationUs: leftUs }, this.#listener());
    return SILENT_LISTENER;
  }
}

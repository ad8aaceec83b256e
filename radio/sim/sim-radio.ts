import type { Random } from '../base/random.ts';
import type { IqReport } from '../cte.ts';
import type { AnalyzerListener, AnalyzerParameters, Link, LinkListener } from '../link.ts';
import type {
  PawrListener,
  PawrParameters,
  PawrTrain,
  PeriodicParameters,
  PeriodicTrain,
  Sync,
  SyncListener,
  SyncParameters,
  SyncTransfer,
} from '../periodic.ts';
import type {
  Activity,
  Advertiser,
  AdvertiserListener,
  AdvertisingParameters,
  AdvertisingReport,
  CoexCounters,
  ConnectParameters,
  PacketCounters,
  Radio,
  RadioSettings,
  RadioTest,
  ReceiveTestParameters,
  Scanner,
  ScanParameters,
  TransmitTestParameters,
} from '../radio.ts';
import { SimAdvertiser } from './advertising/advertiser.ts';
import type { HeardAnnouncement } from './advertising/announcement.ts';
import { Initiator } from './advertising/initiator.ts';
import { SimScanner } from './advertising/scanner.ts';
import { isTarget } from './advertising/target.ts';
import type { Air } from './air/air.ts';
import type { Position } from './air/propagation.ts';
import { Transceiver } from './air/transceiver.ts';
import { receiveTest, transmitTest } from './direct-test.ts';
import { Analyzer } from './link/analyzer.ts';
import { SimLink, type OpenLink } from './link/sim-link.ts';
import { SimPawrTrain } from './periodic/pawr-train.ts';
import { SimPeriodicTrain } from './periodic/periodic-train.ts';
import { infoOf, SimSync } from './periodic/sync.ts';
import { receiveTransfers } from './periodic/transfer.ts';

/** The activities of one kind that have not yet ended. */
class Running<Item extends { readonly ended: boolean }> {
  #items: readonly Item[] = [];

  get all(): readonly Item[] {
    return (this.#items = this.#items.filter((item) => !item.ended));
  }

  add(item: Item): Item {
    this.#items = [...this.all, item];
    return item;
  }
}

/** A Bluetooth LE controller on the simulated air. */
export class SimRadio implements Radio {
  readonly name: string;
  readonly #radio: Transceiver;
  readonly #advertisers = new Running<SimAdvertiser>();
  readonly #scanners = new Running<SimScanner>();
  readonly #syncs = new Running<SimSync>();
  readonly #links = new Running<SimLink>();

  constructor(air: Air, name: string, position: Position, random: Random) {
    this.name = name;
    this.#radio = new Transceiver(air, name, position, random.fork(name));
  }

  get position(): Position {
    return this.#radio.position;
  }

  get advertising(): boolean {
    return this.#advertisers.all.length > 0;
  }

  get advertisements(): AdvertisingParameters[] {
    return this.#advertisers.all.map(({ parameters }) => parameters);
  }

  get scanning(): boolean {
    return this.#scanners.all.length > 0;
  }

  get links(): readonly (Link & Pick<SimLink, 'accessAddress'>)[] {
    return this.#links.all;
  }

  /** The power that its links are sent at. */
  get txPowerDbm(): number {
    return this.#radio.settings.txPowerDbm;
  }

  /** Wi-Fi's answer to each request for the medium. Until it is replaced, it always grants. */
  get grantCoex(): () => boolean {
    return this.#radio.grantCoex;
  }

  set grantCoex(grant: () => boolean) {
    this.#radio.wake();
    this.#radio.grantCoex = grant;
  }

  moveTo(position: Position): void {
    this.#radio.moveTo(position);
  }

  /** Closes this end of a link at once. The peer is not told, and times out. */
  dropLink(link: Link, reason: number, why: string): void {
    this.#links.all.find((own) => own === link)?.close(reason, why);
  }

  advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser {
    return this.#advertisers.add(new SimAdvertiser(this.#radio, parameters, listener, this.#openLink));
  }

  advertisePeriodically(parameters: PeriodicParameters): PeriodicTrain {
    return new SimPeriodicTrain(this.#radio, parameters);
  }

  advertiseWithResponses(parameters: PawrParameters, listener: PawrListener): PawrTrain {
    return new SimPawrTrain(this.#radio, parameters, listener, this.#openLink);
  }

  scan(parameters: ScanParameters, onReport: (report: AdvertisingReport) => void): Scanner {
    const scanner = new SimScanner(this.#radio, parameters, onReport, (announcement) => {
      for (const sync of this.#syncs.all) sync.consider(announcement);
    });
    return this.#scanners.add(scanner);
  }

  connect(parameters: ConnectParameters, onLink: (link: Link) => LinkListener): Activity {
    return new Initiator(this.#radio, parameters, (origin) => this.#openLink(origin, onLink));
  }

  synchronize(parameters: SyncParameters, listener: SyncListener): Sync {
    const wants = ({ sid, address }: HeardAnnouncement): boolean =>
      sid === parameters.sid && isTarget(parameters, address);
    return this.#syncs.add(new SimSync(this.#radio, parameters, listener, this.#openLink, wants));
  }

  receiveSyncTransfers(link: Link, onTransfer: (transfer: SyncTransfer) => void): void {
    receiveTransfers(link, (announcement, serviceData) =>
      onTransfer({
        info: infoOf(announcement),
        serviceData,
        follow: (timing, listener) => {
          const sync = this.#syncs.add(
            new SimSync(this.#radio, timing, listener, this.#openLink, () => true),
          );
          sync.consider(announcement);
          return sync;
        },
      }),
    );
  }

  analyzeConnection(parameters: AnalyzerParameters, listener: AnalyzerListener): Activity {
    return new Analyzer(this.#radio, parameters, listener);
  }

  transmitTest(parameters: TransmitTestParameters): RadioTest {
    return transmitTest(this.#radio, parameters);
  }

  receiveTest(parameters: ReceiveTestParameters, onIq: (report: IqReport) => void): RadioTest {
    return receiveTest(this.#radio, parameters, onIq);
  }

  configure(settings: Partial<RadioSettings>): void {
    this.#radio.wake();
    this.#radio.settings = { ...this.#radio.settings, ...settings };
    if (settings.dataChannelMap) for (const link of this.#links.all) link.updateChannelMap();
  }

  packetCounters(reset: boolean): PacketCounters {
    return this.#radio.packetCounters(reset);
  }

  coexCounters(reset: boolean): CoexCounters {
    return this.#radio.coexCounters(reset);
  }

  reset(): void {
    for (const sync of this.#syncs.all) sync.stop();
    this.#radio.reset();
  }

  /** Lets a subclass stand between a link and its host. */
  protected wrapListener(_link: Link, listener: LinkListener): LinkListener {
    return listener;
  }

  readonly #openLink: OpenLink = (origin, onLink) => {
    const link = this.#links.add(new SimLink(this.#radio, origin));
    link.attach(this.wrapListener(link, onLink(link)));
  };
}

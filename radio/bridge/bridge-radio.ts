/**
 * A `Radio` on a real adapter, whose process or transport may be lost at any time. So what should be on the
 * air is kept here, and told to each new backend; only links are lost with the old one.
 */
import type { Address } from '../address.ts';
import type { Scheduler } from '../base/clock.ts';
import { HciStatus } from '../hci-status.ts';
import type { Link, LinkListener } from '../link.ts';
import type {
  Activity,
  Advertiser,
  AdvertiserListener,
  AdvertisingParameters,
  AdvertisingReport,
  ConnectParameters,
  Radio,
  RadioSettings,
  Scanner,
  ScanParameters,
} from '../radio.ts';
import { BridgeLink } from './bridge-link.ts';
import { Central } from './central.ts';
import { cannot, checkAdvertising, checkScan, checkSettings } from './limits.ts';
import {
  deliver,
  type Adapter,
  type AdapterEvents,
  type LinkEvents,
  type LinkOrigin,
  type Request,
} from './messages.ts';
import { Peripheral } from './peripheral.ts';

/** The adapter's backend, across its losses and new starts. */
export interface AdapterAccess {
  /** As the latest backend found it. */
  readonly adapter: Adapter;
  /** Does nothing while no backend is ready. */
  request(request: Request): void;
  /** Starts a new backend, unless one is alive. */
  ensureStarted(): void;
}

export class BridgeRadio implements Radio {
  readonly events: AdapterEvents = {
    heard: (report) => this.#central.heard(report),
    advertisingEnded: () => this.#peripheral.end(),
    opened: (origin) => this.#opened(origin),
    onLink: (id, event) => {
      const link = this.#links.get(id);
      if (link) deliver(link, event);
      // The adapter lets any central in, and stops advertising for it, even one that was then sent away.
      else if (event[0] === 'closed') this.#peripheral.resume();
    },
  };
  readonly #access: AdapterAccess;
  readonly #request = (request: Request): void => this.#access.request(request);
  readonly #central: Central;
  readonly #peripheral: Peripheral;
  readonly #links = new Map<number, LinkEvents>();

  constructor(clock: Scheduler, access: AdapterAccess) {
    this.#access = access;
    this.#central = new Central(clock, this.#request);
    this.#peripheral = new Peripheral(clock, this.#request);
  }

  advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser {
    this.#access.ensureStarted();
    return this.#peripheral.advertise(parameters, listener, (each) =>
      checkAdvertising(this.#access.adapter, each),
    );
  }

  scan(parameters: ScanParameters, onReport: (report: AdvertisingReport) => void): Scanner {
    this.#access.ensureStarted();
    checkScan(this.#access.adapter, parameters);
    return this.#central.scan(parameters, onReport);
  }

  connect(parameters: ConnectParameters, onLink: (link: Link) => LinkListener): Activity {
    this.#access.ensureStarted();
    checkScan(this.#access.adapter, parameters);
    return this.#central.connect(parameters, onLink);
  }

  advertisePeriodically(): never {
    cannot('advertise periodically');
  }

  synchronize(): never {
    cannot('follow periodic advertising');
  }

  transmitTest(): never {
    cannot('run Direct Test Mode');
  }

  receiveTest(): never {
    cannot('run Direct Test Mode');
  }

  configure(settings: Partial<RadioSettings>): void {
    checkSettings(settings);
  }

  packetCounters(): never {
    cannot('count packets');
  }

  coexCounters(): never {
    cannot('count requests for the medium');
  }

  /** An adapter cannot just fall silent, so peers are told that the power went off. */
  reset(): void {
    this.#peripheral.reset();
    this.#central.reset();
    for (const id of this.#links.keys()) this.#request(['disconnect', id, HciStatus.remotePowerOff]);
    this.#links.clear();
    this.#access.ensureStarted();
  }

  adapterReady(): void {
    this.#peripheral.resume();
    this.#central.resume();
  }

  adapterLost(why: string): void {
    for (const link of this.#links.values()) link.closed(HciStatus.hardwareFailure, why);
  }

  #opened(origin: LinkOrigin): void {
    const { id, role, peer } = origin;
    const attempt = role === 'central' ? this.#central.fulfil(peer) : undefined;
    const advertiser = role === 'peripheral' ? this.#peripheral.admit(peer) : undefined;
    if (attempt) this.#adopt(origin, attempt.parameters.address, attempt.onLink);
    else if (advertiser)
      this.#adopt(origin, advertiser.parameters.address, (link) => advertiser.listener.connected(link));
    else this.#request(['disconnect', id, HciStatus.remoteUserTerminated]);
  }

  #adopt(origin: LinkOrigin, localAddress: Address, onLink: (link: Link) => LinkListener): void {
    const link = new BridgeLink(origin, localAddress, this.#access.adapter, this.#request);
    const events = link.events(onLink(link), () => this.#links.delete(origin.id));
    this.#links.set(origin.id, events);
    link.applyDefaultDataLength();
  }
}

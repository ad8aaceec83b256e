/**
 * One advertising set. It is idle or running; it stops when told to, at its duration or event limit, or when
 * a peer connects, and never starts again by itself. Settings are read at each start, whereas data takes
 * effect at once.
 */
import type { Address } from '../../../radio/address.ts';
import { MAX_EXTENDED_DATA_BYTES, MAX_LEGACY_DATA_BYTES } from '../../../radio/advertising-data.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type {
  Activity,
  Advertiser,
  AdvertiserListener,
  AdvertisingParameters,
  PeriodicTrain,
} from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import type { GapParts } from '../shared/parts.ts';
import { toDbm } from '../shared/tx-power.ts';
import { generatePayload } from './generated-data.ts';
import { PeriodicAdvertising } from './periodic.ts';
import {
  carried,
  chooseFormat,
  requireCarried,
  requireFit,
  requireLength,
  requirePeriodicFormat,
  type Format,
} from './rules.ts';
import { DEFAULT_SETTINGS, type AdvertisingSettings, type Modes, type Payload } from './settings.ts';

/** An advertising set identifier has four bits. */
export const MAX_SID = 0x0f;

/** How a set runs when periodic advertising has to start it. */
const MODES_FOR_PERIODIC: Modes = { flags: undefined, connectable: false, scannable: false };

type Content = Pick<AdvertisingParameters, 'data' | 'scanResponse' | 'train' | 'txPowerDbm'>;

interface Running {
  readonly advertiser: Advertiser;
  readonly format: Format;
  readonly rotation: Activity | undefined;
}

export class AdvertisingSet {
  readonly handle: number;
  readonly #parts: GapParts;
  readonly #periodic: PeriodicAdvertising;
  #settings = DEFAULT_SETTINGS;
  #payload: Payload = { data: NO_BYTES, scanResponse: NO_BYTES };
  #running: Running | undefined;

  constructor(handle: number, parts: GapParts) {
    this.handle = handle;
    this.#parts = parts;
    this.#periodic = new PeriodicAdvertising(parts.context.radio);
  }

  get onAir(): boolean {
    return this.#running !== undefined || this.#periodic.train !== undefined;
  }

  configure(changes: Partial<AdvertisingSettings>): void {
    this.#settings = { ...this.#settings, ...changes };
  }

  /** Undefined goes back to the device's own address. */
  useAddress(address: Address | undefined): void {
    if (this.#running) {
      throw new Refusal(
        'wrong-state',
        `set ${this.handle} is advertising; stop it before changing its address`,
      );
    }
    this.configure({ address });
  }

  setData(packet: keyof Payload, data: Buffer): void {
    const payload = { ...this.#payload, [packet]: data };
    if (this.#running) {
      const { advertiser, format } = this.#running;
      requireCarried(packet, format);
      requireFit(data, format);
      advertiser.update(carried(payload, format));
    } else {
      this.#requireStorable(data);
    }
    this.#payload = payload;
  }

  generateData(flags: number): void {
    const { context, privacy, txPower } = this.#parts;
    const format = chooseFormat(
      this.#settings,
      { flags, connectable: true, scannable: true },
      this.#payload,
      false,
    );
    const power = txPower.forAdvertising(this.#settings.maxPower);
    const payload = generatePayload(context.database, { format, flags, power, private: privacy.enabled });
    this.setData('data', payload.data);
    this.setData('scanResponse', payload.scanResponse);
  }

  setPeriodicData(data: Buffer): void {
    this.#requireStorable(data);
    this.#periodic.setData(data);
  }

  /** Starts afresh if the set is running. `changes` are kept only if it does start. */
  start(modes: Modes, changes: Partial<AdvertisingSettings> = {}): void {
    this.#begin(modes, { ...this.#settings, ...changes }, this.#periodic.train);
  }

  stop(): void {
    this.#running?.advertiser.stop();
    this.#stopped();
  }

  startPeriodic(intervalUs: number, includeTxPower: boolean): void {
    const settings = this.#settings;
    // The configuration must allow a train, even where the set is running on an earlier one.
    const configured = chooseFormat(settings, MODES_FOR_PERIODIC, this.#payload, true);
    const format = this.#running?.format ?? configured;
    requirePeriodicFormat(format);
    const txPowerDbm = toDbm(this.#parts.txPower.forAdvertising(settings.maxPower));
    this.#periodic.start({ intervalUs, phy: format.secondaryPhy, txPowerDbm, includeTxPower }, (train) => {
      if (this.#running) this.#running.advertiser.update({ train });
      else this.#begin(MODES_FOR_PERIODIC, settings, train);
    });
  }

  stopPeriodic(): void {
    if (!this.#periodic.train) return;
    this.#running?.advertiser.update({ train: undefined });
    this.#periodic.stop();
  }

  #requireStorable(data: Buffer): void {
    if (this.#settings.legacy) requireLength(data, MAX_LEGACY_DATA_BYTES, 'a set configured for legacy PDUs');
    requireLength(data, MAX_EXTENDED_DATA_BYTES, 'extended advertising');
  }

  #begin(modes: Modes, settings: AdvertisingSettings, train: PeriodicTrain | undefined): void {
    const { context, links, privacy, txPower } = this.#parts;
    const { flags } = modes;
    const format = chooseFormat(settings, modes, this.#payload, train !== undefined);
    const power = txPower.forAdvertising(settings.maxPower);
    const payload =
      flags === undefined
        ? this.#payload
        : generatePayload(context.database, { format, flags, power, private: privacy.enabled });
    const sent = carried(payload, format);
    requireFit(sent.data, format);
    requireFit(sent.scanResponse, format);
    if (format.connectable) links.requireSlot(this.handle);

    this.#run(format, settings, { train, txPowerDbm: toDbm(power), ...sent });
    this.#settings = settings;
    this.#payload = payload;
    if (sent.data.length < payload.data.length) {
      context.explain(
        `set ${this.handle} uses scannable extended PDUs, so its ${payload.data.length} bytes of advertising data are not sent`,
      );
    }
  }

  #run(format: Format, settings: AdvertisingSettings, content: Content): void {
    const { context, links, privacy } = this.#parts;
    const fixedAddress =
      settings.address ?? (settings.nonResolvable ? privacy.newNonResolvableAddress() : undefined);
    const address = fixedAddress ?? privacy.ownAddress();
    const { channelMap, durationUs, maxEvents, primaryPhy, includeTxPower } = settings;
    const radioSettings = { channelMap, durationUs, maxEvents, primaryPhy, includeTxPower };
    this.stop();
    const advertiser = context.radio.advertise(
      { address, sid: this.handle & MAX_SID, ...format, ...radioSettings, ...content },
      this.#listener(settings),
    );
    const rotation = fixedAddress
      ? undefined
      : privacy.follow((next) => advertiser.update({ address: next }));
    this.#running = { advertiser, format, rotation };
    if (format.connectable) links.holdSlot(this.handle);
  }

  #stopped(): void {
    this.#running?.rotation?.stop();
    this.#running = undefined;
    this.#parts.links.releaseSlot(this.handle);
  }

  #listener({ reportScanRequests }: AdvertisingSettings): AdvertiserListener {
    const { handle } = this;
    const { context, connections, knownPeers, links } = this.#parts;
    return {
      accepts: (initiator) => knownPeers.mayConnect(initiator),
      connected: (link) => {
        this.#stopped();
        return links.open(connections.reserve(), link, handle);
      },
      scanRequested: (scanner) => {
        if (!reportScanRequests) return;
        const known = knownPeers.identify(scanner);
        context.report('scanRequested', {
          set: handle,
          scanner: known?.identity ?? scanner,
          bonding: known?.bonding,
        });
      },
      ended: () => {
        this.#stopped();
        context.report('advertisingEnded', { set: handle });
      },
    };
  }
}

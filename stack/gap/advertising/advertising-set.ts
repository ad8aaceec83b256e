/**
 * One advertising set. It is idle or running; it stops when told to, at its duration or event limit, or when
 * a peer connects, and never starts again by itself. Settings are read at each start, whereas data takes
 * effect at once.
 */
import type { Address } from '../../../radio/address.ts';
import { MAX_EXTENDED_DATA_BYTES, MAX_LEGACY_DATA_BYTES } from '../../../radio/advertising-data.ts';
import type { Cte } from '../../../radio/cte.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Link } from '../../../radio/link.ts';
import type { TrainName } from '../../../radio/periodic.ts';
import { isUncoded } from '../../../radio/phy.ts';
import { requireCtePhy } from '../../core/radio-refusals.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import type { GapParts } from '../device-state/parts.ts';
import { toDbm } from '../device-state/tx-power.ts';
import { generatePayload } from './generated-data.ts';
import { PeriodicAdvertising, type TrainOnAir, type TrainRequest } from './periodic.ts';
import {
  carried,
  chooseFormat,
  requireCarried,
  requireFit,
  requireLength,
  requirePeriodicFormat,
  type Format,
} from './rules.ts';
import { AdvertisingRun, MAX_SID } from './run.ts';
import {
  DEFAULT_SETTINGS,
  NO_PAYLOAD,
  singlePayload,
  type AdvertisingSettings,
  type Modes,
  type PacketKind,
  type Payload,
} from './settings.ts';

/** How a set runs when periodic advertising has to start it. */
const LASTING_ANNOUNCEMENT: Modes = { flags: undefined, connectable: false, scannable: false };
const MOMENTARY_ANNOUNCEMENT: Modes = {
  ...LASTING_ANNOUNCEMENT,
  momentary: true,
  overrides: { maxEvents: 1, durationUs: 0 },
};

const DISALLOWED = hciCause(HciStatus.commandDisallowed);

export class AdvertisingSet {
  readonly handle: number;
  readonly periodic: PeriodicAdvertising;
  readonly #parts: GapParts;
  #settings = DEFAULT_SETTINGS;
  #payload = NO_PAYLOAD;
  #cte: Cte | undefined;
  /** The latest, which may have ended. */
  #run: AdvertisingRun | undefined;

  constructor(handle: number, parts: GapParts) {
    this.handle = handle;
    this.#parts = parts;
    this.periodic = new PeriodicAdvertising(handle, parts.context);
  }

  get onAir(): boolean {
    return this.#run?.active === true || this.periodic.running !== undefined;
  }

  /** What scanners know the set's train by. */
  get trainName(): TrainName {
    return { address: this.#run?.address ?? this.#parts.context.identity, sid: this.handle & MAX_SID };
  }

  /** The advertising that is under way. The one event that announces a train does not count. */
  get #running(): AdvertisingRun | undefined {
    return this.#run?.active && !this.#run.plan.modes.momentary ? this.#run : undefined;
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

  setData(packet: PacketKind, data: Buffer): void {
    const format = this.#running?.plan.format;
    if (format) {
      requireCarried(packet, format);
      requireFit(data, format);
    } else {
      this.#requireStorable(data);
    }
    this.#usePayload({ ...(this.#payload.single ? NO_PAYLOAD : this.#payload), [packet]: data });
  }

  /** Replaces both packets. */
  setExtendedData(data: Buffer): void {
    requireLength(data, MAX_EXTENDED_DATA_BYTES, 'extended advertising');
    this.#usePayload(singlePayload(data));
  }

  /** Replaces both packets with what the database gives now. `flags` are `AdFlag` bits. */
  generateData(legacy: boolean, flags: number): void {
    const payload = this.#generate({ legacy, scannable: legacy }, flags, this.#settings);
    this.#usePayload(legacy ? payload : singlePayload(payload.data));
  }

  setPeriodicData(data: Buffer): void {
    this.#requireStorable(data);
    this.periodic.update({ data });
  }

  /** Appends a tone to each extended advertisement, or with undefined no longer. */
  setCte(cte: Cte | undefined): void {
    const running = this.#running;
    const extended = running?.plan.format.legacy === false ? running : undefined;
    if (cte && !extended) {
      throw new Refusal(
        DISALLOWED,
        `set ${this.handle} is not sending extended advertisements; start them first`,
      );
    }
    if (cte && extended) requireCtePhy(extended.plan.format.secondaryPhy);
    extended?.update({ cte });
    this.#cte = cte;
  }

  /** Starts afresh if the set is running. `changes` are kept only if it does start. */
  start(modes: Modes, changes: Partial<AdvertisingSettings> = {}): void {
    const settings = { ...this.#settings, ...changes };
    this.#begin(modes, settings, this.periodic.running);
    this.#settings = settings;
  }

  stop(): void {
    this.#run?.stop();
  }

  /** An idle set starts too: to stay, or with `momentary` for the one event that must come before a train. */
  startPeriodic(request: TrainRequest, momentary: boolean): void {
    const { context, txPower } = this.#parts;
    const { independentTrains } = context.behavior.advertising;
    const settings = this.#settings;
    const running = this.#running;
    // The configuration must allow a train, even where the set is running on an earlier one.
    const configured = chooseFormat(settings, LASTING_ANNOUNCEMENT, this.#payload, true);
    const format = running?.plan.format ?? configured;
    requirePeriodicFormat(format);
    const phy = (independentTrains ? configured : format).secondaryPhy;
    const txPowerDbm = toDbm(txPower.forAdvertising(independentTrains ? Infinity : settings.maxDeciDbm));
    this.periodic.start(request, { phy, txPowerDbm }, (onAir) => {
      if (!running) this.#begin(momentary ? MOMENTARY_ANNOUNCEMENT : LASTING_ANNOUNCEMENT, settings, onAir);
      else if (phy === format.secondaryPhy) running.update({ train: onAir.train });
      else this.#begin(running.plan.modes, { ...running.plan.settings, secondaryPhy: phy }, onAir);
    });
  }

  stopPeriodic(): void {
    if (!this.periodic.running) return;
    if (this.#running) this.#running.update({ train: undefined });
    else this.stop();
    this.periodic.stop();
  }

  transferTrain(link: Link, serviceData: number): boolean {
    return this.periodic.requireRunning().train.transfer(link, serviceData, this.trainName);
  }

  #requireStorable(data: Buffer): void {
    if (this.#settings.legacy) requireLength(data, MAX_LEGACY_DATA_BYTES, 'a set configured for legacy PDUs');
    requireLength(data, MAX_EXTENDED_DATA_BYTES, 'extended advertising');
  }

  #usePayload(payload: Payload): void {
    const running = this.#running;
    running?.update(fitted(payload, running.plan.format));
    this.#payload = payload;
  }

  #generate(
    format: Pick<Format, 'legacy' | 'scannable'>,
    flags: number,
    { maxDeciDbm }: AdvertisingSettings,
  ): Payload {
    const { context, privacy, txPower } = this.#parts;
    return generatePayload(context.database, {
      format,
      flags,
      powerDeciDbm: txPower.forAdvertising(maxDeciDbm),
      private: privacy.enabled,
    });
  }

  #begin(modes: Modes, configured: AdvertisingSettings, onAir: TrainOnAir | undefined): void {
    const { handle } = this;
    const { context, links, txPower } = this.#parts;
    // Scanners take a train to be on the PHY of the packet that points to it.
    const secondaryPhy = onAir?.phy ?? configured.secondaryPhy;
    const settings = { ...configured, ...modes.overrides, secondaryPhy };
    const own = modes.directed && settings.legacy ? NO_PAYLOAD : this.#payload;
    const format = chooseFormat(settings, modes, own, onAir !== undefined);
    const payload = modes.flags === undefined ? own : this.#generate(format, modes.flags, settings);
    const sent = fitted(payload, format);
    if (
      format.scannable &&
      !format.legacy &&
      sent.scanResponse.length === 0 &&
      context.behavior.advertising.needsScanResponse
    ) {
      throw new Refusal(
        DISALLOWED,
        `scannable extended advertising needs a scan response, but set ${handle} has no data for one`,
      );
    }
    if (format.connectable) links.requireSlot(handle);

    this.stop();
    this.#run = new AdvertisingRun(
      handle,
      this.#parts,
      { modes, settings, format },
      {
        train: onAir?.train,
        cte: !format.legacy && isUncoded(secondaryPhy) ? this.#cte : undefined,
        txPowerDbm: toDbm(txPower.forAdvertising(settings.maxDeciDbm)),
        ...sent,
      },
    );
    if (modes.flags !== undefined) this.#payload = payload;
    if (secondaryPhy !== configured.secondaryPhy) {
      context.explain(
        `set ${handle} stays on the ${secondaryPhy} PHY of its periodic train, until that is started again`,
      );
    }
    if (!payload.single && sent.data.length < payload.data.length) {
      context.explain(
        `set ${handle} uses scannable extended PDUs, so its ${payload.data.length} bytes of advertising data are not sent`,
      );
    }
  }
}

/** The part of a payload that goes on the air, provided that it fits. */
function fitted(payload: Payload, format: Format): Payload {
  const sent = carried(payload, format);
  requireFit(sent.data, format);
  requireFit(sent.scanResponse, format);
  return sent;
}

/** The transmit power limits. A `power` is in tenths of a dBm. */
import { Uuids } from '../../../gatt-db/uuid.ts';
import { SystemKey } from '../../../ps-store/keys.ts';
import type { Context } from '../../core/context.ts';
import { ifSupported } from '../../core/radio-refusals.ts';

const STEPS_PER_DBM = 10;
const MIN_POWER = -300;
const DEFAULT_POWER = 80;

/** The amplifier's own limit, and also the most that a link may use without adaptive frequency hopping. */
const MAX_POWER = 100;
/** Without adaptive frequency hopping, advertising stays below +10 dBm. */
const MAX_ADVERTISING_POWER = 99;

export function toDbm(power: number): number {
  return power / STEPS_PER_DBM;
}

export function fromDbm(dbm: number): number {
  return Math.round(dbm * STEPS_PER_DBM);
}

/** A power as the TX Power Level characteristic and advertising field hold it: whole dBm in a signed byte. */
export function txPowerLevel(power: number): Buffer {
  return Buffer.of(Math.round(toDbm(power)));
}

function limited(power: number, max: number): number {
  return Math.max(MIN_POWER, Math.min(power, max));
}

export class TxPower {
  readonly #context: Context;
  /** The store may hold a lower limit than the amplifier's. It is read at boot. */
  readonly #ceiling: number;
  #global = DEFAULT_POWER;

  constructor(context: Context) {
    this.#context = context;
    const stored = context.store.load(SystemKey.tx_power);
    this.#ceiling = stored?.length === 2 ? Math.min(stored.readInt16LE(), MAX_POWER) : MAX_POWER;
    this.#publish();
    if (this.#ceiling < DEFAULT_POWER) {
      ifSupported(context, 'the stored TX power limit', () => this.setGlobal(this.#ceiling));
    }
  }

  get global(): number {
    return this.#global;
  }

  /** What the radio can do. */
  get range(): { readonly min: number; readonly max: number } {
    return { min: MIN_POWER, max: this.#ceiling };
  }

  withinRange(power: number): number {
    return limited(power, this.#ceiling);
  }

  /** The nearest power that the radio can do, and that is no more than the global one. */
  withinGlobal(power: number): number {
    return limited(power, this.#global);
  }

  /** Returns the power that was selected. */
  setGlobal(power: number): number {
    const selected = this.withinRange(power);
    this.#context.radio.configure({ txPowerDbm: toDbm(selected) });
    this.#global = selected;
    this.#publish();
    return selected;
  }

  /** The power that an advertising set gets when it asks for at most `power`. */
  forAdvertising(power: number): number {
    return limited(power, Math.min(this.#global, MAX_ADVERTISING_POWER));
  }

  #publish(): void {
    const { database } = this.#context;
    const level = database.find(Uuids.txPowerLevel);
    if (level?.storage === 'stack') database.write(level, 0, txPowerLevel(this.#global));
  }
}

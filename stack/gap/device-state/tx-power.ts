/** The transmit power limits. Every power here is in tenths of a dBm. */
import { Uuids } from '../../../gatt-db/uuid.ts';
import { SystemKey } from '../../../ps-store/keys.ts';
import type { Context } from '../../core/context.ts';
import { ifSupported } from '../../core/radio-refusals.ts';

const STEPS_PER_DBM = 10;
const MIN_DECI_DBM = -300;
const DEFAULT_DECI_DBM = 80;

/** The amplifier's own limit, and also the most that a link may use without adaptive frequency hopping. */
const MAX_DECI_DBM = 100;
/** Without adaptive frequency hopping, advertising stays below +10 dBm. */
const MAX_ADVERTISING_DECI_DBM = 99;

export function toDbm(deciDbm: number): number {
  return deciDbm / STEPS_PER_DBM;
}

export function fromDbm(dbm: number): number {
  return Math.round(dbm * STEPS_PER_DBM);
}

/** A power as the TX Power Level characteristic and advertising field hold it: whole dBm in a signed byte. */
export function txPowerLevel(deciDbm: number): Buffer {
  return Buffer.of(Math.round(toDbm(deciDbm)));
}

function limited(deciDbm: number, max: number): number {
  return Math.max(MIN_DECI_DBM, Math.min(deciDbm, max));
}

export class TxPower {
  readonly #context: Context;
  /** The store may hold a lower limit than the amplifier's. It is read at boot. */
  readonly #ceiling: number;
  #global = DEFAULT_DECI_DBM;

  constructor(context: Context) {
    this.#context = context;
    const stored = context.store.load(SystemKey.tx_power);
    this.#ceiling = stored?.length === 2 ? Math.min(stored.readInt16LE(), MAX_DECI_DBM) : MAX_DECI_DBM;
    this.#publish();
    if (this.#ceiling < DEFAULT_DECI_DBM) {
      ifSupported(context, 'the stored TX power limit', () => this.setGlobal(this.#ceiling));
    }
  }

  get global(): number {
    return this.#global;
  }

  /** What the radio can do. */
  get range(): { readonly min: number; readonly max: number } {
    return { min: MIN_DECI_DBM, max: this.#ceiling };
  }

  withinRange(deciDbm: number): number {
    return limited(deciDbm, this.#ceiling);
  }

  /** The nearest power that the radio can do, and that is no more than the global one. */
  withinGlobal(deciDbm: number): number {
    return limited(deciDbm, this.#global);
  }

  /** Returns the power that was selected. */
  setGlobal(deciDbm: number): number {
    const selected = this.withinRange(deciDbm);
    this.#context.radio.configure({ txPowerDbm: toDbm(selected) });
    this.#global = selected;
    this.#publish();
    return selected;
  }

  /** The power that an advertising set gets when it asks for at most `deciDbm`. */
  forAdvertising(deciDbm: number): number {
    return limited(deciDbm, Math.min(this.#global, MAX_ADVERTISING_DECI_DBM));
  }

  #publish(): void {
    const { database } = this.#context;
    const level = database.find(Uuids.txPowerLevel);
    if (level?.storage === 'stack') database.write(level, 0, txPowerLevel(this.#global));
  }
}

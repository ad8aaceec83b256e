import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type { PeriodicParameters, PeriodicTrain, Radio } from '../../../radio/radio.ts';
import { requireAirtime } from './rules.ts';

type TrainSettings = Omit<PeriodicParameters, 'data'>;

/** The periodic train of one advertising set. It outlives the set's starts and stops, which only point to it. */
export class PeriodicAdvertising {
  readonly #radio: Radio;
  #data = NO_BYTES;
  #running: { readonly train: PeriodicTrain; readonly settings: TrainSettings } | undefined;

  constructor(radio: Radio) {
    this.#radio = radio;
  }

  get train(): PeriodicTrain | undefined {
    return this.#running?.train;
  }

  setData(data: Buffer): void {
    if (this.#running) {
      const { train, settings } = this.#running;
      requireAirtime(data, settings.phy, settings.intervalUs);
      train.setData(data);
    }
    this.#data = data;
  }

  /** The new train replaces a running one only if `announce` does not refuse it. */
  start(settings: TrainSettings, announce: (train: PeriodicTrain) => void): void {
    requireAirtime(this.#data, settings.phy, settings.intervalUs);
    const train = this.#radio.advertisePeriodically({ ...settings, data: this.#data });
    try {
      announce(train);
    } catch (error) {
      train.stop();
      throw error;
    }
    this.stop();
    this.#running = { train, settings };
  }

  stop(): void {
    this.#running?.train.stop();
    this.#running = undefined;
  }
}

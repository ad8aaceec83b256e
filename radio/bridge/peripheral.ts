/** The adapter's one advertising set. */
import type { Address } from '../address.ts';
import type { Scheduler, Timer } from '../base/clock.ts';
import type { Advertiser, AdvertiserListener, AdvertisingParameters } from '../radio.ts';
import { cannot } from './limits.ts';
import type { Advertisement, Request } from './messages.ts';

interface RunningAdvertiser {
  parameters: AdvertisingParameters;
  readonly listener: AdvertiserListener;
}

function advertisementOf(parameters: AdvertisingParameters): Advertisement {
  const { connectable, scannable, intervalUs, channelMap, data, scanResponse } = parameters;
  // Only data can pass to another process.
  const directed = parameters.directed && {
    target: parameters.directed.target,
    highDuty: parameters.directed.highDuty,
  };
  return { connectable, scannable, intervalUs, channelMap, data, scanResponse, directed };
}

export class Peripheral {
  readonly #request: (request: Request) => void;
  readonly #duration: Timer;
  #running: RunningAdvertiser | undefined;

  constructor(clock: Scheduler, request: (request: Request) => void) {
    this.#request = request;
    this.#duration = clock.timer(() => this.end());
  }

  /** `check` is run on the parameters, now and after each update. */
  advertise(
    parameters: AdvertisingParameters,
    listener: AdvertiserListener,
    check: (parameters: AdvertisingParameters) => void,
  ): Advertiser {
    if (this.#running) cannot('run two advertising sets at once');
    check(parameters);
    const running = { parameters, listener };
    this.#running = running;
    if (parameters.durationUs !== 0) this.#duration.after(parameters.durationUs);
    this.resume();
    return {
      update: (content) => {
        const updated = { ...running.parameters, ...content };
        check(updated);
        running.parameters = updated;
        if (this.#running === running) this.resume();
      },
      stop: () => {
        if (this.#running === running) this.reset();
      },
    };
  }

  /** Stops and returns the advertiser that takes a new link from `peer`, if any. */
  admit(peer: Address): RunningAdvertiser | undefined {
    const running = this.#running;
    const { connectable, directed } = running?.parameters ?? {};
    if (!(directed ?? connectable) || !running?.listener.accepts(peer)) return undefined;
    this.reset();
    return running;
  }

  /** Stops advertising, and tells the listener. */
  end(): void {
    const running = this.#running;
    this.reset();
    running?.listener.ended();
  }

  /** Tells the adapter what it should be doing. */
  resume(): void {
    this.#request(['advertise', this.#running && advertisementOf(this.#running.parameters)]);
  }

  reset(): void {
    this.#running = undefined;
    this.#duration.cancel();
    this.resume();
  }
}

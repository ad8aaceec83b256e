import { MS } from '../../base/clock.ts';
import type { Random } from '../../base/random.ts';
import type { Delays } from '../air/event-repeater.ts';

const MAX_DELAY_US = 10 * MS;

/** The advDelay before each advertising event (Core Vol 6, Part B, 4.4.2.2.1). */
export class AdvertisingDelays implements Delays {
  readonly cycleEvents = 1024;
  readonly #newStream: () => Random;
  #stream: Random;
  #drawn = 0;

  /** `newStream` gives the same stream from its start each time. */
  constructor(newStream: () => Random) {
    this.#newStream = newStream;
    this.#stream = newStream();
  }

  nextUs(): number {
    const delayUs = this.#stream.below(MAX_DELAY_US);
    if (++this.#drawn % this.cycleEvents === 0) this.#stream = this.#newStream();
    return delayUs;
  }

  cycleUs(): number {
    let sumUs = 0;
    for (let event = 0; event < this.cycleEvents; event++) sumUs += this.nextUs();
    return sumUs;
  }
}

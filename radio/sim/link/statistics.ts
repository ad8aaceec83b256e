import type { LinkStatistics } from '../../link.ts';

const MEDIAN_OF = 7;

function noCounts(): { -readonly [Name in keyof LinkStatistics]: LinkStatistics[Name] } {
  return {
    minRssiDbm: undefined,
    maxRssiDbm: undefined,
    events: 0,
    missedEvents: 0,
    successfulEvents: 0,
    crcErrors: 0,
  };
}

/** What one end of a link has heard of the other. An event counts once its first packet has come or failed to. */
export class Statistics {
  #counts = noCounts();
  #event: 'awaited' | 'successful' | undefined;
  readonly #latestRssiDbm: number[];
  #oldest = 0;

  constructor(rssiDbm: number) {
    this.#latestRssiDbm = Array<number>(MEDIAN_OF).fill(rssiDbm);
  }

  get medianRssiDbm(): number {
    return this.#latestRssiDbm.toSorted((a, b) => a - b)[MEDIAN_OF >> 1] ?? NaN;
  }

  read(reset: boolean): LinkStatistics {
    const counts = { ...this.#counts };
    if (reset) this.#counts = noCounts();
    if (reset && this.#event === 'successful') this.#event = undefined;
    return counts;
  }

  /** `expected` is whether this end is due to hear the peer in it. */
  eventBegins(expected: boolean): void {
    if (this.#event === 'awaited') this.#count(0, 1);
    this.#event = expected ? 'awaited' : undefined;
  }

  heard(rssiDbm: number): void {
    this.#measure(rssiDbm);
    if (this.#event !== 'awaited') return;
    this.#count(1, 0);
    this.#event = 'successful';
  }

  corrupted(): void {
    this.#counts.crcErrors++;
    if (this.#event === 'awaited') this.#count(0, 1);
    else if (this.#event === 'successful') this.#counts.successfulEvents--;
    this.#event = undefined;
  }

  /** Takes in the events that passed in sleep. */
  slept(successful: number, missed: number, rssiDbm: number): void {
    this.#count(successful, missed);
    for (let packet = Math.min(successful, MEDIAN_OF); packet > 0; packet--) this.#measure(rssiDbm);
  }

  #count(successful: number, missed: number): void {
    const counts = this.#counts;
    counts.events += successful + missed;
    counts.successfulEvents += successful;
    counts.missedEvents += missed;
  }

  #measure(rssiDbm: number): void {
    const counts = this.#counts;
    counts.minRssiDbm = Math.min(counts.minRssiDbm ?? rssiDbm, rssiDbm);
    counts.maxRssiDbm = Math.max(counts.maxRssiDbm ?? rssiDbm, rssiDbm);
    this.#latestRssiDbm[this.#oldest] = rssiDbm;
    this.#oldest = (this.#oldest + 1) % MEDIAN_OF;
  }
}

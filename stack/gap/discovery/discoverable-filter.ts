/**
 * Picks out the reports of discoverable advertisers. The flags are in an advertisement's first packet alone,
 * so the verdict on it is remembered for the rest of its chain and for its scan response.
 */
import { readFlags } from '../../../radio/advertising-data.ts';
import type { AdvertisingReport } from '../../../radio/radio.ts';

/** What follows an advertisement comes within milliseconds, so the latest verdicts are enough. */
const MAX_VERDICTS = 256;

type Verdicts = Map<string, boolean>;

export class DiscoverableFilter {
  readonly #flags: number;
  readonly #active: boolean;
  readonly #unfinishedChains: Verdicts = new Map();
  readonly #awaitedResponses: Verdicts = new Map();

  constructor(flags: number, active: boolean) {
    this.#flags = flags;
    this.#active = active;
  }

  admits(report: AdvertisingReport): boolean {
    if (!report.extended) return this.#admitsLegacy(report);
    // A scannable extended advertisement holds no data, so its scan response speaks for itself.
    const key = `${report.address?.value ?? 'anonymous'}/${report.extended.sid}`;
    const verdict = take(this.#unfinishedChains, key) ?? this.#hasFlags(report);
    if (report.status === 'more') remember(this.#unfinishedChains, key, verdict);
    return verdict;
  }

  #admitsLegacy(report: AdvertisingReport): boolean {
    const key = report.address?.value ?? '';
    if (report.isScanResponse) return take(this.#awaitedResponses, key) ?? false;
    const verdict = this.#hasFlags(report);
    if (this.#active && report.scannable) remember(this.#awaitedResponses, key, verdict);
    return verdict;
  }

  #hasFlags({ data }: AdvertisingReport): boolean {
    return (readFlags(data) & this.#flags) !== 0;
  }
}

function take(verdicts: Verdicts, key: string): boolean | undefined {
  const verdict = verdicts.get(key);
  verdicts.delete(key);
  return verdict;
}

function remember(verdicts: Verdicts, key: string, verdict: boolean): void {
  verdicts.delete(key);
  verdicts.set(key, verdict);
  if (verdicts.size <= MAX_VERDICTS) return;
  const [oldest] = verdicts.keys();
  if (oldest !== undefined) verdicts.delete(oldest);
}

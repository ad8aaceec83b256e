/** Scanning and connecting through noble's public API. */
import { addressKey } from '../../../address.ts';
import type { Attempt } from '../../messages.ts';
import { emit, tell } from '../common/parent.ts';
import type { Bearer } from './att.ts';
import { CentralLink } from './central-link.ts';
import type { Noble, NobleError, NoblePeripheral } from './libraries.ts';
import { nobleTiming } from './noble-timing.ts';
import { addressOf, reportsOf } from './reports.ts';

function cancel(peripheral: NoblePeripheral): void {
  try {
    peripheral.cancelConnect();
  } catch {
    // noble lacks that call on macOS and Windows, where disconnecting does its job.
    peripheral.disconnect();
  }
}

export class ApiCentral {
  readonly #noble: Noble;
  readonly #bearers: Map<number, Bearer>;
  /** noble connects only to what it has heard. It never forgets a device either. */
  readonly #heard = new Map<string, NoblePeripheral>();
  #scanning = false;
  #connecting: NoblePeripheral | undefined;

  constructor(noble: Noble, bearers: Map<number, Bearer>) {
    this.#noble = noble;
    this.#bearers = bearers;
    noble.on('discover', (peripheral) => {
      this.#heard.set(addressKey(addressOf(peripheral)), peripheral);
      if (this.#scanning) for (const report of reportsOf(peripheral)) emit('heard', report);
    });
  }

  scan(wanted: boolean): void {
    if (wanted === this.#scanning) return;
    this.#scanning = wanted;
    if (wanted) this.#noble.startScanning([], true);
    else this.#noble.stopScanning();
  }

  connect(attempt: Attempt | undefined): void {
    const abandoned = this.#connecting;
    this.#connecting = undefined;
    if (abandoned) cancel(abandoned);
    const peripheral = attempt && this.#heard.get(addressKey(attempt.peer));
    if (!peripheral) return;
    this.#connecting = peripheral;
    // The listener outlives a cancelled attempt, whose link may open all the same.
    peripheral.removeAllListeners('connect').on('connect', (error) => this.#connected(peripheral, error));
    peripheral.connect(nobleTiming(attempt.timing));
  }

  #connected(peripheral: NoblePeripheral, error: NobleError): void {
    const wanted = peripheral === this.#connecting;
    if (wanted) this.#connecting = undefined;
    if (!error) {
      const link: CentralLink = new CentralLink(peripheral, () => this.#bearers.delete(link.parent.id));
      this.#bearers.set(link.parent.id, link);
    } else if (wanted) {
      const why = error instanceof Error ? error.message : error;
      tell('warn', `noble could not connect to ${addressOf(peripheral).value}, and will try again: ${why}`);
    }
  }
}

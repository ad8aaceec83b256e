/**
 * Scanning and initiating, which share the adapter's one scan.
 *
 * An attempt first looks for its target, and only then asks the adapter to connect to the address that it
 * heard. That finds a device behind a private address, and noble's API knows no other way. If no link opens,
 * it looks again.
 */
import { sameAddress, type Address } from '../address.ts';
import { SECOND, type Scheduler, type Timer } from '../base/clock.ts';
import type { Link, LinkListener } from '../link.ts';
import type { Activity, AdvertisingReport, ConnectParameters, Scanner, ScanParameters } from '../radio.ts';
import { cannot } from './limits.ts';
import type { Report, Request } from './messages.ts';

const CONNECT_TIMEOUT_US = 10 * SECOND;
/** No adapter tells which channel it heard a packet on. */
const UNKNOWN_CHANNEL = 0xff;

interface RunningScan {
  readonly parameters: ScanParameters;
  readonly onReport: (report: AdvertisingReport) => void;
}

interface RunningAttempt {
  readonly parameters: ConnectParameters;
  readonly onLink: (link: Link) => LinkListener;
}

export class Central {
  readonly #request: (request: Request) => void;
  /** Armed while the adapter is connecting. */
  readonly #connecting: Timer;
  #scan: RunningScan | undefined;
  #attempt: RunningAttempt | undefined;

  constructor(clock: Scheduler, request: (request: Request) => void) {
    this.#request = request;
    this.#connecting = clock.timer(() => this.resume());
  }

  scan(parameters: ScanParameters, onReport: RunningScan['onReport']): Scanner {
    if (this.#scan) cannot('run two scans at once');
    const scan = { parameters, onReport };
    this.#scan = scan;
    this.#requestScan();
    return {
      setAddress: () => cannot('change its address'),
      stop: () => {
        if (this.#scan !== scan) return;
        this.#scan = undefined;
        this.#requestScan();
      },
    };
  }

  connect(parameters: ConnectParameters, onLink: RunningAttempt['onLink']): Activity {
    if (this.#attempt) cannot('try two connections at once');
    const attempt = { parameters, onLink };
    this.#attempt = attempt;
    this.#requestScan();
    return {
      stop: () => {
        if (this.#attempt === attempt) this.#endAttempt();
      },
    };
  }

  heard(report: Report): void {
    const attempt = this.#attemptFor(report.address);
    if (attempt && report.connectable && !this.#connecting.armed) {
      this.#connecting.after(CONNECT_TIMEOUT_US);
      if (!this.#scan) this.#requestScan();
      this.#request(['connect', { peer: report.address, timing: attempt.parameters.timing }]);
    }
    const scan = this.#scan;
    if (!scan?.parameters.accepts(report.address) || (report.isScanResponse && !scan.parameters.active))
      return;
    scan.onReport({
      ...report,
      status: 'complete',
      txPowerDbm: undefined,
      channel: UNKNOWN_CHANNEL,
      primaryPhy: '1m',
      extended: undefined,
    });
  }

  /** Ends and returns the attempt that a new link to `peer` fulfils, if any. */
  fulfil(peer: Address): RunningAttempt | undefined {
    const attempt = this.#attemptFor(peer);
    if (attempt) this.#endAttempt();
    return attempt;
  }

  /** Has the adapter drop any connecting, and scan as needed. */
  resume(): void {
    this.#connecting.cancel();
    this.#request(['connect', undefined]);
    this.#requestScan();
  }

  reset(): void {
    this.#scan = undefined;
    this.#endAttempt();
  }

  #endAttempt(): void {
    this.#attempt = undefined;
    this.resume();
  }

  #attemptFor(address: Address): RunningAttempt | undefined {
    const target = this.#attempt?.parameters;
    const matches = target && (sameAddress(address, target.peer) || target.resolvesToPeer(address));
    return matches && !target.ignores?.(address) ? this.#attempt : undefined;
  }

  #requestScan(): void {
    const search = this.#connecting.armed ? undefined : this.#attempt;
    const timing = (this.#scan ?? search)?.parameters;
    const active = this.#scan?.parameters.active ?? false;
    this.#request(['scan', timing && { active, intervalUs: timing.intervalUs, windowUs: timing.windowUs }]);
  }
}

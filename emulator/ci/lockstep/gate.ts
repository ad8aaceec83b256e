/**
 * Stands between a port and its line, and keeps what a host does until all hosts are idle. The world then gets the
 * same bytes in the same pieces on every run, however the kernel cut them up.
 */
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import type { Attachment, HostEnd, Line } from '../../world/core/line.ts';

/** A host that writes without end is held back at the first, and its bytes go on in pieces of the second. */
const MAX_KEPT_BYTES = 64 * 1024;
const PIECE_BYTES = 16 * 1024;
/**
 * With no `baud`, a round trip takes no time, so a host that retries a command until it succeeds would stop the clock.
 * After this many in a row with no wait between, each takes about what it would on a UART.
 */
const FREE_ROUND_TRIPS = 100;
const ROUND_TRIP_US = MS;
/** Longer than a port waits before it brings a host that was refused again. */
const REFUSAL_MS = 10;

export class Gate implements Line {
  /** Grows with all that the port does. */
  portEvents = 0;
  readonly #line: Line;
  readonly #onOutput: () => void;
  #host: HostEnd | undefined;
  /** The host that the line knows of. */
  #admitted: { readonly host: HostEnd | undefined; readonly attachment: Attachment } | undefined;
  #kept: Buffer = NO_BYTES;
  #drained = false;
  #held = false;
  #refusedMs = -Infinity;
  #roundTrips = 0;
  #releasedUs = 0;
  #sendsAtUs = Infinity;

  constructor(line: Line, onOutput: () => void) {
    this.#line = line;
    this.#onOutput = onOutput;
  }

  /** Whether the port is about to try again with a host, which may have come back before its leaving was seen. */
  get expectsHost(): boolean {
    return this.#refusedMs > 0 && performance.now() - this.#refusedMs < REFUSAL_MS;
  }

  get isEmpty(): boolean {
    return this.#kept.length === 0;
  }

  /** When bytes that `release` has kept back are due. */
  get nextUs(): number {
    return this.#held ? Infinity : this.#sendsAtUs;
  }

  attach(host: HostEnd): Attachment | undefined {
    this.portEvents++;
    this.#refusedMs = this.#host ? performance.now() : -Infinity;
    if (this.#host) return undefined;
    this.#host = host;
    return {
      send: (bytes) => {
        this.portEvents++;
        this.#kept = this.isEmpty ? bytes : Buffer.concat([this.#kept, bytes]);
        if (this.#kept.length >= MAX_KEPT_BYTES) host.hold(true);
      },
      drained: () => {
        this.portEvents++;
        this.#drained = true;
      },
      detach: () => {
        this.portEvents++;
        if (this.#host === host) this.#host = undefined;
      },
    };
  }

  /** Passes one thing on to the line. False if there was none. */
  release(nowUs: number): boolean {
    const [host, admitted] = [this.#host, this.#admitted];
    // One that has left stays until its last bytes are in, unless another has come.
    if (admitted && (host ? host !== admitted.host : this.isEmpty)) {
      this.#admitted = undefined;
      admitted.attachment.detach();
    } else if (!admitted) {
      return (host !== undefined || !this.isEmpty) && this.#admit(host);
    } else if (this.#drained) {
      this.#drained = false;
      admitted.attachment.drained();
    } else {
      return this.#send(admitted.attachment, nowUs);
    }
    return true;
  }

  #admit(host: HostEnd | undefined): boolean {
    const attachment = this.#line.attach({
      write: (bytes) => {
        this.#onOutput();
        return host?.write(bytes) ?? true;
      },
      hold: (held) => (this.#held = held),
      baud: () => host?.baud?.(),
    });
    this.#admitted = attachment && { host, attachment };
    return attachment !== undefined;
  }

  #send(attachment: Attachment, nowUs: number): boolean {
    if (this.isEmpty || this.#held) return false;
    if (this.#sendsAtUs === Infinity) {
      this.#roundTrips = nowUs === this.#releasedUs ? this.#roundTrips + 1 : 0;
      this.#sendsAtUs = nowUs + (this.#roundTrips > FREE_ROUND_TRIPS ? ROUND_TRIP_US : 0);
    }
    if (nowUs < this.#sendsAtUs) return false;
    this.#sendsAtUs = Infinity;
    this.#releasedUs = nowUs;
    const kept = this.#kept;
    this.#kept = kept.subarray(PIECE_BYTES);
    if (kept.length >= MAX_KEPT_BYTES && this.#kept.length < MAX_KEPT_BYTES) this.#host?.hold(false);
    attachment.send(kept.subarray(0, PIECE_BYTES));
    return true;
  }
}

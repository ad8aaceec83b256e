/**
 * One host's connection to a line: waiting, then attached or turned away, then gone.
 *
 * A host that closes and at once comes back can be here before its own close has been noticed. So a host
 * that finds the line taken waits for a moment, and what it sends meanwhile is kept.
 */
import type { Attachment, HostEnd, Line } from '../../world/core/line.ts';

const RETRY_MS = 2;
/** The grace is counted in tries, so that a stalled event loop does not use it up. */
const TRIES = 100;

export class HostConnection {
  readonly #line: Line;
  readonly #host: HostEnd;
  readonly #onRejected: () => void;
  #attachment: Attachment | undefined;
  #retry: NodeJS.Timeout | undefined;
  #unsent: Buffer[] = [];
  #gone = false;

  constructor(line: Line, host: HostEnd, onRejected: () => void) {
    this.#line = line;
    this.#host = host;
    this.#onRejected = onRejected;
    this.#tryAttach(TRIES);
  }

  send(bytes: Buffer): void {
    if (this.#attachment) {
      this.#attachment.send(bytes);
    } else if (this.#retry) {
      this.#unsent.push(bytes);
      this.#hold(true);
    }
  }

  drained(): void {
    this.#attachment?.drained();
  }

  /** The host has left. All that it sent still reaches the line, but nothing comes back. */
  leave(lastBytes?: Buffer): void {
    this.#gone = true;
    if (lastBytes?.length) this.send(lastBytes);
    if (this.#unsent.length === 0) this.cut();
  }

  /** Ends it now, whatever is still unsent. */
  cut(): void {
    const attachment = this.#attachment;
    clearTimeout(this.#retry);
    this.#retry = this.#attachment = undefined;
    this.#unsent = [];
    this.#gone = true;
    attachment?.detach();
  }

  #tryAttach(triesLeft: number): void {
    this.#retry = undefined;
    if (this.#unsent.length > 0) this.#hold(false);
    this.#attachment = this.#line.attach({
      write: (bytes) => this.#gone || this.#host.write(bytes),
      hold: (held) => this.#hold(held),
      baud: () => (this.#gone ? undefined : this.#host.baud?.()),
    });
    if (this.#attachment) {
      for (const bytes of this.#unsent.splice(0)) this.send(bytes);
      if (this.#gone) this.cut();
    } else if (triesLeft > 0) {
      if (this.#unsent.length > 0) this.#hold(true);
      this.#retry = setTimeout(() => this.#tryAttach(triesLeft - 1), RETRY_MS);
    } else {
      this.cut();
      this.#onRejected();
    }
  }

  #hold(held: boolean): void {
    if (!this.#gone) this.#host.hold(held);
  }
}

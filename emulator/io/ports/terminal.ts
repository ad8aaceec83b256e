/** One raw pseudo-terminal, from the master's side. */
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import type { OnReadOpts, SocketConstructorOpts } from 'node:net';
import { ReadStream } from 'node:tty';
import type { HostEnd } from '../../world/core/line.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { PtyUnavailable, type Libc } from './libc.ts';

/** Node adds O_CLOEXEC, so no child process inherits either side. */
const OPEN_FLAGS = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK;
/** More than any system's `struct termios`. */
const TERMIOS_BYTES = 256;
/** Where Linux's `struct termios2` has `c_ospeed`. */
const OUTPUT_SPEED_OFFSET = 40;
/** 50 baud or 1, by the C library. No host wants either, so any other speed is the host's own. */
const UNSET_SPEED = 1;
const READ_BYTES = 4096;
/** More than the kernel keeps for a master that is not reading. */
const MAX_UNREAD_BYTES = 128 * 1024;
const POLLIN = 1;
const RETRY_MS = { first: 1, longest: 50 };

interface TerminalListener {
  received(bytes: Buffer): void;
  drained(): void;
}

export class Terminal implements HostEnd {
  readonly path: string;
  readonly #libc: Libc;
  readonly #listener: TerminalListener;
  readonly #master: number;
  /** Held for good: it keeps the settings alive between hosts, and only it can lift a host's TIOCEXCL. */
  readonly #slave: number;
  readonly #reader: ReadStream;
  readonly #input = Buffer.alloc(READ_BYTES);
  readonly #rawSettings = Buffer.alloc(TERMIOS_BYTES);
  readonly #settings = Buffer.alloc(TERMIOS_BYTES);
  readonly #unsetBaud: number;
  /** A `struct pollfd` that asks whether the slave is readable. */
  readonly #slavePoll = Buffer.alloc(8);
  #held = false;
  /** What the kernel would not take yet. The stream's own `write` would spin until the host reads. */
  #backlog: Buffer[] = [];
  #retry: NodeJS.Timeout | undefined;

  constructor(libc: Libc, listener: TerminalListener) {
    this.#libc = libc;
    this.#listener = listener;
    ({ master: this.#master, slave: this.#slave, path: this.path } = openPair(libc));
    libc.tcgetattr(this.#slave, this.#rawSettings);
    libc.cfmakeraw(this.#rawSettings);
    libc.cfsetspeed(this.#rawSettings, UNSET_SPEED);
    this.restoreSettings();
    this.#unsetBaud = this.#readBaud();
    this.#slavePoll.writeInt32LE(this.#slave);
    this.#slavePoll.writeInt16LE(POLLIN, 4);

    // With `onread` the stream keeps no bytes of its own, so `readRest` misses none.
    const options: SocketConstructorOpts & { onread: OnReadOpts } = {
      onread: {
        buffer: this.#input,
        callback: (length) => {
          listener.received(Buffer.from(this.#input.subarray(0, length)));
          return true;
        },
      },
    };
    this.#reader = new ReadStream(this.#master, options).resume();
  }

  write(bytes: Buffer): boolean {
    const written = this.#retry ? 0 : this.#writeSome(bytes);
    if (written === bytes.length) return true;
    this.#backlog.push(bytes.subarray(written));
    if (!this.#retry) this.#retryAfter(RETRY_MS.first);
    return false;
  }

  hold(held: boolean): void {
    this.#held = held;
    if (held) this.#reader.pause();
    else this.#reader.resume();
  }

  baud(): number | undefined {
    const baud = this.#readBaud();
    return baud === this.#unsetBaud ? undefined : baud;
  }

  /** Takes all that hosts have written so far, held or not. */
  readRest(): Buffer {
    const chunks: Buffer[] = [];
    for (let total = 0; total < MAX_UNREAD_BYTES;) {
      const length = this.#libc.read(this.#master, this.#input, READ_BYTES);
      if (length <= 0) break;
      chunks.push(Buffer.from(this.#input.subarray(0, length)));
      total += length;
    }
    return Buffer.concat(chunks);
  }

  /**
   * Leaves no byte on its way in either direction, and gives those from the host. The kernel moves bytes in a
   * worker: polling the receiving end waits for that, and FIONREAD for its wake-up of the reader.
   */
  settle(): Buffer {
    if (this.#retry) {
      clearTimeout(this.#retry);
      this.#sendBacklog(RETRY_MS.first);
    }
    this.#libc.poll(this.#slavePoll, 1, 0);
    this.#libc.ioctl(this.#slave, this.#libc.constants.FIONREAD, this.#settings);
    return this.#held ? NO_BYTES : this.readRest();
  }

  /** Throws away all that no host has read yet. */
  discardOutput(): void {
    this.#dropBacklog();
    this.#libc.tcflush(this.#slave, this.#libc.constants.TCIFLUSH);
  }

  /** A host's settings outlive it on a pty. */
  restoreSettings(): void {
    this.#libc.tcsetattr(this.#slave, this.#libc.constants.TCSANOW, this.#rawSettings);
  }

  /** So does its TIOCEXCL, which would lock out every later host but root. */
  liftExclusion(): void {
    this.#libc.ioctl(this.#slave, this.#libc.constants.TIOCNXCL, null);
  }

  /** Hangs up on the host, as the kernel does when a USB adapter is pulled. */
  close(): void {
    this.#dropBacklog();
    this.#reader.destroy();
    closeSync(this.#slave);
  }

  #readBaud(): number {
    const { TCGETS2 } = this.#libc.constants;
    if (TCGETS2 === undefined) {
      this.#libc.tcgetattr(this.#slave, this.#settings);
      return this.#libc.cfgetospeed(this.#settings);
    }
    this.#libc.ioctl(this.#slave, TCGETS2, this.#settings);
    return this.#settings.readUInt32LE(OUTPUT_SPEED_OFFSET);
  }

  #writeSome(bytes: Buffer): number {
    try {
      return writeSync(this.#master, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
      throw error;
    }
  }

  #retryAfter(delayMs: number): void {
    this.#retry = setTimeout(() => this.#sendBacklog(delayMs), delayMs);
  }

  /** Tries less and less often while the host reads nothing. */
  #sendBacklog(lastDelayMs: number): void {
    const bytes = Buffer.concat(this.#backlog);
    const written = this.#writeSome(bytes);
    if (written < bytes.length) {
      this.#backlog = [bytes.subarray(written)];
      this.#retryAfter(written > 0 ? RETRY_MS.first : Math.min(2 * lastDelayMs, RETRY_MS.longest));
    } else {
      this.#dropBacklog();
      this.#listener.drained();
    }
  }

  #dropBacklog(): void {
    clearTimeout(this.#retry);
    this.#retry = undefined;
    this.#backlog = [];
  }
}

function openPair(libc: Libc): { master: number; slave: number; path: string } {
  let master: number | undefined;
  try {
    master = openSync('/dev/ptmx', OPEN_FLAGS);
    const path = libc.grantpt(master) === 0 && libc.unlockpt(master) === 0 ? libc.ptsname(master) : null;
    if (path === null) throw new Error('its slave side could not be unlocked');
    return { master, slave: openSync(path, OPEN_FLAGS), path };
  } catch (error) {
    if (master !== undefined) closeSync(master);
    throw new PtyUnavailable(`the system gave none (${(error as Error).message})`);
  }
}

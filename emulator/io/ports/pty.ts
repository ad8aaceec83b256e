/**
 * A line on a pseudo-terminal, which a host opens as it would a serial port.
 *
 * A host arrives when it opens the pty (or, where opens cannot be seen, with its first byte) and leaves when
 * the last descriptor on it is closed. The pty is then made as new for the next.
 */
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type { Line, Port, PortLog } from '../../world/core/line.ts';
import { HostConnection } from './host-connection.ts';
import { loadLibc, type Libc } from './libc.ts';
import { watchOpeners, type Openers } from './openers.ts';
import { makeLink, removeLink } from './symlink.ts';
import { Terminal } from './terminal.ts';

export { PtyUnavailable } from './libc.ts';

export interface PtyPort extends Port {
  /** The pty's own path. It may change at `replug`; the link's does not. */
  readonly path: string;
  settle(): void;
}

/** Where closes cannot be seen, this is how soon the TIOCEXCL of a host that sent nothing is lifted. */
const LIFT_EXCLUSION_MS = 20;

/** Throws `PtyUnavailable` if the system has no pty to give, and an `InputError` if the link cannot be made. */
export async function openPtyPort(
  line: Line,
  { link }: { readonly link?: string | undefined },
  log: PortLog,
): Promise<PtyPort> {
  const libc = await loadLibc();
  let pty = new ServedPty(libc, line, link, log);
  let state: 'plugged' | 'unplugged' | 'closed' = 'plugged';
  return {
    get path() {
      return pty.path;
    },
    settle() {
      if (state === 'plugged') pty.settle();
    },
    unplug() {
      if (state !== 'plugged') return;
      state = 'unplugged';
      pty.close();
    },
    replug() {
      if (state !== 'unplugged') return;
      try {
        pty = new ServedPty(libc, line, link, log);
        state = 'plugged';
        log.info(`the pty is back as ${pty.path}`);
      } catch (error) {
        log.warn(`the pty stays unplugged: ${(error as Error).message}`);
      }
    },
    close() {
      if (state === 'plugged') {
        pty.catchUp();
        pty.close();
      }
      state = 'closed';
      return Promise.resolve();
    },
  };
}

class ServedPty {
  readonly path: string;
  readonly #line: Line;
  readonly #link: string | undefined;
  readonly #log: PortLog;
  readonly #terminal: Terminal;
  readonly #openers: Openers | undefined;
  readonly #exclusionTimer: NodeJS.Timeout | undefined;
  #connection: HostConnection | undefined;
  #host: 'absent' | 'silent' | 'talking' = 'absent';
  #shared = false;
  #closed = false;

  constructor(libc: Libc, line: Line, link: string | undefined, log: PortLog) {
    this.#line = line;
    this.#log = log;
    this.#terminal = new Terminal(libc, {
      received: (bytes) => this.#update(bytes),
      drained: () => this.#connection?.drained(),
    });
    this.path = this.#terminal.path;
    this.#openers = watchOpeners(libc, this.path, () => this.catchUp());
    try {
      if (link !== undefined) makeLink(link, this.path);
    } catch (error) {
      this.close();
      throw error;
    }
    this.#link = link;
    if (!this.#openers) {
      log.info(`opens of ${this.path} cannot be seen here: a host has the device from its first byte on`);
      this.#exclusionTimer = setInterval(() => this.#terminal.liftExclusion(), LIFT_EXCLUSION_MS).unref();
    }
  }

  /** Notices hosts that have come or gone, and delivers the last bytes of one that has just exited. */
  catchUp(): void {
    this.#update(NO_BYTES);
  }

  settle(): void {
    this.#update(this.#terminal.settle());
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#exclusionTimer);
    if (this.#link !== undefined) removeLink(this.#link, this.path);
    this.#connection?.cut();
    this.#openers?.close();
    this.#terminal.close();
  }

  /** Looks at who is there after `bytes` were read, so that a new host's are never taken for the last host's. */
  #update(bytes: Buffer): void {
    if (this.#closed) return;
    const openers = this.#openers;
    openers?.refresh();
    if (openers?.allClosed) bytes = this.#hostLeft(openers, bytes);
    this.#noteOpeners(openers?.count ?? 0);
    if (bytes.length === 0) return;
    const connection = this.#connection ?? this.#hostArrived();
    // Waiting for the close would be too late for a host that opens the pty again at once. Where opens cannot be
    // seen, any bytes may be a new host's first.
    if (this.#host !== 'talking' || !openers) {
      this.#terminal.liftExclusion();
      this.#host = 'talking';
    }
    connection.send(bytes);
  }

  /** Returns the bytes that may be the next host's. */
  #hostLeft(openers: Openers, bytes: Buffer): Buffer {
    const terminal = this.#terminal;
    openers.allClosed = false;
    terminal.discardOutput();
    terminal.liftExclusion();
    const unread = Buffer.concat([bytes, terminal.readRest()]);
    openers.refresh();
    // The next host may have made its own settings by now.
    const reopened = openers.count > 0;
    if (!reopened) terminal.restoreSettings();

    const lastBytes = reopened ? NO_BYTES : unread;
    if (!this.#connection && lastBytes.length > 0) this.#hostArrived();
    this.#connection?.leave(lastBytes);
    if (this.#host !== 'absent') this.#log.info(`the host closed ${this.path}`);
    this.#connection = undefined;
    this.#host = 'absent';
    terminal.hold(false);
    return reopened ? unread : NO_BYTES;
  }

  #noteOpeners(count: number): void {
    if (count > 0 && this.#host === 'absent') this.#hostArrived();
    if (count > 1 && !this.#shared) {
      this.#log.warn(`${this.path} has been opened twice: whoever reads first takes the device's bytes`);
    }
    this.#shared = count > 1;
  }

  #hostArrived(): HostConnection {
    if (this.#host === 'absent') {
      this.#host = 'silent';
      this.#log.info(`a host opened ${this.path}`);
    }
    const connection = new HostConnection(this.#line, this.#terminal, () => {
      // A pty cannot be closed on one host alone. Its next bytes are a new try.
      if (this.#connection === connection) this.#connection = undefined;
      this.#log.warn(`turned away a second host on ${this.path}: a device has one host at a time`);
    });
    return (this.#connection = connection);
  }
}

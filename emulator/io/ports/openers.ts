/**
 * Who has a pty open. We hold its slave side ourselves, so the master never learns that a host came or went;
 * inotify(7) tells us instead.
 */
import { closeSync, constants } from 'node:fs';
import { endianness } from 'node:os';
import { dirname } from 'node:path';
import type { Inotify, Libc } from './libc.ts';

const IN_OPEN = 0x20;
const IN_CLOSE = 0x18;
const IN_CLOEXEC = 0x80000;
/** `struct inotify_event`: four 32-bit fields, then a name. */
const EVENT = { watch: 0, mask: 4, nameBytes: 12, headerBytes: 16 };
const LITTLE_ENDIAN = endianness() === 'LE';

export interface Openers {
  /** How many have it open, as of the last `refresh`. */
  count: number;
  /** Set when the count falls to zero, until the reader clears it. */
  allClosed: boolean;
  refresh(): void;
  close(): void;
}

interface Watch {
  readonly openers: Openers;
  readonly changed: () => void;
}

/** A user may have only so many inotify instances (often 128), so all ptys share one. */
let shared: Notifier | undefined;

/** Undefined where the system cannot tell. `changed` is called from the event loop. */
export function watchOpeners(libc: Libc, path: string, changed: () => void): Openers | undefined {
  if (!shared && libc.inotify) {
    const fd = libc.inotify.init(constants.O_NONBLOCK | IN_CLOEXEC);
    if (fd >= 0) shared = new Notifier(libc, libc.inotify, fd);
  }
  return shared?.watch(path, changed);
}

class Notifier {
  readonly #libc: Libc;
  readonly #inotify: Inotify;
  readonly #fd: number;
  readonly #poll: { close(): void };
  readonly #watches = new Map<number, Watch>();
  readonly #events = Buffer.alloc(4096);
  readonly #fields = new DataView(this.#events.buffer);

  constructor(libc: Libc, inotify: Inotify, fd: number) {
    this.#libc = libc;
    this.#inotify = inotify;
    this.#fd = fd;
    this.#poll = libc.whenReadable(fd, () => this.#refresh());
  }

  watch(path: string, changed: () => void): Openers | undefined {
    // Equal events in a row are merged, which would spoil the count. The folder's own come between them.
    this.#inotify.addWatch(this.#fd, dirname(path), IN_OPEN | IN_CLOSE);
    const id = this.#inotify.addWatch(this.#fd, path, IN_OPEN | IN_CLOSE);
    if (id < 0) {
      this.#closeIfIdle();
      return undefined;
    }
    const openers = {
      count: 0,
      allClosed: false,
      refresh: () => this.#refresh(),
      close: () => this.#remove(id),
    };
    this.#watches.set(id, { openers, changed });
    return openers;
  }

  #remove(id: number): void {
    this.#inotify.removeWatch(this.#fd, id);
    this.#watches.delete(id);
    this.#closeIfIdle();
  }

  #closeIfIdle(): void {
    if (this.#watches.size > 0) return;
    this.#poll.close();
    closeSync(this.#fd);
    shared = undefined;
  }

  #refresh(): void {
    for (let length = this.#read(); length > 0; length = this.#read()) {
      for (let at = 0; at < length; at += EVENT.headerBytes + this.#field(at + EVENT.nameBytes)) {
        this.#count(this.#field(at + EVENT.watch), this.#field(at + EVENT.mask));
      }
    }
  }

  #read(): number {
    return this.#libc.read(this.#fd, this.#events, this.#events.length);
  }

  #field(offset: number): number {
    return this.#fields.getInt32(offset, LITTLE_ENDIAN);
  }

  #count(id: number, mask: number): void {
    const watch = this.#watches.get(id);
    if (!watch) return;
    const { openers, changed } = watch;
    if (mask & IN_OPEN) openers.count++;
    if (mask & IN_CLOSE) {
      openers.count = Math.max(0, openers.count - 1);
      openers.allClosed ||= openers.count === 0;
    }
    setImmediate(changed);
  }
}

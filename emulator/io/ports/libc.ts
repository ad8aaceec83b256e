/** The calls into the C library that a pseudo-terminal needs and Node lacks. */
import type { LibraryHandle } from 'koffi';

/** This system cannot give us a pseudo-terminal. */
export class PtyUnavailable extends Error {
  override readonly name = 'PtyUnavailable';

  constructor(reason: string) {
    super(`no pseudo-TTY is available: ${reason}. TCP still works.`);
  }
}

/** From each system's termios.h and ioctl headers. macOS has no TCGETS2: its speeds are plain numbers. */
const CONSTANTS = {
  linux: { TCSANOW: 0, TCIFLUSH: 0, TIOCNXCL: 0x540d, FIONREAD: 0x541b, TCGETS2: 0x802c542a },
  darwin: { TCSANOW: 0, TCIFLUSH: 1, TIOCNXCL: 0x2000740e, FIONREAD: 0x4004667f, TCGETS2: undefined },
};

export interface Inotify {
  init(flags: number): number;
  addWatch(fd: number, path: string, mask: number): number;
  removeWatch(fd: number, watch: number): number;
}

/** Each call returns what its C namesake does. A `termios` is an opaque buffer. */
export interface Libc {
  readonly constants: (typeof CONSTANTS)[keyof typeof CONSTANTS];
  grantpt(fd: number): number;
  unlockpt(fd: number): number;
  ptsname(fd: number): string | null;
  tcgetattr(fd: number, termios: Buffer): number;
  tcsetattr(fd: number, when: number, termios: Buffer): number;
  tcflush(fd: number, queue: number): number;
  cfmakeraw(termios: Buffer): void;
  cfsetspeed(termios: Buffer, speed: number): number;
  cfgetospeed(termios: Buffer): number;
  ioctl(fd: number, request: number, argument: Buffer | null): number;
  /** Unlike `fs.readSync`, it does not build an exception when there is nothing to read. */
  read(fd: number, into: Buffer, count: number): number;
  /** `fds` holds `count` of `struct pollfd`. */
  poll(fds: Buffer, count: number, timeoutMs: number): number;
  /** Linux only. */
  readonly inotify: Inotify | undefined;
  /** Calls back from the event loop for as long as `fd` is readable. The callback must not throw. */
  whenReadable(fd: number, callback: () => void): { close(): void };
}

let loading: Promise<Libc> | undefined;

/** Loads native code, which a world without a pty never needs. */
export function loadLibc(): Promise<Libc> {
  return (loading ??= load());
}

async function load(): Promise<Libc> {
  const { platform } = process;
  if (platform !== 'linux' && platform !== 'darwin') {
    throw new PtyUnavailable(`that needs Linux or macOS, and this is ${platform}`);
  }
  const { default: koffi } = await import('koffi').catch((error: unknown) => {
    throw new PtyUnavailable(`the koffi package did not load (${String(error)})`);
  });
  const library = koffi.load(null);
  // Variadic arguments travel differently on Apple's arm64, so the declaration must be the true one.
  const ioctl = library.func('int ioctl(int, unsigned long, ...)');
  return {
    constants: CONSTANTS[platform],
    grantpt: library.func('int grantpt(int)'),
    unlockpt: library.func('int unlockpt(int)'),
    ptsname: library.func('const char *ptsname(int)'),
    tcgetattr: library.func('int tcgetattr(int, void *)'),
    tcsetattr: library.func('int tcsetattr(int, int, void *)'),
    tcflush: library.func('int tcflush(int, int)'),
    cfmakeraw: library.func('void cfmakeraw(void *)'),
    cfsetspeed: library.func('int cfsetspeed(void *, unsigned long)'),
    cfgetospeed: library.func('unsigned int cfgetospeed(void *)'),
    ioctl: (fd, request, argument) => Number(ioctl(fd, request, 'void *', argument)),
    read: library.func('long read(int, void *, size_t)'),
    poll: library.func('int poll(void *, unsigned long, int)'),
    inotify: platform === 'linux' ? bindInotify(library) : undefined,
    whenReadable: (fd, callback) => koffi.node.poll(fd, { readable: true }, callback),
  };
}

function bindInotify(library: LibraryHandle): Inotify {
  return {
    init: library.func('int inotify_init1(int)'),
    addWatch: library.func('int inotify_add_watch(int, const char *, uint32_t)'),
    removeWatch: library.func('int inotify_rm_watch(int, int)'),
  };
}

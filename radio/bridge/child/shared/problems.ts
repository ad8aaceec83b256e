/** Why the adapter cannot be used, and what to do about it. */
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { fail } from './parent.ts';
import { withTimeout } from './waiting.ts';

/** Long enough for someone to answer the system's question about access to Bluetooth. */
const POWER_ON_TIMEOUT_MS = 30_000;

const NO_PERMISSION =
  process.platform === 'linux'
    ? `no permission to use the Bluetooth adapter; run as root, or once: sudo setcap cap_net_raw,cap_net_admin+eip ${process.execPath}`
    : "no permission to use Bluetooth; allow it for your terminal in the system's privacy settings";
const NO_ADAPTER = 'no Bluetooth adapter was found; plug one in, or choose one with NOBLE_HCI_DEVICE_ID';
const GONE = 'the Bluetooth adapter is switched off or unplugged; plug it in and switch it on';

const STATE_PROBLEMS: Readonly<Record<string, string>> = {
  poweredOff:
    process.platform === 'linux' ? `${GONE} (rfkill unblock bluetooth; bluetoothctl power on)` : GONE,
  resetting: "the system's Bluetooth service is restarting; wait a moment",
  unauthorized: NO_PERMISSION,
  unsupported: 'the adapter lacks Bluetooth LE; use one for Bluetooth 4.0 or later',
};

const ERROR_PROBLEMS: Readonly<Record<string, string>> = {
  EAFNOSUPPORT:
    'this kernel offers no Bluetooth sockets; load its bluetooth module, and give a container the network of its host',
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  ENODEV: NO_ADAPTER,
  EBUSY: 'the system is using the adapter, but HCI_CHANNEL_USER needs it down; run: bluetoothctl power off',
  EUSERS: 'another program has the Bluetooth adapter to itself; stop that program',
  ERFKILL: 'the Bluetooth adapter is blocked; run: rfkill unblock bluetooth',
  ENETDOWN: GONE,
  EBADFD: GONE,
  EPIPE: GONE,
};

/** An error whose message already says what to do. */
class Problem extends Error {}

export function problemOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof Problem) return error.message;
  const code = 'code' in error ? String(error.code) : '';
  return ERROR_PROBLEMS[code] ?? `the Bluetooth adapter cannot be used: ${error.message}`;
}

/** On macOS and Windows noble finds its native part through node-gyp-build, whose error has no code. */
function isMissingPart(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === 'MODULE_NOT_FOUND' || code === 'ERR_DLOPEN_FAILED' || message.startsWith('No native build');
}

/** Loads one of the two libraries, or a file inside it. */
export function load(library: 'noble' | 'bleno', file = ''): unknown {
  const name = `@abandonware/${library}`;
  try {
    return createRequire(import.meta.url)(name + file);
  } catch (error) {
    if (!isMissingPart(error)) throw error;
    throw new Problem(
      `the optional package ${name} is missing or was not built; ` +
        'install a C++ compiler, make and Python, and then install virtual-gecko again',
    );
  }
}

interface Library extends EventEmitter {
  /** Only the public APIs have it. */
  readonly state?: string;
}

/** Waits for a library to find the adapter switched on. From then on, any other state ends the process. */
export async function poweredOn(library: Library): Promise<void> {
  const on = new Promise<void>((resolve, reject) => {
    const settle = (state = 'unknown'): void => {
      const problem = STATE_PROBLEMS[state];
      if (problem !== undefined) reject(new Problem(problem));
      else if (state === 'poweredOn') resolve();
    };
    // Reading the state starts noble. A listener would too, but then noble swallows its errors.
    settle(library.state);
    library.on('stateChange', settle);
    // bleno starts when it gets a listener, and may find its state before it has added it.
    settle(library.state);
  });
  await withTimeout(
    on,
    POWER_ON_TIMEOUT_MS,
    () => new Problem('the Bluetooth adapter does not answer; plug it in again'),
  );
  library.on('stateChange', (state: string) => {
    const problem = STATE_PROBLEMS[state];
    if (problem !== undefined) fail(problem);
  });
}

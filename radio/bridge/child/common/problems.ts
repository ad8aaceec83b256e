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
const NO_ADAPTER =
  'no Bluetooth adapter was found; plug one in, stop any program that has it to itself, or choose one with NOBLE_HCI_DEVICE_ID';
const GONE = 'the Bluetooth adapter is switched off or unplugged; plug it in and switch it on';

export const STATE_PROBLEMS = {
  poweredOff:
    process.platform === 'linux' ? `${GONE} (rfkill unblock bluetooth; bluetoothctl power on)` : GONE,
  resetting: "the system's Bluetooth service is restarting; wait a moment",
  unauthorized: NO_PERMISSION,
  unsupported: 'the adapter lacks Bluetooth LE; use one for Bluetooth 4.0 or later',
};

export const ERROR_PROBLEMS = {
  EAFNOSUPPORT:
    'this kernel offers no Bluetooth sockets; load its bluetooth module, and give a container the network of its host',
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  ENODEV: NO_ADAPTER,
  EBUSY: 'another program switched the adapter on again while the bridge was taking it; try again',
  EUSERS: 'another program has the Bluetooth adapter to itself; stop that program',
  ERFKILL: 'the Bluetooth adapter is blocked; run: rfkill unblock bluetooth',
  ENETDOWN: GONE,
  EBADFD: GONE,
  EPIPE: GONE,
};

function lookUp(problems: Readonly<Record<string, string>>, key: string): string | undefined {
  return problems[key];
}

/** An error whose message already says what to do. */
export class Problem extends Error {}

export function problemOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof Problem) return error.message;
  const code = 'code' in error ? String(error.code) : '';
  return lookUp(ERROR_PROBLEMS, code) ?? `the Bluetooth adapter cannot be used: ${error.message}`;
}

/** On macOS and Windows noble finds its native part through node-gyp-build, whose error has no code. */
function isMissingPart(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === 'MODULE_NOT_FOUND' || code === 'ERR_DLOPEN_FAILED' || message.startsWith('No native build');
}

const SOCKET = '@abandonware/bluetooth-hci-socket';
const NATIVE_PACKAGES = [SOCKET, '@abandonware/noble', '@abandonware/bleno'];
const WITHOUT_LIBRARIES = 'A controller with HCI firmware needs none of this: --radio hci:/dev/…';

/** npm removes an optional package whose build fails, but keeps one whose build it has not allowed. */
function remedyFor(name: string, { message }: Error): string {
  const [, missing] = /^Cannot find module '(@abandonware\/[\w-]+)'/.exec(message) ?? [];
  if (missing !== undefined) {
    return (
      `the optional package ${missing} is missing; install a C++ compiler, make and Python, ` +
      'and then install virtual-gecko again, with its optional packages'
    );
  }
  return (
    `the optional package ${name} is installed but not built for this Node. npm 12 builds a package only once ` +
    `it is approved, so in your project run: npm approve-scripts ${NATIVE_PACKAGES.join(' ')} && npm rebuild. ` +
    `After a global install, run: npm rebuild -g --allow-scripts=${NATIVE_PACKAGES.join(',')}`
  );
}

/** Loads one of the two libraries, or their socket, which is noble's dependency and not ours. */
export function load(library: 'noble' | 'bleno' | 'bluetooth-hci-socket'): unknown {
  const name = `@abandonware/${library}`;
  const require = createRequire(import.meta.url);
  try {
    return (name === SOCKET ? createRequire(require.resolve('@abandonware/noble')) : require)(name);
  } catch (error) {
    if (!isMissingPart(error)) throw error;
    throw new Problem(`${remedyFor(name, error as Error)}. ${WITHOUT_LIBRARIES}`);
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
      const problem = lookUp(STATE_PROBLEMS, state);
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
    const problem = lookUp(STATE_PROBLEMS, state);
    if (problem !== undefined) fail(problem);
  });
}

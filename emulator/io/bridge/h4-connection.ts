/** One connection to a controller that speaks H4, over TCP or a serial port. */
import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { hostname } from 'node:os';
import { isatty, ReadStream } from 'node:tty';
import { hex } from '../../../radio/base/bytes.ts';
import { HciHost } from '../../../radio/bridge/hci/host.ts';
import type { Request } from '../../../radio/bridge/messages.ts';
import type { HciTarget } from '../../../radio/bridge/target.ts';
import { FROM_CONTROLLER, H4Reader } from '../../../radio/hci/h4.ts';
import { wallClockWait } from '../../world/time/alarm.ts';
import type { Driver, DriverListener } from './driver.ts';

const GONE = 'plug the controller in, and check its path';
const CLOSED = 'the controller closed the connection';
const NOT_SERIAL = 'that is not a serial port';
const PROBLEMS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there; start the controller first',
  ECONNRESET: CLOSED,
  EPIPE: CLOSED,
  ENOTFOUND: 'no host has that name',
  ENOENT: `there is no such port; ${GONE}`,
  EISDIR: NOT_SERIAL,
  EIO: `the port is gone; ${GONE}`,
  EACCES: 'this user may not open the port; on Linux, join the group that owns it, often dialout',
  EBUSY: 'another program has the port; stop that program',
};

/** H4 has no flow control of its own, and so prescribes RTS/CTS (Core Vol 4, Part A, 3). */
const LINE_SETTINGS = 'raw -echo -iexten cs8 -parenb -cstopb cread clocal crtscts'.split(' ');
const STTY_TIMEOUT_MS = 5000;

function openSerialPort(path: string, baud: number): Socket {
  // Without O_NONBLOCK the open would wait for a carrier.
  const fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  try {
    if (!isatty(fd)) throw new Error(NOT_SERIAL);
    const { status, error, stderr } = spawnSync('stty', [...LINE_SETTINGS, String(baud)], {
      stdio: [fd, 'ignore', 'pipe'],
      encoding: 'utf8',
      timeout: STTY_TIMEOUT_MS,
    });
    if (status !== 0)
      throw new Error(
        `the port cannot be set to ${baud} baud (${error?.message ?? stderr.replace(/\n.*/s, '')}); the rate goes after the path, as in hci:${path},115200`,
      );
    // The stream opens the port again, for a descriptor of its own.
    return new ReadStream(fd);
  } finally {
    closeSync(fd);
  }
}

/** Every failure comes as an `error` event. */
function open(target: HciTarget): Socket {
  if (target.kind === 'tcp') return connect({ host: target.host, port: target.port, noDelay: true });
  try {
    return openSerialPort(target.path, target.baud);
  } catch (error) {
    return new Socket().destroy(error as Error);
  }
}

export class H4Connection implements Driver {
  readonly #socket: Socket;
  readonly #host: HciHost;
  readonly #ended: Promise<void>;
  #problem: string | undefined;
  #stopping = false;

  constructor(target: HciTarget, listener: DriverListener) {
    const socket = (this.#socket = open(target));
    const advice = `check that it runs HCI firmware${target.kind === 'serial' ? `, at ${target.baud} baud with RTS/CTS` : ''}`;
    const fail = (problem: string): void => {
      this.#problem ??= problem;
      this.#host.stop();
      socket.destroy();
    };
    this.#host = new HciHost({
      write: (packet) => void socket.write(packet),
      wait: wallClockWait,
      name: `${hostname()} ${target.kind === 'tcp' ? `${target.host}:${target.port}` : target.path}`,
      shared: false,
      events: {
        ...listener,
        fromAdapter: (event) => {
          if (!this.#stopping) listener.fromAdapter(event);
        },
        failed: (problem) => fail(`${problem}; ${advice}`),
      },
    });
    const reader = new H4Reader(FROM_CONTROLLER, {
      packet: (type, header, payload) => this.#host.receive(type, header, payload),
      lostSync: (byte) => fail(`the controller sent ${hex(byte)}, which is no H4 packet type; ${advice}`),
    });
    socket.on('data', (bytes) => reader.push(bytes));
    socket.on('error', ({ code = '', message }: NodeJS.ErrnoException) => fail(PROBLEMS[code] ?? message));
    socket.on('end', () => socket.destroy());
    this.#ended = new Promise((resolve) => {
      socket.on('close', () => {
        this.#host.stop();
        if (!this.#stopping) listener.ended(this.#problem ?? CLOSED);
        resolve();
      });
    });
  }

  request(request: Request): void {
    this.#host.request(request);
  }

  stop(): Promise<void> {
    this.#stopping = true;
    this.#host.close(() => this.#socket.destroy());
    return this.#ended;
  }
}

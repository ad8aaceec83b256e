/** A line on a TCP port: the bytes of the UART, with nothing around them. */
import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import type { HostEnd, Line, Port, PortLog } from '../../world/core/line.ts';
import { HostConnection } from './host-connection.ts';

interface TcpPort extends Port {
  /** The port in use, also where any free one was asked for. */
  readonly port: number;
}

interface TcpOptions {
  readonly host: string;
  readonly port: number;
}

/** Throws an `InputError` if it cannot listen there. */
export async function openTcpPort(line: Line, options: TcpOptions, log: PortLog): Promise<TcpPort> {
  const port = new Listener(line, log);
  await port.listen(options);
  return port;
}

/** Returns the port in use, or throws an `InputError` that says what to do. */
export async function listen(server: Server, options: TcpOptions): Promise<number> {
  try {
    await once(server.listen(options), 'listening');
  } catch (error) {
    throw new InputError(explainListenError(error as NodeJS.ErrnoException, options));
  }
  return (server.address() as AddressInfo).port;
}

class Listener implements TcpPort {
  port = 0;
  readonly #line: Line;
  readonly #log: PortLog;
  readonly #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));
  readonly #connections = new Map<Socket, HostConnection>();
  #plugged = true;

  constructor(line: Line, log: PortLog) {
    this.#line = line;
    this.#log = log;
  }

  async listen(options: TcpOptions): Promise<void> {
    this.port = await listen(this.#server, options);
    this.#server.on('error', (error) => this.#log.warn(`TCP port ${this.port}: ${error.message}`));
  }

  /** It goes on listening and resets each client, so that no other program can take the number meanwhile. */
  unplug(): void {
    this.#plugged = false;
    for (const [socket, connection] of this.#connections) {
      connection.cut();
      socket.destroy();
    }
  }

  replug(): void {
    this.#plugged = true;
  }

  async close(): Promise<void> {
    this.unplug();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(socket: Socket): void {
    // A host that is killed resets its connection. That is only a way of leaving, and 'close' follows.
    socket.on('error', () => undefined);
    if (!this.#plugged) {
      socket.resetAndDestroy();
      return;
    }
    const connection = new HostConnection(this.#line, hostEndOf(socket), () => {
      this.#log.warn(`turned away a second host on TCP port ${this.port}: a device has one host at a time`);
      socket.destroy();
    });
    this.#connections.set(socket, connection);
    this.#log.info(`a host connected to TCP port ${this.port}`);
    socket.on('data', (bytes) => connection.send(bytes));
    socket.on('drain', () => connection.drained());
    socket.on('end', () => connection.leave());
    socket.on('close', () => {
      this.#connections.delete(socket);
      connection.leave();
      this.#log.info(`a host left TCP port ${this.port}`);
    });
  }
}

function hostEndOf(socket: Socket): HostEnd {
  return {
    write: (bytes) => socket.write(bytes),
    hold(held) {
      if (held) socket.pause();
      else socket.resume();
    },
  };
}

function explainListenError({ code, message }: NodeJS.ErrnoException, { host, port }: TcpOptions): string {
  if (code === 'EADDRNOTAVAIL' && host.startsWith('127.'))
    return `${host} is not an address of this machine yet; on macOS, add it with: sudo ifconfig lo0 alias ${host}`;
  switch (code) {
    case 'EADDRINUSE':
      return `TCP port ${port} on ${host} is in use; stop the program that has it, or choose another port (0 takes any free one)`;
    case 'EACCES':
      return `this user may not listen on TCP port ${port}; choose one from 1024 up (0 takes any free one)`;
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
      return `${host} is not an address of this machine; listen on one that is, such as 127.0.0.1`;
    default:
      return `cannot listen on TCP port ${port} of ${host}: ${message}`;
  }
}

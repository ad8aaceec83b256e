/** What the tests of the ports put at their two ends: a line that echoes, and hosts on a pty or a socket. */
import { once } from 'node:events';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { openPtyPort } from '../../../../emulator/io/ports/pty.ts';
import { openTcpPort } from '../../../../emulator/io/ports/tcp.ts';
import type { HostEnd, Line } from '../../../../emulator/world/core/line.ts';

export const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, value) => value));

export function until(condition: () => unknown) {
  return vi.waitFor(() => expect(condition()).toBeTruthy(), { timeout: 30_000, interval: 2 });
}

export class EchoLine implements Line {
  host: HostEnd | undefined;
  /** What each host has sent, in order of arrival. */
  readonly stays: Buffer[] = [];
  drains = 0;

  get texts() {
    return this.stays.map(String);
  }

  attach(host: HostEnd) {
    if (this.host) return undefined;
    this.host = host;
    const stay = this.stays.push(Buffer.alloc(0)) - 1;
    return {
      send: (bytes: Buffer) => {
        this.stays[stay] = Buffer.concat([this.stays[stay], bytes]);
        host.write(bytes);
      },
      drained: () => this.drains++,
      detach: () => (this.host = undefined),
    };
  }

  /** Writes until the port asks for a pause, and returns all that was written. */
  fill() {
    const blocks = [];
    do blocks.push(Buffer.alloc(4096, blocks.length));
    while (this.host.write(blocks.at(-1)));
    return Buffer.concat(blocks);
  }
}

export function scratchPath(name: string) {
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

async function serve(open, line, options) {
  const warnings: string[] = [];
  const port = await open(line, options, { info: () => undefined, warn: (text) => warnings.push(text) });
  onTestFinished(() => port.close());
  return { line, port, warnings };
}

export function servePty({ line = new EchoLine(), link = undefined } = {}) {
  return serve(openPtyPort, line, { link });
}

export function serveTcp({ line = new EchoLine(), host = '127.0.0.1', port = 0 } = {}) {
  return serve(openTcpPort, line, { host, port });
}

/** A host that makes no settings. It opens, writes and closes without letting the event loop turn. */
export class PtyHost {
  fd: number | undefined;

  constructor(path: string) {
    this.fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    onTestFinished(() => this.close());
  }

  write(bytes) {
    writeSync(this.fd, bytes);
  }

  /** Returns `count` bytes, or more if more have come. */
  async read(count: number) {
    let received = Buffer.alloc(0);
    await until(() => (received = Buffer.concat([received, this.#readSome()])).length >= count);
    return received;
  }

  async echo(text: string) {
    this.write(text);
    return String(await this.read(text.length));
  }

  close() {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  #readSome() {
    const buffer = Buffer.alloc(1 << 16);
    try {
      return buffer.subarray(0, readSync(this.fd, buffer));
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      return Buffer.alloc(0);
    }
  }
}

export async function tcpHost(port: number, address = '127.0.0.1') {
  const socket = connect(port, address).on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  const chunks: Buffer[] = [];
  socket.on('data', (chunk) => chunks.push(chunk));
  await once(socket, 'connect');
  const read = async (count: number) => {
    await until(() => chunks.reduce((sum, { length }) => sum + length, 0) >= count);
    return Buffer.concat(chunks.splice(0));
  };
  const echo = async (text: string) => {
    socket.write(text);
    return String(await read(text.length));
  };
  return { socket, read, echo };
}

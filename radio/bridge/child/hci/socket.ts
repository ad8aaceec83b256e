/** The HCI socket on which noble and bleno are built, as far as the bridge uses it. */
import type { EventEmitter } from 'node:events';
import { fail } from '../common/parent.ts';
import { load, problemOf } from '../common/problems.ts';

/** It cannot be closed, other than by the end of the process. */
export interface HciSocket extends EventEmitter<{ data: [packet: Buffer]; error: [error: Error] }> {
  /** Beside the kernel's stack. */
  bindRaw(index: number): void;
  /** In place of the kernel's stack. */
  bindUser(index: number | undefined): void;
  /** To the kernel's management interface. */
  bindControl(): void;
  setFilter(filter: Buffer): void;
  start(): void;
  write(packet: Buffer): void;
}

/** Linux's `struct hci_ufilter`, letting all packet types and events through. */
const EVERY_PACKET = Buffer.alloc(16).fill(0xff, 0, 12);

/** An error on it ends the process. */
export function openSocket(bind: (socket: HciSocket) => void): HciSocket {
  const Socket = load('bluetooth-hci-socket') as new () => HciSocket;
  const socket = new Socket();
  socket.on('error', (error) => fail(problemOf(error)));
  bind(socket);
  socket.start();
  return socket;
}

/**
 * On a raw socket the library works round the kernel: it takes the ATT channel of every new link, the system's
 * too, blocks while it connects, and overwrites the system's connection parameters. It goes by the last bind
 * that was asked for, so a second one turns all that off, although the kernel refuses it.
 */
export function openRawSocket(index: number): HciSocket {
  return openSocket((socket) => {
    socket.bindRaw(index);
    socket.setFilter(EVERY_PACKET);
    try {
      socket.bindControl();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EALREADY') throw error;
    }
  });
}

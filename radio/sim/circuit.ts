import type { Packet } from './packet.ts';
import type { Port, Receiver } from './port.ts';
import { isAudible, pathLossDb } from './propagation.ts';

/** The ports that use one access address. A packet costs work only for those that listen on its circuit. */
export class Circuit {
  readonly ports = new Set<Port>();
  /** Replaced rather than changed, since a reception may add or remove a listener. */
  listeners: readonly { readonly port: Port; readonly receiver: Receiver }[] = [];

  listen(port: Port, receiver: Receiver): void {
    this.wake();
    this.listeners = [...this.listeners, { port, receiver }];
  }

  remove(port: Port): void {
    this.ports.delete(port);
    this.listeners = this.listeners.filter((listener) => listener.port !== port);
  }

  /** Whether any listener is near enough to hear `sender` on some PHY. */
  reaches({ radio, txPowerDbm }: Port): boolean {
    return this.listeners.some(({ port }) =>
      isAudible(txPowerDbm - pathLossDb(radio.position, port.radio.position)),
    );
  }

  mayMeet(packet: Packet): boolean {
    return this.listeners.some(({ receiver }) => receiver.mayMeet?.(packet) ?? true);
  }

  wake(): void {
    for (const port of this.ports) port.sleeper?.wake();
  }

  /** Puts a link to sleep if both of its ends would only go on exchanging empty packets. */
  rest(): void {
    if (this.listeners.length !== 2) return;
    let stride = 1;
    for (const { port } of this.listeners)
      stride = Math.max(stride, port.sleeper?.idleStride?.() ?? Infinity);
    if (stride === Infinity) return;
    for (const { port } of this.listeners) port.sleeper?.sleep?.(stride);
  }
}

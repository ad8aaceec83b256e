/** A `tcp` value: a port, or `127.0.0.2:4901` for a device on a loopback address of its own. */
import { isIPv4 } from 'node:net';

/** The port that the vendor's tools use for a board on the network. Its sl_bt hosts can use no other. */
export const VENDOR_TCP_PORT = 4901;
export const LOOPBACK = '127.0.0.1';
export const MAX_PORT = 65_535;
export const TCP_FORMS = 'a port, or a loopback address with one, such as 127.0.0.2:4901';

interface TcpAddress {
  /** Absent where the world's address applies. */
  readonly host?: string;
  readonly port: number;
}

export function tcpAddressOf(tcp: number | string): TcpAddress {
  if (typeof tcp === 'number') return { port: tcp };
  const [host = '', port = VENDOR_TCP_PORT] = tcp.split(':');
  return { host, port: Number(port) };
}

export function isLoopbackAddress(text: string): boolean {
  const { host = '', port } = tcpAddressOf(text);
  return /^127\.[\d.]+(:\d+)?$/.test(text) && isIPv4(host) && port <= MAX_PORT;
}

/** How to reach a node. */
export interface Endpoint {
  readonly name: string;
  readonly address: string;
  readonly tcp?: number | undefined;
  /** The loopback address of that port, if the node has one of its own. */
  readonly tcpHost?: string | undefined;
  /** The pseudo-TTY as it is now; it changes when the device is unplugged. */
  readonly pty?: string | undefined;
  /** The symlink to it, which does not. */
  readonly link?: string | undefined;
  /** The named pipe that drives its reset pin. */
  readonly resetPin?: string | undefined;
}

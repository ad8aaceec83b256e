/** A serial line between a port (pty, TCP, in-process) and what it serves (a chip's UART, an HCI controller). */

/** The host's end, as a port presents it. */
export interface HostEnd {
  /** Takes all of `bytes`. False means: send no more until `Attachment.drained`. */
  write(bytes: Buffer): boolean;
  /** Flow control: while held, the port stops reading from the host. */
  hold(held: boolean): void;
  /** The speed that the host set on its end, where the port can tell. */
  baud?(): number | undefined;
}

/** A host's hold on a line. */
export interface Attachment {
  /** Hands over bytes from the host. The line may keep the buffer. */
  send(bytes: Buffer): void;
  drained(): void;
  detach(): void;
}

/** A line has one host at a time. What it sends while it has none is lost. */
export interface Line {
  /** Undefined if another host has the line. */
  attach(host: HostEnd): Attachment | undefined;
}

export interface Port {
  /** Acts as a pulled cable: the host loses the port, and cannot open it until `replug`. */
  unplug(): void;
  replug(): void;
  /** Ends the kernel's delay: takes in what hosts have written, and delivers what they were sent. */
  settle?(): void;
  close(): Promise<void>;
}

/** Where a port says what happens on it. */
export interface PortLog {
  info(message: string): void;
  warn(message: string): void;
}

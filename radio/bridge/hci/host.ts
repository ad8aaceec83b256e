/**
 * The host's end of HCI, on any transport that carries whole packets: Linux's HCI socket in the bridge's child
 * process, or H4 over TCP or a serial port. It lasts as long as its transport does.
 */
import { PacketType } from '../../hci/protocol.ts';
import {
  deliver,
  RSSI_INTERVAL_MS,
  type Backend,
  type Request,
  type LinkControl,
  type ProcessEvents,
} from '../messages.ts';
import { staticAddressOf } from '../static-address.ts';
import { HciBackend } from './backend.ts';
import { CommandQueue, PROBE, type Task, type Wait } from './command-queue.ts';
import { readAnswer, readEvent } from './events.ts';
import { startUp, UnusableController } from './start-up.ts';

/** How long the peers may take to acknowledge that their links close. */
const CLOSE_TIMEOUT_MS = 2000;

interface HostOptions {
  /** Sends one packet, with its H4 type. Its answer must not come from inside this call. */
  readonly write: (packet: Buffer) => void;
  readonly wait: Wait;
  /** `failed` is the last call. */
  readonly events: ProcessEvents;
  /** Tells this controller from all others. Without a public address, it gets a static one made from this. */
  readonly name: string;
  /** Whether the system's own stack uses the controller too. */
  readonly shared: boolean;
}

export class HciHost {
  readonly #options: HostOptions;
  readonly #queue: CommandQueue;
  #backend: HciBackend | undefined;
  #stopPolling: (() => void) | undefined;
  #stopped = false;

  constructor(options: HostOptions) {
    const { write, wait, events } = options;
    this.#options = options;
    this.#queue = new CommandQueue({
      write,
      wait,
      warn: (message) => events.warn(message),
      failed: (problem) => this.#fail(problem),
    });
    this.#queue.run(this.#start());
  }

  /** `header` is the code of an event, or the handle and flags of data. */
  receive(type: number, header: number, payload: Buffer): void {
    if (this.#stopped) return;
    if (type === PacketType.acl) this.#backend?.takeData(header, payload);
    const event = type === PacketType.event ? readEvent(header, payload) : undefined;
    if (!event) return;
    const answer = readAnswer(event);
    if (answer) this.#queue.answered(answer);
    else if (event.name !== 'hardwareError') this.#backend?.takeEvent(event);
    // One that comes before the reset has been answered is cured by it.
    else if (this.#backend) this.#fail('the controller reports a hardware error');
  }

  request(request: Request): void {
    if (this.#backend && request[0] !== 'serve') deliver<Backend & LinkControl>(this.#backend, request);
  }

  /** Leaves the controller idle, since it would go on advertising and keep its links. Then stops, and calls back. */
  close(onClosed: () => void): void {
    const finish = (): void => {
      stopWaiting();
      this.stop();
      onClosed();
    };
    const stopWaiting = this.#options.wait(CLOSE_TIMEOUT_MS, finish);
    if (this.#backend) this.#backend.leaveIdle(finish);
    else finish();
  }

  /** Sends and reports nothing more. */
  stop(): void {
    this.#stopped = true;
    this.#backend = undefined;
    this.#queue.close();
    this.#stopPolling?.();
  }

  *#start(): Task {
    const { write, events, name, shared } = this.#options;
    try {
      const capabilities = yield* startUp(staticAddressOf(name));
      const { address, phys, maxDataLength } = capabilities;
      this.#backend = new HciBackend({
        queue: this.#queue,
        capabilities,
        write,
        emit: (...event) => events.fromAdapter(event),
      });
      this.#pollLater();
      events.ready({
        path: 'hci',
        address,
        phys,
        shared,
        hasDataLength: maxDataLength !== undefined,
        cannotAdvertise: undefined,
      });
    } catch (error) {
      if (!(error instanceof UnusableController)) throw error;
      this.#fail(error.message);
    }
  }

  #pollLater(): void {
    this.#stopPolling = this.#options.wait(RSSI_INTERVAL_MS, () => {
      this.#backend?.readRssi();
      this.#queue.run(this.#probe());
    });
  }

  /** A controller that hangs or is unplugged may give no other sign. */
  *#probe(): Task {
    yield PROBE;
    this.#pollLater();
  }

  #fail(problem: string): void {
    this.stop();
    this.#options.events.failed(problem);
  }
}

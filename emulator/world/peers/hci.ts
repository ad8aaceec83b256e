/** A standard LE controller on the simulated air, for any Bluetooth host stack to attach to. */
import { HciController } from '../../../radio/hci/controller.ts';
import { HARDWARE_ERROR, isAdvertisingReport } from '../../../radio/hci/protocol.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { LineInput } from '../core/input.ts';
import type { Node, NodeContext } from '../core/node.ts';
import { SerialLine } from '../core/serial-line.ts';

/** What a host that has stopped reading may leave waiting. */
const MAX_BACKLOG_BYTES = 1 << 20;

export class HciPeer implements Node {
  readonly kind = 'hci';
  readonly name: string;
  readonly address: string;
  readonly radio: SimRadio;
  readonly line: SerialLine;
  readonly #controller: HciController;
  readonly #context: NodeContext;
  #powered = false;
  #backlogBytes = 0;

  constructor(context: NodeContext) {
    const { name, address, random } = context;
    this.#context = context;
    this.name = name;
    this.address = address;
    this.radio = new SimRadio(context.air, name, context.position, random.fork('radio'));
    this.line = new SerialLine(context, {
      noticesHosts: true,
      accept: (input) => this.#accept(input),
    });
    this.#controller = new HciController({
      radio: this.radio,
      random: random.fork('controller'),
      address,
      send: (packet) => this.#send(packet),
      complain: (why) => context.observe({ kind: 'note', why }),
    });
  }

  start(): void {
    this.#powered = true;
  }

  reset(): void {
    this.#controller.reset();
    this.#powered = true;
  }

  powerOff(): void {
    this.#controller.reset();
    this.#powered = false;
  }

  #accept(input: LineInput): void {
    // A new host must not inherit half a packet, or the links of the last one.
    if (input.input === 'attach') this.#controller.reset();
    else if (input.input === 'bytes' && this.#powered) this.#controller.receive(input.bytes);
    else if (input.input === 'flow') {
      this.#backlogBytes = 0;
      this.line.hold(input.blocked);
    }
  }

  /** While the host does not read, reports are dropped. A gap in anything else would break its links. */
  #send(packet: Buffer): void {
    if (this.line.blocked) {
      if (isAdvertisingReport(packet) || this.#backlogBytes > MAX_BACKLOG_BYTES) return;
      this.#backlogBytes += packet.length;
      if (this.#backlogBytes > MAX_BACKLOG_BYTES) this.#context.clock.after(0, () => this.#overrun());
    }
    this.line.write(packet);
  }

  #overrun(): void {
    this.#context.observe({
      kind: 'note',
      why: `the controller reset: its host left ${MAX_BACKLOG_BYTES} bytes unread`,
    });
    this.#controller.reset();
    this.line.write(HARDWARE_ERROR);
  }
}

/** A standard LE controller (Core Vol 4, Part E) on top of a `Radio`, for any host stack that speaks H4. */
import { hex, NO_BYTES, pack } from '../base/bytes.ts';
import { HciStatus } from '../hci-status.ts';
import { commandName, commands, type CommandName } from './commands.ts';
import { FROM_HOST, H4Reader } from './h4.ts';
import { handlers } from './handlers.ts';
import { HciRefusal } from './parameters.ts';
import {
  commandComplete,
  commandStatus,
  EventCode,
  eventPacket,
  HARDWARE_ERROR,
  PacketType,
} from './protocol.ts';
import { ControllerState, type ControllerOptions } from './state.ts';

export class HciController {
  readonly #options: ControllerOptions;
  readonly #reader = new H4Reader(FROM_HOST, {
    packet: (type, header, payload) => this.#take(type, header, payload),
    lostSync: (byte) => {
      this.#options.complain(`${hex(byte)} is no H4 packet type; all is ignored up to the next HCI_Reset`);
      this.#options.send(HARDWARE_ERROR);
    },
  });
  #state: ControllerState;
  /** While a command runs: the events that it causes, which must follow its answer. */
  #caused: Buffer[] | undefined;

  constructor(options: ControllerOptions) {
    this.#options = options;
    this.#state = this.#newState();
  }

  /** Takes the next piece of the host's stream, which may be cut anywhere. */
  receive(bytes: Buffer): void {
    this.#reader.push(bytes);
  }

  /** Acts as a power cycle: unlike HCI_Reset, it also forgets a packet that is half received. */
  reset(): void {
    this.#reader.reset();
    this.#resetState();
  }

  #resetState(): void {
    this.#options.radio.reset();
    this.#state = this.#newState();
  }

  #newState(): ControllerState {
    const send = (packet: Buffer): void => {
      if (this.#caused) this.#caused.push(packet);
      else this.#options.send(packet);
    };
    return new ControllerState({ ...this.#options, send });
  }

  #take(type: number, header: number, payload: Buffer): void {
    if (type === PacketType.command) this.#command(header, payload);
    else if (type === PacketType.acl) this.#state.connections.takeData(header, payload);
    else this.#options.complain(`packet of type ${type} dropped: there are only commands and ACL data`);
  }

  #command(opcode: number, parameters: Buffer): void {
    const caused: Buffer[] = [];
    this.#caused = caused;
    const answer = this.#answer(opcode, parameters);
    this.#caused = undefined;
    for (const packet of [answer, ...caused]) this.#options.send(packet);
  }

  #answer(opcode: number, parameters: Buffer): Buffer {
    const name = commandName(opcode);
    if (!name) {
      this.#options.complain(`command ${hex(opcode, 4)} refused: the controller does not have it`);
      return eventPacket(EventCode.commandComplete, commandComplete(opcode, pack(HciStatus.unknownCommand)));
    }
    const { status, returned } = this.#run(name, parameters);
    const { returns, returnsHandle } = commands[name];
    if (returns === 'status') return eventPacket(EventCode.commandStatus, commandStatus(opcode, status));
    // A refusal is padded to full length too, because some hosts read on without a look at the status.
    const handle = returnsHandle ? parameters.subarray(0, 2) : NO_BYTES;
    const padded = Buffer.concat([pack(status), handle, returned], 1 + returns);
    return eventPacket(EventCode.commandComplete, commandComplete(opcode, padded));
  }

  #run(name: CommandName, parameters: Buffer): { status: number; returned: Buffer } {
    const { takes } = commands[name];
    try {
      if (parameters.length !== takes) {
        throw new HciRefusal(
          'invalidParameters',
          `it has ${parameters.length} bytes of parameters, not ${takes}`,
        );
      }
      if (name === 'Reset') this.#resetState();
      const returned = name === 'Reset' ? NO_BYTES : handlers[name](this.#state, parameters);
      return { status: HciStatus.success, returned: returned ?? NO_BYTES };
    } catch (error) {
      if (!(error instanceof HciRefusal)) throw error;
      this.#options.complain(`HCI_${name} refused with ${hex(error.status)}: ${error.message}`);
      return { status: error.status, returned: NO_BYTES };
    }
  }
}

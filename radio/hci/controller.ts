/** A standard LE controller (Core Vol 4, Part E) on top of a `Radio`, for any host stack that speaks H4. */
import { hex, NO_BYTES, pack, uint16 } from '../base/bytes.ts';
import { HciStatus } from '../link.ts';
import { commandName, commands, type CommandName } from './commands.ts';
import { FROM_HOST, H4Reader } from './h4.ts';
import { handlers } from './handlers.ts';
import { HciRefusal } from './parameters.ts';
import { EventCode, eventPacket, HARDWARE_ERROR, PacketType } from './protocol.ts';
import { ControllerState, type Surroundings } from './state.ts';

/** Num_HCI_Command_Packets. Each command is answered at once, so a host that sends more does no harm. */
const COMMAND_CREDITS = 1;

export class HciController {
  readonly #surroundings: Surroundings;
  readonly #reader = new H4Reader(FROM_HOST, {
    packet: (type, header, payload) => this.#take(type, header, payload),
    lostStep: (byte) => {
      this.#surroundings.complain(
        `${hex(byte)} is no H4 packet type; all is ignored up to the next HCI_Reset`,
      );
      this.#surroundings.send(HARDWARE_ERROR);
    },
  });
  #state: ControllerState;
  /** While a command runs: the events that it causes, which must follow its answer. */
  #caused: Buffer[] | undefined;

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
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
    this.#surroundings.radio.reset();
    this.#state = this.#newState();
  }

  #newState(): ControllerState {
    const send = (packet: Buffer): void => {
      if (this.#caused) this.#caused.push(packet);
      else this.#surroundings.send(packet);
    };
    return new ControllerState({ ...this.#surroundings, send });
  }

  #take(type: number, header: number, payload: Buffer): void {
    if (type === PacketType.command) this.#command(header, payload);
    else if (type === PacketType.acl) this.#state.connections.takeData(header, payload);
    else this.#surroundings.complain(`packet of type ${type} dropped: there are only commands and ACL data`);
  }

  #command(opcode: number, parameters: Buffer): void {
    const caused: Buffer[] = [];
    this.#caused = caused;
    const answer = this.#answer(opcode, parameters);
    this.#caused = undefined;
    for (const packet of [answer, ...caused]) this.#surroundings.send(packet);
  }

  #answer(opcode: number, parameters: Buffer): Buffer {
    const name = commandName(opcode);
    if (!name) {
      this.#surroundings.complain(`command ${hex(opcode, 4)} refused: the controller does not have it`);
      return commandComplete(opcode, pack(HciStatus.unknownCommand));
    }
    const { status, returned } = this.#run(name, parameters);
    const { returns, returnsHandle } = commands[name];
    if (returns === 'status') {
      return eventPacket(EventCode.commandStatus, pack(status, COMMAND_CREDITS, uint16(opcode)));
    }
    // A refusal is padded to full length too, because some hosts read on without a look at the status.
    const handle = returnsHandle ? parameters.subarray(0, 2) : NO_BYTES;
    return commandComplete(opcode, Buffer.concat([pack(status), handle, returned], 1 + returns));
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
      this.#surroundings.complain(`HCI_${name} refused with ${hex(error.status)}: ${error.message}`);
      return { status: error.status, returned: NO_BYTES };
    }
  }
}

function commandComplete(opcode: number, returned: Buffer): Buffer {
  return eventPacket(EventCode.commandComplete, pack(COMMAND_CREDITS, uint16(opcode), returned));
}

/**
 * The adapter at the level of HCI. The libraries neither wait for a command's answer nor pass most answers
 * on, and they drop the events that they have no use for. This adds both, by listening on their socket, where
 * it also takes the data that arrives.
 */
import { EventEmitter } from 'node:events';
import { hex, NO_BYTES } from '../../../base/bytes.ts';
import { commands, type CommandName } from '../../../hci/commands.ts';
import { commandPacket, EventCode, LeEventCode, PacketType } from '../../../hci/protocol.ts';
import { HciStatus } from '../../../link.ts';
import { fail, tell } from '../shared/parent.ts';
import { poweredOn, problemOf } from '../shared/problems.ts';
import { Sequence, sleep, withTimeout } from '../shared/waiting.ts';
import { blenoLayer, nobleLayer } from './layers.ts';

const COMMAND_TIMEOUT_MS = 10_000;
/** On a raw socket the kernel makes the connection in the bridge's place, and may use this command. */
const LE_EXTENDED_CREATE_CONNECTION = 0x2043;
const EVENT_HEADER_BYTES = 3;
const ACL_HEADER_BYTES = 5;
const PRESENCE_INTERVAL_MS = 1000;

/** Linux's `struct hci_ufilter`, letting all packet types and events through. noble's hides a key refresh. */
const EVERY_PACKET = Buffer.alloc(16).fill(0xff, 0, 12);

type EventName = keyof typeof EventCode | keyof typeof LeEventCode;

function namesByCode(codes: Partial<Record<EventName, number>>): Map<number | undefined, EventName> {
  return new Map(Object.entries(codes).map(([name, code]) => [code, name as EventName]));
}
const EVENT_NAMES = namesByCode(EventCode);
const LE_EVENT_NAMES = namesByCode(LeEventCode);

interface Answer {
  readonly status: number;
  readonly returned: Buffer;
}

/** A command's parameters, or a library's own way to send it. */
type Issue = Buffer | (() => void);

type AdapterEvents = Record<EventName, [parameters: Buffer]> & { data: [header: number, fragment: Buffer] };

export class HciAdapter extends EventEmitter<AdapterEvents> {
  readonly noble = nobleLayer();
  readonly bleno = blenoLayer(this.noble._socket);
  readonly #commands = new Sequence();
  #awaited: { readonly opcode: number; readonly resolve: (answer: Answer) => void } | undefined;

  async start(): Promise<void> {
    const socket = this.noble._socket;
    socket.on('error', (error) => fail(problemOf(error)));
    const powered = poweredOn(this.noble);
    this.noble.init();
    await powered;
    if (process.env.HCI_CHANNEL_USER) void this.#watchPresence();
    else socket.setFilter(EVERY_PACKET);
    socket.on('data', (packet) => this.#read(packet));
    this.on('commandComplete', (event) => this.#answered(event.readUInt16LE(1), event[3], event.subarray(4)));
    this.on('commandStatus', (event) => this.#answered(event.readUInt16LE(2), event[0], NO_BYTES));

    // On the user channel noble forgets to ask, and would never send any data.
    await this.command('LE_Read_Buffer_Size', () => this.noble.readLeBufferSize());
    const mask = Buffer.alloc(8);
    mask.writeUInt32LE(Object.values(LeEventCode).reduce((bits, code) => bits | (1 << (code - 1)), 0));
    await this.command('LE_Set_Event_Mask', mask);
  }

  /** Sends a command once those before it are answered. */
  attempt(name: CommandName, issue: Issue): Promise<Answer> {
    const { opcode } = commands[name];
    return this.#commands.add(async () => {
      const answer = new Promise<Answer>((resolve) => (this.#awaited = { opcode, resolve }));
      if (typeof issue === 'function') issue();
      else this.noble._socket.write(commandPacket(opcode, issue));
      const silence = (): Error => new Error(`the adapter did not answer HCI_${name}; plug it in again`);
      return withTimeout(answer, COMMAND_TIMEOUT_MS, silence).catch((error: unknown) => {
        tell('warn', (error as Error).message);
        return { status: HciStatus.hardwareFailure, returned: NO_BYTES };
      });
    });
  }

  /** Like `attempt`, for a command that should not fail: warns if it does, and gives only the status. */
  async command(name: CommandName, issue: Issue): Promise<number> {
    const { status } = await this.attempt(name, issue);
    if (status === HciStatus.success || status === HciStatus.unknownConnection) return status;
    const shared = status === HciStatus.commandDisallowed && !process.env.HCI_CHANNEL_USER;
    const advice = shared
      ? '; if the system is using it too, take it for yourself with HCI_CHANNEL_USER=1'
      : '';
    tell('warn', `the adapter refused HCI_${name} with ${hex(status)}${advice}`);
    return status;
  }

  /** On the user channel noble does not poll, and only a failing write shows that the adapter is unplugged. */
  async #watchPresence(): Promise<never> {
    for (;;) {
      await sleep(PRESENCE_INTERVAL_MS);
      await this.attempt('LE_Read_Local_Supported_Features', NO_BYTES);
    }
  }

  #read(packet: Buffer): void {
    if (packet[0] === PacketType.acl)
      this.emit('data', packet.readUInt16LE(1), packet.subarray(ACL_HEADER_BYTES));
    if (packet[0] !== PacketType.event) return;
    const parameters = packet.subarray(EVENT_HEADER_BYTES);
    const isLe = packet[1] === EventCode.leMeta;
    const name = isLe ? LE_EVENT_NAMES.get(parameters[0]) : EVENT_NAMES.get(packet[1]);
    if (name) this.emit(name, isLe ? parameters.subarray(1) : parameters);
  }

  #answered(opcode: number, status: number | undefined, returned: Buffer): void {
    const meant = opcode === LE_EXTENDED_CREATE_CONNECTION ? commands.LE_Create_Connection.opcode : opcode;
    if (meant === this.#awaited?.opcode && status !== undefined) this.#awaited.resolve({ status, returned });
  }
}

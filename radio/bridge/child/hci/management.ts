/** Linux's Bluetooth management interface, by which bluetoothd also runs an adapter. */
import { EventEmitter } from 'node:events';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { readAddress } from '../../../address.ts';
import { hex, NO_BYTES, pack, uint16 } from '../../../base/bytes.ts';
import { ERROR_PROBLEMS, Problem } from '../common/problems.ts';
import { Sequence, withTimeout } from '../common/waiting.ts';
import type { HciSocket } from './socket.ts';

const Opcode = {
  readIndexList: 0x03,
  readInfo: 0x04,
  setPowered: 0x05,
  getConnections: 0x15,
  startDiscovery: 0x23,
  stopDiscovery: 0x24,
} as const;
const Event = { commandComplete: 0x01, commandStatus: 0x02, discovering: 0x13 } as const;
const Status = {
  success: 0x00,
  busy: 0x0a,
  invalidIndex: 0x11,
  blocked: 0x12,
  permissionDenied: 0x14,
} as const;
const Setting = { powered: 1 << 0, le: 1 << 9 } as const;

const NO_INDEX = 0xffff;
const HEADER_BYTES = 6;
/** A set of address types: LE public and LE random. */
const LE_DISCOVERY = pack(0b110);
const TIMEOUT_MS = 15_000;
/** The kernel answers a query within the call that sends it. */
const QUERY_TIMEOUT_MS = 500;
const BUSY = { tries: 50, pauseMs: 100 };

const STATUS_PROBLEMS: Readonly<Record<number, string>> = {
  [Status.invalidIndex]: ERROR_PROBLEMS.ENODEV,
  [Status.blocked]: ERROR_PROBLEMS.ERFKILL,
  [Status.permissionDenied]: ERROR_PROBLEMS.EPERM,
};

interface Reply {
  readonly status: number;
  readonly returned: Buffer;
}

export interface AdapterInfo {
  readonly index: number;
  readonly address: string;
  readonly powered: boolean;
  readonly hasLe: boolean;
}

function succeeded(name: keyof typeof Opcode, { status, returned }: Reply): Buffer {
  if (status === Status.success) return returned;
  throw new Problem(
    STATUS_PROBLEMS[status] ?? `the kernel refused ${name} for the adapter with ${hex(status)}`,
  );
}

export class Management extends EventEmitter<{ discoveryEnded: [index: number] }> {
  readonly #socket: HciSocket;
  readonly #commands = new Sequence();
  #awaited: { readonly opcode: number; readonly resolve: (reply: Reply) => void } | undefined;

  constructor(socket: HciSocket) {
    super();
    this.#socket = socket;
    socket.on('data', (packet) => this.#read(packet));
  }

  /** Undefined where no kernel answers, as when the library drives a USB dongle itself. */
  async indexes(): Promise<number[] | undefined> {
    // After a stall, timers fire before sockets are read.
    const silence = sleep(QUERY_TIMEOUT_MS).then(() => setImmediate(undefined));
    const reply = await Promise.race([this.#send('readIndexList', NO_INDEX, NO_BYTES), silence]);
    if (!reply) return undefined;
    const list = succeeded('readIndexList', reply);
    const indexes = Array.from({ length: list.readUInt16LE(0) }, (_, at) => list.readUInt16LE(2 + 2 * at));
    return indexes.sort((a, b) => a - b);
  }

  /** Undefined if the kernel has no such adapter, or a program has it on the user channel. */
  async info(index: number): Promise<AdapterInfo | undefined> {
    const reply = await this.#command('readInfo', index);
    if (reply.status === Status.invalidIndex) return undefined;
    const info = succeeded('readInfo', reply);
    return {
      index,
      address: readAddress(info),
      hasLe: (info.readUInt32LE(9) & Setting.le) !== 0,
      powered: (info.readUInt32LE(13) & Setting.powered) !== 0,
    };
  }

  async connectionCount(index: number): Promise<number> {
    return succeeded('getConnections', await this.#command('getConnections', index)).readUInt16LE(0);
  }

  /** Waits for its turn if bluetoothd is switching the adapter too. */
  async setPowered(index: number, powered: boolean): Promise<void> {
    for (let tries = 1; ; tries++) {
      const reply = await this.#command('setPowered', index, pack(Number(powered)));
      if (reply.status !== Status.busy || tries === BUSY.tries) {
        succeeded('setPowered', reply);
        return;
      }
      await sleep(BUSY.pauseMs);
    }
  }

  /** The kernel scans actively for about ten seconds. False if it already does so for someone else. */
  async startDiscovery(index: number): Promise<boolean> {
    const reply = await this.#command('startDiscovery', index, LE_DISCOVERY);
    if (reply.status === Status.busy) return false;
    succeeded('startDiscovery', reply);
    return true;
  }

  /** It may have just ended by itself, so a refusal is no error. */
  async stopDiscovery(index: number): Promise<void> {
    await this.#command('stopDiscovery', index, LE_DISCOVERY);
  }

  #command(name: keyof typeof Opcode, index: number, parameters = NO_BYTES): Promise<Reply> {
    const silence = (): Error => new Problem(`the kernel did not answer ${name}; plug the adapter in again`);
    return this.#commands.add(() => withTimeout(this.#send(name, index, parameters), TIMEOUT_MS, silence));
  }

  #send(name: keyof typeof Opcode, index: number, parameters: Buffer): Promise<Reply> {
    return new Promise((resolve) => {
      this.#awaited = { opcode: Opcode[name], resolve };
      this.#socket.write(pack(uint16(Opcode[name]), uint16(index), uint16(parameters.length), parameters));
    });
  }

  #read(packet: Buffer): void {
    const event = packet.readUInt16LE(0);
    const body = packet.subarray(HEADER_BYTES);
    if (event === Event.discovering && body[1] === 0) this.emit('discoveryEnded', packet.readUInt16LE(2));
    const isReply = event === Event.commandComplete || event === Event.commandStatus;
    if (isReply && body.readUInt16LE(0) === this.#awaited?.opcode)
      this.#awaited.resolve({ status: body.readUInt8(2), returned: body.subarray(3) });
  }
}

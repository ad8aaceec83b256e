/**
 * An adapter that the kernel's stack uses too, made to look like a controller of the host's own.
 *
 * The kernel must not be surprised. A reset or a new event mask would cut its links off, and from 6.12 a scan
 * that it did not start leaves it unable to connect. So those commands are answered here, and the kernel is
 * asked to scan and to connect. The host in turn sees only its own links, less what the kernel answers on them.
 */
import { sameAddress, type Address } from '../../../address.ts';
import { pack, uint16 } from '../../../base/bytes.ts';
import { HciStatus } from '../../../hci-status.ts';
import { readAclHeader } from '../../../hci/acl.ts';
import type { PacketListener } from '../../../hci/h4.ts';
import { commandName, commands, type CommandName } from '../../../hci/commands.ts';
import { typedAddressAt } from '../../../hci/parameters.ts';
import { commandComplete, commandPacket, EventCode, PacketType } from '../../../hci/protocol.ts';
import { Channel, L2CAP_HEADER_BYTES, type Role } from '../../../link.ts';
import {
  readAnswer,
  readConnectionComplete,
  readEvent,
  type CommandAnswer,
  type HciEvent,
} from '../../hci/events.ts';
import type { OpenAttChannel } from './att-channel.ts';

const COMMAND_HEADER_BYTES = 4;
const SMP_SECURITY_REQUEST = 0x0b;

/** What the kernel has set up already, in a way that serves the host too. */
const LEFT_TO_THE_KERNEL: readonly (CommandName | undefined)[] = [
  'Reset',
  'Set_Event_Mask',
  'LE_Set_Event_Mask',
  'Write_LE_Host_Support',
  'LE_Set_Scan_Parameters',
];

interface Kernel {
  /** Writes to the raw socket. */
  write(packet: Buffer): void;
  warn(message: string): void;
  discover(wanted: boolean): void;
  readonly openAttChannel: OpenAttChannel;
  /** The adapter goes on advertising if this process dies, so someone else must know. */
  advertisingChanged(running: boolean): void;
}

interface OwnLink {
  readonly role: Role;
  readonly release: () => void;
  awaitsEncryption: boolean;
}

export class SharedAdapter {
  readonly #kernel: Kernel;
  readonly #toHost: PacketListener;
  readonly #links = new Map<number, OwnLink>();
  #attempt: { readonly peer: Address; readonly release: () => void } | undefined;
  #scanning = false;
  #advertising = false;
  /** The host's command that is with the adapter. Every other answer is the kernel's. */
  #awaitedOpcode: number | undefined;

  constructor(kernel: Kernel, toHost: PacketListener) {
    this.#kernel = kernel;
    this.#toHost = toHost;
  }

  /** Takes a packet from the host. */
  write(packet: Buffer): void {
    if (packet[0] === PacketType.command) {
      const opcode = packet.readUInt16LE(1);
      const status = this.#intercept(commandName(opcode), packet.subarray(COMMAND_HEADER_BYTES));
      this.#awaitedOpcode = status === undefined ? opcode : undefined;
      if (status !== undefined) {
        queueMicrotask(() => this.#answer(opcode, pack(status)));
        return;
      }
    }
    this.#kernel.write(packet);
  }

  /** Takes a packet from the raw socket. */
  receive(type: number, header: number, payload: Buffer): void {
    const event = type === PacketType.event ? readEvent(header, payload) : undefined;
    const answer = event && readAnswer(event);
    if (answer) this.#adapterAnswered(answer);
    else if (event ? this.#passesEvent(event) : type === PacketType.acl && this.#passesData(header, payload))
      this.#toHost(type, header, payload);
  }

  /** Gives the command's status, or undefined if it is for the adapter. */
  #intercept(name: CommandName | undefined, parameters: Buffer): number | undefined {
    if (LEFT_TO_THE_KERNEL.includes(name)) return HciStatus.success;
    if (name === 'LE_Set_Scan_Enable') {
      this.#scanning = parameters[0] === 1;
    } else if (name === 'LE_Create_Connection') {
      const peer = typedAddressAt(parameters, 5);
      const release = this.#kernel.openAttChannel(peer);
      if (!release) return HciStatus.commandDisallowed;
      this.#attempt = { peer, release };
    } else if (name === 'LE_Create_Connection_Cancel') {
      this.#attempt?.release();
      this.#attempt = undefined;
    } else {
      if (name === 'LE_Set_Advertising_Enable') this.#setAdvertising(parameters[0] === 1);
      const link = name === 'LE_Enable_Encryption' && this.#links.get(parameters.readUInt16LE(0));
      if (link) link.awaitsEncryption = true;
      return undefined;
    }
    this.#updateDiscovery();
    return HciStatus.success;
  }

  /** The kernel does not connect while it discovers. */
  #updateDiscovery(): void {
    this.#kernel.discover(this.#scanning && !this.#attempt);
  }

  #setAdvertising(running: boolean): void {
    this.#advertising = running;
    this.#kernel.advertisingChanged(running);
  }

  /** The kernel keeps count of the adapter's command credits, so the host always has one. */
  #answer(opcode: number, returned: Buffer): void {
    this.#toHost(PacketType.event, EventCode.commandComplete, commandComplete(opcode, returned));
  }

  #adapterAnswered({ opcode, status, returned }: CommandAnswer): void {
    if (opcode !== this.#awaitedOpcode || status === undefined) return;
    this.#awaitedOpcode = undefined;
    if (opcode === commands.LE_Set_Advertising_Enable.opcode && status !== HciStatus.success)
      this.#setAdvertising(false);
    this.#answer(opcode, pack(status, returned));
  }

  #passesEvent(event: HciEvent): boolean {
    const { name, parameters } = event;
    switch (name) {
      case 'connectionComplete':
      case 'enhancedConnectionComplete':
        return this.#claim(event);
      case 'disconnectionComplete':
        if (parameters[0] === HciStatus.success) this.#release(parameters.readUInt16LE(1));
        return true;
      case 'encryptionChange':
      case 'encryptionKeyRefreshComplete': {
        const link = this.#links.get(parameters.readUInt16LE(1));
        if (!link?.awaitsEncryption) return false;
        link.awaitsEncryption = false;
        return true;
      }
      // The kernel answers these on every link.
      case 'longTermKeyRequest':
      case 'remoteConnectionParameterRequest':
        return false;
      default:
        return true;
    }
  }

  /** Whether a new link is the host's, and not the system's, such as one to a mouse. */
  #claim(event: HciEvent): boolean {
    const { status, handle, role, peer, endsAdvertising } = readConnectionComplete(event);
    if (this.#advertising && endsAdvertising) {
      this.#setAdvertising(false);
      if (status === HciStatus.success) this.#admit(handle, peer);
      return true;
    }
    const attempt = this.#attempt;
    if (status !== HciStatus.success || role !== 'central' || !attempt || !sameAddress(peer, attempt.peer))
      return false;
    this.#links.set(handle, { role, release: attempt.release, awaitsEncryption: false });
    this.#attempt = undefined;
    this.#updateDiscovery();
    return true;
  }

  /** Two GATT servers on one link would answer each request twice. */
  #admit(handle: number, peer: Address): void {
    const release = this.#kernel.openAttChannel(peer);
    if (release) {
      this.#links.set(handle, { role: 'peripheral', release, awaitsEncryption: false });
      return;
    }
    this.#kernel.warn(
      `bluetoothd began to serve ${peer.value} before the bridge could, so that link is closed. ` +
        "To avoid this, disconnect the computer's own devices and start vgecko again",
    );
    this.#kernel.write(
      commandPacket(commands.Disconnect.opcode, pack(uint16(handle), HciStatus.remoteLowResources)),
    );
  }

  #release(handle: number): void {
    this.#links.get(handle)?.release();
    this.#links.delete(handle);
  }

  /** A peer must not get two answers: the kernel gives one to its requests for pairing and for new parameters. */
  #passesData(header: number, fragment: Buffer): boolean {
    const { handle, isStart, isHostStart } = readAclHeader(header);
    const role = this.#links.get(handle)?.role;
    // A raw socket also sees what the kernel sends.
    if (!role || isHostStart) return false;
    if (!isStart || fragment.length <= L2CAP_HEADER_BYTES) return true;
    const channel = fragment.readUInt16LE(2);
    if (channel === Channel.smp)
      return role === 'central' && fragment[L2CAP_HEADER_BYTES] !== SMP_SECURITY_REQUEST;
    return channel !== Channel.signaling || role === 'peripheral';
  }
}

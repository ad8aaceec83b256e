/**
 * The HCI layers inside noble and bleno, as far as the bridge relies on them. They are no public API: that is
 * why both versions are pinned, and why test/radio/bridge/library-internals.test.ts exists.
 */
import type { EventEmitter } from 'node:events';
import { commands } from '../../../hci/commands.ts';
import { EventCode, LeEventCode, PacketType } from '../../../hci/protocol.ts';
import { HciStatus } from '../../../link.ts';
import type { NobleTiming } from '../shared/noble-timing.ts';
import { load } from '../shared/problems.ts';

const HCI_LAYER = '/lib/hci-socket/hci.js';

export type NobleAddressType = 'public' | 'random';

/** Each packet is a whole one, with its H4 type. */
interface HciSocket extends EventEmitter<{ data: [packet: Buffer]; error: [error: Error] }> {
  write(packet: Buffer): void;
  setFilter(filter: Buffer): void;
}

interface NobleHci extends EventEmitter {
  readonly _socket: HciSocket;
  readonly address: string;
  /** Listens on the socket with whatever `onSocketData` then is. */
  init(): void;
  onSocketData: (packet: Buffer) => void;
  readLeBufferSize(): void;
  getAclBuffers(): Promise<{ readonly length: number }>;
  setScanEnabled(enabled: boolean, filterDuplicates: boolean): void;
  createLeConn(address: string, addressType: NobleAddressType, timing: NobleTiming): void;
  cancelConnect(): void;
  connUpdateLe(
    handle: number,
    minIntervalMs: number,
    maxIntervalMs: number,
    latency: number,
    timeoutMs: number,
  ): void;
  startLeEncryption(handle: number, rand: Buffer, ediv: Buffer, ltk: Buffer): void;
  disconnect(handle: number, reason: number): void;
  /** Cuts the packet to the size of the adapter's buffers, and sends each piece when one is free. */
  writeAclDataPkt(handle: number, channel: number, payload: Buffer): Promise<void>;
}

interface BlenoHci {
  setAdvertisingData(data: Buffer): void;
  setScanResponseData(data: Buffer): void;
  setAdvertiseEnable(enabled: boolean): void;
}

/** Where the status lies in a Command Complete event. One that only grants a command credit ends before it. */
const COMMAND_STATUS_OFFSET = 6;

/**
 * noble reads without a look at length or status. It throws on a short Command Complete or first ACL fragment,
 * keeps a peer's surplus fragments for ever, and takes a failed connection or disconnection for a real one.
 */
function isSafeForNoble(packet: Buffer): boolean {
  const [type, code, , first, second] = packet;
  if (type !== PacketType.event) return false;
  switch (code) {
    case EventCode.commandComplete:
      return packet.length > COMMAND_STATUS_OFFSET && packet.readUInt16LE(4) !== commands.Read_RSSI.opcode;
    case EventCode.disconnectionComplete:
      return first === HciStatus.success;
    case EventCode.leMeta:
      return first !== LeEventCode.connectionComplete || second === HciStatus.success;
    default:
      return true;
  }
}

export function nobleLayer(): NobleHci {
  const Hci = load('noble', HCI_LAYER) as new () => NobleHci;
  const noble = new Hci();
  const read = noble.onSocketData.bind(noble);
  noble.onSocketData = (packet) => {
    if (isSafeForNoble(packet)) read(packet);
  };
  return noble;
}

/**
 * bleno's layer, made to write on noble's socket. With a socket each, both would count the adapter's buffers
 * as their own, and the kernel's user channel admits only one. So noble's layer carries all links.
 */
export function blenoLayer(socket: HciSocket): BlenoHci {
  const Hci = load('bleno', HCI_LAYER) as { readonly prototype: BlenoHci };
  return Object.create(Hci.prototype, { _socket: { value: socket } }) as BlenoHci;
}

/** One link of the controller. L2CAP packets pass as they are, so the emulator's own ATT and SMP are on the air. */
import { hex, uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { aclPackets, Reassembly } from '../../hci/acl.ts';
import { limitBytes, readDataLength, type PacketLimit } from '../../hci/data-length.ts';
import { timingRequestBytes } from '../../hci/parameters.ts';
import { ANY_EVENT_LENGTH, DISCONNECT_REASONS, PhyCode } from '../../hci/protocol.ts';
import { RAND_BYTES, timingAt, type KeyId, type Role, type TimingRequest } from '../../link.ts';
import { PhyBit, type Phy } from '../../phy.ts';
import type { Call, LinkEvents } from '../messages.ts';
import { PROBE, type CommandQueue, type Task } from './command-queue.ts';
import type { HciEvent } from './events.ts';
import type { Capabilities } from './start-up.ts';

/** Names the key of a pairing that is under way, or of a bond by Secure Connections. */
const PAIRING_KEY = { ediv: 0, rand: Buffer.alloc(RAND_BYTES) };
const BOTH_DIRECTIONS = 0;
const NO_PHY_OPTIONS = uint16(0);

/** HCI does not tell the two rates of the Coded PHY apart. */
const PHYS: Readonly<Record<number, Phy>> = {
  [PhyCode['1m']]: '1m',
  [PhyCode['2m']]: '2m',
  [PhyCode['coded-s8']]: 'coded-s8',
};

interface Fragment {
  readonly packet: Buffer;
  readonly isLast: boolean;
}

export class HciLink {
  readonly id: number;
  readonly #handle: Buffer;
  readonly #role: Role;
  readonly #queue: CommandQueue;
  readonly #capabilities: Capabilities;
  readonly #emit: (...event: Call<LinkEvents>) => void;
  readonly #unsent: Fragment[] = [];
  readonly #inBuffers: Fragment[] = [];
  /** As on the chip, a peer's fragments that make no packet are dropped in silence. */
  readonly #reassembly = new Reassembly(() => undefined);
  #open = true;
  #hasRssi = true;
  /** As peripheral: Bumble's controller turns encryption on without asking for a key. */
  #keyExchange: 'none' | 'requested' | 'skipped' = 'none';

  constructor(
    { id, handle, role }: { readonly id: number; readonly handle: number; readonly role: Role },
    queue: CommandQueue,
    capabilities: Capabilities,
    emit: (...event: Call<LinkEvents>) => void,
  ) {
    this.id = id;
    this.#role = role;
    this.#handle = uint16(handle);
    this.#queue = queue;
    this.#capabilities = capabilities;
    this.#emit = (...event) => {
      if (this.#open) emit(...event);
    };
  }

  get buffersInUse(): number {
    return this.#inBuffers.length;
  }

  /** Runs a task in its turn, unless the link has closed by then: its handle may be another's. */
  run(task: Task<unknown>): void {
    this.#queue.run(this.#whileOpen(task));
  }

  queueData(channel: number, payload: Buffer): void {
    const handle = this.#handle.readUInt16LE();
    const packets = [
      ...aclPackets(handle, { channel, payload }, this.#capabilities.buffers.bytes, 'hostStart'),
    ];
    for (const packet of packets) this.#unsent.push({ packet, isLast: packet === packets.at(-1) });
  }

  /** The next ACL packet to send, which holds a buffer from now on. */
  nextFragment(): Buffer | undefined {
    const fragment = this.#unsent.shift();
    if (fragment) this.#inBuffers.push(fragment);
    return fragment?.packet;
  }

  fragmentsCompleted(count: number): void {
    for (const { isLast } of this.#inBuffers.splice(0, count)) if (isLast) this.#emit('sent');
  }

  takeData(fragment: Buffer, isStart: boolean): void {
    const packet = this.#reassembly.add(fragment, isStart);
    if (packet) this.#emit('received', packet.channel, packet.payload);
  }

  /** The layouts are those of Core Vol 4, Part E, 7.7. */
  takeEvent({ name, parameters }: HciEvent): void {
    const status = parameters.readUInt8(0);
    const succeeded = status === HciStatus.success;
    if (name === 'connectionUpdateComplete') {
      this.#emit('timingUpdated', succeeded ? timingAt(parameters, 3) : status);
    } else if (name === 'phyUpdateComplete') {
      this.#emit('phyUpdated', succeeded ? PHYS[parameters.readUInt8(3)] : undefined);
    } else if (name === 'dataLengthChange') {
      this.#emit('dataLengthChanged', readDataLength(parameters.subarray(2)));
    } else if (name === 'readRemoteFeaturesComplete') {
      this.#emit('featuresRead', succeeded ? parameters.subarray(3, 11) : status);
    } else if (name === 'longTermKeyRequest') {
      this.#keyExchange = 'requested';
      this.#emit('keyRequested', { rand: parameters.subarray(2, 10), ediv: parameters.readUInt16LE(10) });
    } else if (
      name === 'encryptionChange' &&
      succeeded &&
      this.#role === 'peripheral' &&
      this.#keyExchange === 'none'
    ) {
      this.#keyExchange = 'skipped';
      this.#emit('keyRequested', PAIRING_KEY);
    } else if (name === 'encryptionChange') {
      this.#emit('encryptionChanged', succeeded && parameters[3] === 0 ? HciStatus.unspecified : status);
    } else if (name === 'encryptionKeyRefreshComplete') {
      this.#emit('encryptionChanged', status);
    } else if (name === 'remoteConnectionParameterRequest') {
      // The chip grants what a peer asks for.
      const reply = 'LE_Remote_Connection_Parameter_Request_Reply';
      this.run(this.#queue.expectSuccess(reply, parameters.subarray(0, 10), ANY_EVENT_LENGTH));
    }
  }

  closed(reason: number): void {
    this.#emit('closed', reason, `the adapter reports that the link closed with ${hex(reason)}`);
    this.#open = false;
  }

  *setDataLength({ octets, timeUs }: PacketLimit): Task {
    const max = this.#capabilities.maxDataLength;
    if (!max) return;
    const limit = { octets: Math.min(octets, max.octets), timeUs: Math.min(timeUs, max.timeUs) };
    yield ['LE_Set_Data_Length', this.#handle, limitBytes(limit)];
  }

  *readFeatures(): Task {
    const { status } = yield ['LE_Read_Remote_Features', this.#handle];
    // Command Disallowed means that the same question is already out, perhaps the kernel's. Its answer will serve.
    if (status !== HciStatus.success && status !== HciStatus.commandDisallowed)
      this.#emit('featuresRead', status);
  }

  *readRssi(): Task {
    if (!this.#hasRssi) return;
    const { status, returned } = yield ['Read_RSSI', this.#handle];
    this.#hasRssi = status !== HciStatus.unknownCommand;
    if (status === HciStatus.success) this.#emit('rssiRead', returned.readInt8(2));
  }

  *disconnect(reason: number): Task {
    yield [
      'Disconnect',
      this.#handle,
      DISCONNECT_REASONS.includes(reason) ? reason : HciStatus.remoteUserTerminated,
    ];
  }

  *updateTiming(request: TimingRequest): Task {
    const status = yield* this.#queue.expectSuccess(
      'LE_Connection_Update',
      this.#handle,
      timingRequestBytes(request),
      ANY_EVENT_LENGTH,
    );
    if (status !== HciStatus.success) this.#emit('timingUpdated', status);
  }

  *updatePhy(phys: number): Task {
    const command = ['LE_Set_PHY', this.#handle, BOTH_DIRECTIONS, phys, phys, NO_PHY_OPTIONS] as const;
    // A controller that has only 1M need not know the command.
    const status =
      this.#capabilities.phys === PhyBit['1m']
        ? (yield command).status
        : yield* this.#queue.expectSuccess(...command);
    if (status !== HciStatus.success) this.#emit('phyUpdated', undefined);
  }

  *encrypt(ltk: Buffer, { rand, ediv }: KeyId): Task {
    const status = yield* this.#queue.expectSuccess(
      'LE_Enable_Encryption',
      this.#handle,
      rand,
      uint16(ediv),
      ltk,
    );
    if (status !== HciStatus.success) this.#emit('encryptionChanged', status);
  }

  *provideKey(ltk: Buffer | undefined): Task {
    if (this.#keyExchange === 'skipped') {
      // The outcome must not be told from inside the stack's own call.
      yield PROBE;
      this.#emit('encryptionChanged', ltk ? HciStatus.success : HciStatus.keyMissing);
    } else if (ltk) yield* this.#queue.expectSuccess('LE_Long_Term_Key_Request_Reply', this.#handle, ltk);
    else yield* this.#queue.expectSuccess('LE_Long_Term_Key_Request_Negative_Reply', this.#handle);
  }

  *#whileOpen(task: Task<unknown>): Task {
    if (this.#open) yield* task;
  }
}

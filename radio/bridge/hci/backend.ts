/** A controller that has started up, under the emulator's own host stack: its activities, links and data buffers. */
import { HciStatus } from '../../hci-status.ts';
import { readAclHeader } from '../../hci/acl.ts';
import type { KeyId, TimingRequest } from '../../link.ts';
import type { AdapterEvents, Advertisement, Attempt, Backend, Call, LinkControl, Scan } from '../messages.ts';
import { Activities } from './activities.ts';
import type { CommandQueue, Task } from './command-queue.ts';
import { readCompletedPackets, readConnectionComplete, readReports, type HciEvent } from './events.ts';
import { HciLink } from './link.ts';
import type { Capabilities } from './start-up.ts';

/** These events begin with their link's handle. The others have a status first. */
const WITHOUT_STATUS: readonly HciEvent['name'][] = [
  'dataLengthChange',
  'longTermKeyRequest',
  'remoteConnectionParameterRequest',
];

interface BackendOptions {
  readonly queue: CommandQueue;
  readonly capabilities: Capabilities;
  readonly write: (packet: Buffer) => void;
  readonly emit: (...event: Call<AdapterEvents>) => void;
}

export class HciBackend implements Backend, LinkControl {
  readonly #options: BackendOptions;
  readonly #activities: Activities;
  readonly #byHandle = new Map<number, HciLink>();
  readonly #byId = new Map<number, HciLink>();
  #lastId = 0;
  #onIdle: (() => void) | undefined;

  constructor(options: BackendOptions) {
    this.#options = options;
    this.#activities = new Activities(options.queue, options.capabilities.address, options.emit);
  }

  advertise(advertisement: Advertisement | undefined): void {
    this.#activities.want({ advertisement });
  }

  scan(scan: Scan | undefined): void {
    this.#activities.want({ scan });
  }

  connect(attempt: Attempt | undefined): void {
    this.#activities.want({ attempt });
  }

  send(id: number, channel: number, payload: Buffer): void {
    this.#byId.get(id)?.queueData(channel, payload);
    this.#fillBuffers();
  }

  disconnect(id: number, reason: number): void {
    this.#run(id, (link) => link.disconnect(reason));
  }

  updateTiming(id: number, request: TimingRequest): void {
    this.#run(id, (link) => link.updateTiming(request));
  }

  updatePhy(id: number, phys: number): void {
    this.#run(id, (link) => link.updatePhy(phys));
  }

  setDataLength(id: number, octets: number, timeUs: number): void {
    this.#run(id, (link) => link.setDataLength({ octets, timeUs }));
  }

  readFeatures(id: number): void {
    this.#run(id, (link) => link.readFeatures());
  }

  encrypt(id: number, ltk: Buffer, keyId: KeyId): void {
    this.#run(id, (link) => link.encrypt(ltk, keyId));
  }

  provideKey(id: number, ltk: Buffer | undefined): void {
    this.#run(id, (link) => link.provideKey(ltk));
  }

  readRssi(): void {
    for (const link of this.#byId.values()) link.run(link.readRssi());
  }

  /** Stops every activity, tells the peers that the power goes off, and calls back when the links have closed. */
  leaveIdle(onIdle: () => void): void {
    this.#activities.want({ advertisement: undefined, scan: undefined, attempt: undefined });
    this.#options.queue.run(this.#closeLinks(onIdle));
  }

  takeData(header: number, fragment: Buffer): void {
    const { handle, isStart } = readAclHeader(header);
    this.#byHandle.get(handle)?.takeData(fragment, isStart);
  }

  takeEvent(event: HciEvent): void {
    const { name, parameters } = event;
    if (name === 'advertisingReport' || name === 'extendedAdvertisingReport') {
      for (const report of readReports(event)) this.#activities.heard(report);
    } else if (name === 'numberOfCompletedPackets') {
      for (const [handle, count] of readCompletedPackets(parameters))
        this.#byHandle.get(handle)?.fragmentsCompleted(count);
      this.#fillBuffers();
    } else if (name === 'connectionComplete' || name === 'enhancedConnectionComplete') {
      this.#connectionCompleted(event);
    } else if (name === 'disconnectionComplete') {
      if (parameters[0] === HciStatus.success)
        this.#closed(parameters.readUInt16LE(1), parameters.readUInt8(3));
    } else {
      this.#byHandle.get(parameters.readUInt16LE(WITHOUT_STATUS.includes(name) ? 0 : 1))?.takeEvent(event);
    }
  }

  #run(id: number, task: (link: HciLink) => Task): void {
    const link = this.#byId.get(id);
    link?.run(task(link));
  }

  #connectionCompleted(event: HciEvent): void {
    const { queue, capabilities, emit } = this.#options;
    const completion = readConnectionComplete(event);
    const { status, handle, role, peer, timing } = completion;
    this.#activities.connectionCompleted(completion);
    if (status !== HciStatus.success) return;
    // A controller that uses a handle again has lost the link that had it.
    this.#closed(handle, HciStatus.hardwareFailure);
    const id = ++this.#lastId;
    const link = new HciLink({ id, handle, role }, queue, capabilities, (...call) =>
      emit('onLink', id, call),
    );
    this.#byHandle.set(handle, link);
    this.#byId.set(id, link);
    link.run(link.readRssi());
    link.run(link.readFeatures());
    emit('opened', { id, role, peer, timing });
  }

  /** The controller frees a closed link's buffers without a word (Core Vol 4, Part E, 4.3). */
  #closed(handle: number, reason: number): void {
    const link = this.#byHandle.get(handle);
    if (!link) return;
    this.#byHandle.delete(handle);
    this.#byId.delete(link.id);
    link.closed(reason);
    this.#fillBuffers();
    if (this.#byId.size === 0) this.#onIdle?.();
  }

  /** Each link that sends goes to the back of the line, so that a busy one cannot starve the others. */
  #fillBuffers(): void {
    const { capabilities, write } = this.#options;
    let free = capabilities.buffers.count;
    for (const { buffersInUse } of this.#byHandle.values()) free -= buffersInUse;
    for (const [handle, link] of this.#byHandle) {
      if (free <= 0) return;
      const packet = link.nextFragment();
      if (!packet) continue;
      free--;
      this.#byHandle.delete(handle);
      this.#byHandle.set(handle, link);
      write(packet);
    }
  }

  *#closeLinks(onIdle: () => void): Task {
    for (const link of this.#byId.values()) yield* link.disconnect(HciStatus.remotePowerOff);
    if (this.#byId.size === 0) onIdle();
    else this.#onIdle = onIdle;
  }
}

/** One connection: the host's commands and data go to its link, and what the link says becomes events. */
import { pack, uint16 } from '../base/bytes.ts';
import { HciStatus } from '../hci-status.ts';
import {
  timingBytes,
  type KeyId,
  type Link,
  type LinkListener,
  type PhyPreference,
  type Role,
  type TimingRequest,
} from '../link.ts';
import { aclPackets, Reassembly } from './acl.ts';
import type { Context } from './context.ts';
import { dataLengthBytes, type PacketLimit } from './data-length.ts';
import { HciRefusal, readTimingRequest, timingRequestBytes } from './parameters.ts';
import { DISCONNECT_REASONS, PhyCode } from './protocol.ts';

const NO_FEATURES = Buffer.alloc(8);

/** What the host has asked for and not yet had the event of. It may ask for each once at a time. */
type Procedure =
  | 'disconnection'
  | 'connection update'
  | 'encryption'
  | 'PHY update'
  | 'feature exchange'
  | 'version exchange';

export class Connection {
  readonly link: Link;
  /** How many of the controller's data buffers wait for this peer's acknowledgement. */
  buffersInUse = 0;
  readonly #context: Context;
  readonly #handle: number;
  readonly #reassembly: Reassembly;
  readonly #running = new Set<Procedure>();
  #encrypted = false;
  #awaitsKey = false;
  #awaitsTimingReply = false;

  constructor(context: Context, handle: number, link: Link) {
    this.link = link;
    this.#context = context;
    this.#handle = handle;
    this.#reassembly = new Reassembly((why) => context.complain(`data dropped on handle ${handle}: ${why}`));
  }

  /**
   * Only a packet's last fragment keeps its buffer until the peer has it all. Otherwise a packet that is
   * longer than all the buffers together could never be sent.
   */
  takeData(fragment: Buffer, isStart: boolean): void {
    if (this.#running.has('disconnection')) return;
    const packet = this.#reassembly.add(fragment, isStart);
    if (packet) {
      this.buffersInUse++;
      this.link.send(packet.channel, packet.payload);
    } else {
      this.#context.host.packetCompleted(this.#handle);
    }
  }

  disconnect(reason: number): void {
    if (!DISCONNECT_REASONS.includes(reason)) {
      throw new HciRefusal('invalidParameters', `Reason is ${reason}, which a host may not give`);
    }
    this.#begin('disconnection');
    this.link.disconnect(reason);
  }

  update(parameters: Buffer): void {
    const request = readTimingRequest(parameters, 2);
    this.#begin('connection update');
    this.link.updateTiming(request);
  }

  updatePhy(preference: PhyPreference): void {
    this.#begin('PHY update');
    this.link.setPhyPreference(preference);
    this.link.updatePhy();
  }

  /** TX_PHY and RX_PHY. Simulated links use one PHY both ways. */
  phys(): Buffer {
    return pack(PhyCode[this.link.phy], PhyCode[this.link.phy]);
  }

  setDataLength({ octets, timeUs }: PacketLimit): void {
    this.link.setDataLength?.(octets, timeUs);
  }

  readRemoteFeatures(): void {
    this.#begin('feature exchange');
    if (this.link.peerFeatures) this.#featuresRead(HciStatus.success);
    else this.link.readFeatures?.();
  }

  readRemoteVersion(): void {
    this.#begin('version exchange');
    this.link.readVersion?.();
  }

  grantTiming(parameters: Buffer): void {
    const request = readTimingRequest(parameters, 2);
    this.#answerTimingRequest();
    this.link.updateTiming(request);
  }

  rejectTiming(reason: number): void {
    if (reason === HciStatus.success)
      throw new HciRefusal('invalidParameters', 'Reason is 0, which is no error');
    this.#answerTimingRequest();
    this.link.rejectTiming?.(reason);
  }

  encrypt(parameters: Buffer): void {
    this.#begin('encryption', 'central');
    const id = { rand: Buffer.from(parameters.subarray(2, 10)), ediv: parameters.readUInt16LE(10) };
    this.link.encrypt(Buffer.from(parameters.subarray(12)), id);
  }

  provideKey(ltk: Buffer | undefined): void {
    if (!this.#awaitsKey) throw new HciRefusal('commandDisallowed', 'no key was requested');
    this.#awaitsKey = false;
    this.link.provideKey(ltk && Buffer.from(ltk));
  }

  listener(onClosed: () => void): LinkListener {
    const { host } = this.#context;
    const { link } = this;
    const handle = uint16(this.#handle);
    return {
      received: (channel, payload) => {
        for (const packet of aclPackets(this.#handle, { channel, payload })) host.send(packet);
      },
      sent: () => {
        this.buffersInUse--;
        host.packetCompleted(this.#handle);
      },
      timingChanged: () => this.#timingSettled(HciStatus.success),
      timingRefused: (status) => this.#timingSettled(status),
      timingRequested: (request) => this.#timingRequested(request),
      txOctetsChanged: () => undefined,
      dataLengthChanged: () => {
        if (link.dataLength) host.leEvent('dataLengthChange', handle, dataLengthBytes(link.dataLength));
      },
      featuresRead: (status) => this.#featuresRead(status),
      versionRead: () => {
        if (this.#running.delete('version exchange') && link.peerVersion)
          host.event('readRemoteVersionInformationComplete', HciStatus.success, handle, link.peerVersion);
      },
      phyUpdated: () => {
        this.#running.delete('PHY update');
        host.leEvent('phyUpdateComplete', HciStatus.success, handle, this.phys());
      },
      keyRequested: (id) => this.#keyRequested(id),
      encryptionChanged: (status) => this.#encryptionChanged(status),
      iqSampled: () => undefined,
      cteRefused: () => undefined,
      closed: (reason) => {
        onClosed();
        host.event('disconnectionComplete', HciStatus.success, handle, reason);
      },
    };
  }

  #begin(procedure: Procedure, role: Role = this.link.role): void {
    if (role !== this.link.role) {
      throw new HciRefusal('commandDisallowed', `only the ${role} can start the ${procedure}`);
    }
    const obstacle = (['disconnection', procedure] as const).find((each) => this.#running.has(each));
    if (obstacle) throw new HciRefusal('commandDisallowed', `the ${obstacle} has not yet completed`);
    this.#running.add(procedure);
  }

  #featuresRead(status: number): void {
    if (!this.#running.delete('feature exchange')) return;
    const features = this.link.peerFeatures ?? NO_FEATURES;
    this.#context.host.leEvent('readRemoteFeaturesComplete', status, uint16(this.#handle), features);
  }

  #timingSettled(status: number): void {
    this.#running.delete('connection update');
    this.#context.host.leEvent(
      'connectionUpdateComplete',
      status,
      uint16(this.#handle),
      timingBytes(this.link.timing),
    );
  }

  /** With its event masked, the request is rejected (Core Vol 6, Part B, 5.1.7.2). */
  #timingRequested(request: TimingRequest): void {
    const { host, complain } = this.#context;
    this.#awaitsTimingReply = host.wants('remoteConnectionParameterRequest');
    if (this.#awaitsTimingReply) {
      host.leEvent('remoteConnectionParameterRequest', uint16(this.#handle), timingRequestBytes(request));
    } else {
      complain("the peer's request for new parameters was rejected: the host has masked its event");
      this.link.rejectTiming?.(HciStatus.unsupportedRemoteFeature);
    }
  }

  #answerTimingRequest(): void {
    if (!this.#awaitsTimingReply)
      throw new HciRefusal('commandDisallowed', 'the peer has not asked for new parameters');
    this.#awaitsTimingReply = false;
  }

  #keyRequested({ rand, ediv }: KeyId): void {
    const { host } = this.#context;
    this.#awaitsKey = true;
    if (host.wants('longTermKeyRequest')) {
      host.leEvent('longTermKeyRequest', uint16(this.#handle), rand, uint16(ediv));
    } else {
      this.provideKey(undefined);
    }
  }

  #encryptionChanged(status: number): void {
    const { host } = this.#context;
    const handle = uint16(this.#handle);
    const wasEncrypted = this.#encrypted;
    this.#running.delete('encryption');
    this.#encrypted = status === HciStatus.success;
    // A peripheral's host that had no key knows the outcome, and gets no event (Core Vol 6, Part D, 6.6).
    if (!this.#encrypted && this.link.role === 'peripheral') return;
    if (wasEncrypted) host.event('encryptionKeyRefreshComplete', status, handle);
    else host.event('encryptionChange', status, handle, Number(this.#encrypted));
  }
}

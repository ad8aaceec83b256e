/** The credit-based channels of one connection: their identifiers, and the way of each packet to its channel. */
import { hex } from '../../radio/base/bytes.ts';
import type { L2capBehavior } from '../core/behavior.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import type { Endpoint } from '../facts/l2cap.ts';
import { Channel, ChannelResult, refuseChannel, type ChannelContext } from './channel.ts';
import { RejectReason, SignalingChannel, type Request } from './signaling-channel.ts';

/** The range of both an MTU and an MPS (Core Vol 3, Part A, 4.22). */
export const MIN_SIZE_BYTES = 23;
export const MAX_SIZE_BYTES = 65533;
/** The most that an image can be built with, over all connections. */
const MAX_CHANNELS = 8;
const FIRST_CID = 0x40;
const LAST_CID = 0x7f;

/** What the connections of one device share. */
export interface L2capParts extends Pick<ChannelContext, 'requireRoom'> {
  readonly reporter: Reporter;
  readonly behavior: L2capBehavior;
  readonly countChannels: () => number;
}

export class Channels {
  readonly #parts: L2capParts;
  readonly #context: ChannelContext;
  readonly #byLocalCid = new Map<number, Channel>();

  constructor(parts: L2capParts, connection: Connection) {
    const signaling = SignalingChannel.of(connection, parts.reporter);
    this.#parts = parts;
    this.#context = {
      connection,
      signaling,
      isFreeRemoteCid: (cid) => isDynamic(cid) && !this.#findRemote(cid),
      closed: ({ localCid }) => this.#byLocalCid.delete(localCid),
      ...parts,
    };
    signaling.serve('LE Credit Based Connection Request', (request) => this.#requested(request));
    signaling.serve('Disconnection Request', (request) => this.#disconnected(request));
    signaling.serve('Flow Control Credit', ({ fields: [cid = 0, credits = 0] }) =>
      this.#findRemote(cid)?.creditsReceived(credits),
    );
    connection.on('channelData', (cid, data) => this.#byLocalCid.get(cid)?.dataReceived(data));
    // The host hears of its channels while it still knows their connection.
    connection.prependListener('closed', () => {
      for (const channel of this.#byLocalCid.values())
        channel.end('l2cap-link-closed', 'its connection closed');
    });
  }

  get all(): Channel[] {
    return [...this.#byLocalCid.values()];
  }

  /** Asks the peer for a channel, and returns its CID at this end. */
  open(spsm: number, own: Endpoint): number {
    this.#context.connection.requireNotClosing();
    if (this.#isFull)
      throw new Refusal('out-of-memory', `all of the firmware's ${MAX_CHANNELS} channels are in use`);
    const channel = this.#newChannel();
    channel.open(spsm, own);
    this.#byLocalCid.set(channel.localCid, channel);
    return channel.localCid;
  }

  /** The channel that a command names, by its CID at this end or at the peer's. */
  get(key: 'localCid' | 'remoteCid', cid: number): Channel {
    const channel = key === 'localCid' ? this.#byLocalCid.get(cid) : this.#findRemote(cid);
    if (channel) return channel;
    const cids = this.all.filter((other) => other[key]).map((other) => hex(other[key]));
    throw new Refusal(
      'l2cap-no-such-channel',
      `connection ${this.#context.connection.handle} has no channel with cid ${hex(cid)} (${cids.length > 0 ? `it has ${cids.join(', ')}` : 'it has none'})`,
    );
  }

  get #isFull(): boolean {
    return this.#parts.countChannels() >= MAX_CHANNELS;
  }

  #findRemote(cid: number): Channel | undefined {
    return isDynamic(cid) ? this.all.find(({ remoteCid }) => remoteCid === cid) : undefined;
  }

  #newChannel(): Channel {
    let cid = FIRST_CID;
    while (this.#byLocalCid.has(cid)) cid++;
    return new Channel(this.#context, cid);
  }

  #requested(request: Request): void {
    if (this.#context.connection.closing) return;
    if (!this.#parts.behavior.acceptsChannels) {
      this.#context.signaling.explain(
        "rejected the peer's request for a channel: this firmware release takes none",
      );
      request.reject(RejectReason.notUnderstood);
      return;
    }
    const [spsm = 0, remoteCid = 0, mtu = 0, mps = 0, credits = 0] = request.fields;
    const peer = { mtu, mps, credits };
    const objection = this.#objectionTo(remoteCid, peer);
    if (objection) {
      this.#context.signaling.explain(`refused the peer's request for a channel: ${objection.why}`);
      refuseChannel(request, objection.result);
      return;
    }
    const channel = this.#newChannel();
    this.#byLocalCid.set(channel.localCid, channel);
    channel.requested(request, spsm, remoteCid, peer);
  }

  #objectionTo(cid: number, { mtu, mps }: Endpoint): { result: number; why: string } | undefined {
    if (!isDynamic(cid))
      return { result: ChannelResult.invalidSourceCid, why: `${hex(cid)} is no dynamic CID` };
    if (this.#findRemote(cid))
      return { result: ChannelResult.sourceCidInUse, why: `its CID ${hex(cid)} is in use` };
    if (mtu < MIN_SIZE_BYTES || mps < MIN_SIZE_BYTES || mps > MAX_SIZE_BYTES) {
      return {
        result: ChannelResult.unacceptableParameters,
        why: `its MTU of ${mtu} or MPS of ${mps} is out of range`,
      };
    }
    return this.#isFull
      ? { result: ChannelResult.noResources, why: `all ${MAX_CHANNELS} are in use` }
      : undefined;
  }

  /** 4.6: a request whose source does not match is dropped. */
  #disconnected(request: Request): void {
    const [localCid = 0, remoteCid] = request.fields;
    const channel = this.#byLocalCid.get(localCid);
    if (!channel) {
      this.#context.signaling.explain(
        `rejected a request to close channel ${hex(localCid)}, which does not exist`,
      );
      request.reject(RejectReason.invalidCid, request.fields);
    } else if (channel.remoteCid === remoteCid) {
      request.respond(request.fields);
      channel.end('l2cap-remote-disconnected', 'the peer closed the channel');
    }
  }
}

function isDynamic(cid: number): boolean {
  return cid >= FIRST_CID && cid <= LAST_CID;
}

/**
 * One LE credit-based channel (Core Vol 3, Part A, 3.4 and 10.1). It is `opening` while the peer has yet to answer,
 * or `requested` while the host has; then `open`; and `closing` until the peer confirms. Each K-frame costs its
 * sender one credit. The stack keeps the count, and leaves it to the host to give credits and to cut up SDUs.
 */
import { hex } from '../../radio/base/bytes.ts';
import { SECOND, type Timer } from '../../radio/base/clock.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import type { Cause } from '../facts/cause.ts';
import type { ChannelId, Endpoint } from '../facts/l2cap.ts';
import type { Rejection, Request, SignalingChannel } from './signaling-channel.ts';

/** The results in an LE Credit Based Connection Response that the stack gives by itself (4.23). */
export const ChannelResult = {
  success: 0x00,
  noResources: 0x04,
  invalidSourceCid: 0x09,
  sourceCidInUse: 0x0a,
  unacceptableParameters: 0x0b,
} as const;

/** All results, in words. */
export const CHANNEL_RESULTS: Readonly<Record<number, string>> = {
  0x00: 'success',
  0x02: 'SPSM not supported',
  0x04: 'no resources',
  0x05: 'insufficient authentication',
  0x06: 'insufficient authorization',
  0x07: 'encryption key too short',
  0x08: 'insufficient encryption',
  0x09: 'invalid source CID',
  0x0a: 'source CID in use',
  0x0b: 'unacceptable parameters',
};

const RESPONSE_TIMEOUT_US = 30 * SECOND;
const MAX_CREDITS = 0xffff;
const CREDIT_PACKET_BYTES = 8;
const NO_ENDPOINT: Endpoint = { mtu: 0, mps: 0, credits: 0 };

type State = 'opening' | 'requested' | 'open' | 'closing' | 'closed';

const STATE_WORDS: Record<State, string> = {
  opening: "waits for the peer's response",
  requested: "waits for the host's response",
  open: 'is open',
  closing: 'is closing',
  closed: 'is closed',
};

/** What a channel needs of its connection. */
export interface ChannelContext {
  readonly connection: Connection;
  readonly signaling: SignalingChannel;
  readonly reporter: Reporter;
  /** Refuses a packet of that size if the buffers are full. */
  readonly requireRoom: (payloadBytes: number) => void;
  /** Whether the peer may name a new channel so. */
  readonly isFreeRemoteCid: (cid: number) => boolean;
  readonly closed: (channel: Channel) => void;
}

export function refuseChannel(request: Request, result: number): void {
  request.respond([0, 0, 0, 0, result]);
}

export class Channel {
  readonly localCid: number;
  readonly #context: ChannelContext;
  readonly #timer: Timer;
  #state: State = 'opening';
  #remoteCid = 0;
  // The credits in these two are those that are left.
  #own = { ...NO_ENDPOINT };
  #peer = { ...NO_ENDPOINT };
  #request: Request | undefined;
  /** Why this end is closing the channel. */
  #ownReason: [cause: Cause, why: string] | undefined;

  constructor(context: ChannelContext, localCid: number) {
    this.localCid = localCid;
    this.#context = context;
    this.#timer = context.connection.clock.timer(() => this.#timeOut());
  }

  get remoteCid(): number {
    return this.#remoteCid;
  }

  /** In words. */
  get status(): string {
    if (this.#state !== 'open') return STATE_WORDS[this.#state];
    return `to ${hex(this.#remoteCid, 4)}; credits: ${this.#peer.credits} to send, ${this.#own.credits} to receive`;
  }

  /** Asks the peer for the channel. */
  open(spsm: number, own: Endpoint): void {
    const fields = [spsm, this.localCid, own.mtu, own.mps, own.credits];
    this.#context.signaling.send('LE Credit Based Connection Request', fields, {
      responded: (response) => this.#answered(response),
      rejected: (rejection) => {
        if (this.#state !== 'opening') return;
        this.#reportRejection(rejection, 'the request for a channel; it may have no credit-based channels');
        this.#discard();
      },
    });
    this.#own = { ...own };
    this.#timer.after(RESPONSE_TIMEOUT_US);
  }

  /** Passes the peer's request on to the host. */
  requested(request: Request, spsm: number, remoteCid: number, peer: Endpoint): void {
    const { level, keyBytes = 0 } = this.#context.connection.security;
    this.#state = 'requested';
    this.#request = request;
    this.#remoteCid = remoteCid;
    this.#peer = { ...peer };
    this.#timer.after(RESPONSE_TIMEOUT_US);
    this.#context.reporter.report('channelRequested', {
      ...this.#id,
      spsm,
      peer,
      securityLevel: level,
      keyBytes,
    });
  }

  accept(own: Endpoint): void {
    this.#require('requested');
    this.#request?.respond([this.localCid, own.mtu, own.mps, own.credits, ChannelResult.success]);
    this.#own = { ...own };
    this.#state = 'open';
    this.#timer.cancel();
  }

  refuse(result: number): void {
    this.#require('requested');
    if (this.#request) refuseChannel(this.#request, result);
    this.#discard();
  }

  /** Sends one K-frame. */
  send(data: Buffer): void {
    this.#require('open');
    const { mps, credits } = this.#peer;
    if (data.length > mps) {
      throw new Refusal(
        'invalid-parameter',
        `data has ${data.length} bytes, but the peer takes ${mps} in one K-frame`,
      );
    }
    if (credits === 0) {
      throw new Refusal(
        'l2cap-no-credit',
        `${this.#name} has used up its credits; wait until the peer gives more`,
      );
    }
    this.#context.requireRoom(data.length);
    this.#context.connection.send(this.#remoteCid, data);
    this.#peer.credits--;
  }

  giveCredits(credits: number): void {
    this.#require('open');
    this.#context.requireRoom(CREDIT_PACKET_BYTES);
    this.#context.signaling.send('Flow Control Credit', [this.localCid, credits], {
      rejected: (rejection) => this.#reportRejection(rejection, 'the credits'),
    });
    this.#own.credits += credits;
  }

  close(): void {
    this.#require('open');
    this.#disconnect('l2cap-local-disconnected', 'the host closed the channel');
  }

  dataReceived(data: Buffer): void {
    if (this.#state !== 'open') return;
    if (this.#own.credits === 0) {
      this.#disconnect('l2cap-flow-control-violated', 'the peer sent a K-frame for which it had no credit');
    } else if (data.length > this.#own.mps) {
      this.#disconnect(
        'l2cap-local-disconnected',
        `the peer sent a K-frame of ${data.length} bytes, and this end takes ${this.#own.mps}`,
      );
    } else {
      this.#own.credits--;
      this.#context.reporter.report('channelDataReceived', { ...this.#id, data });
    }
  }

  creditsReceived(credits: number): void {
    if (this.#state !== 'open' || credits === 0) return;
    this.#peer.credits += credits;
    if (this.#peer.credits <= MAX_CREDITS) {
      this.#context.reporter.report('channelCreditsReceived', { ...this.#id, credits });
    } else {
      this.#disconnect(
        'l2cap-credit-overflow',
        `the peer's credits add up to ${this.#peer.credits}, and ${MAX_CREDITS} is the most`,
      );
    }
  }

  /** Ends the channel at once. If this end was closing it already, the host is given that reason. */
  end(cause: Cause, why: string): void {
    if (this.#state === 'closed') return;
    const reason = this.#ownReason ?? [cause, why];
    this.#discard();
    this.#context.reporter.report('channelClosed', { ...this.#id, cause: reason[0] }, reason[1]);
  }

  get #id(): ChannelId {
    return {
      connection: this.#context.connection.handle,
      localCid: this.localCid,
      remoteCid: this.#remoteCid,
    };
  }

  get #name(): string {
    return `the channel from CID ${hex(this.localCid)} to ${hex(this.#remoteCid)}`;
  }

  #require(state: State): void {
    this.#context.connection.requireNotClosing();
    if (this.#state !== state)
      throw new Refusal('l2cap-wrong-state', `${this.#name} ${STATE_WORDS[this.#state]}`);
  }

  #answered([remoteCid = 0, mtu = 0, mps = 0, credits = 0, result = 0]: readonly number[]): void {
    if (this.#state !== 'opening') return;
    const { reporter, isFreeRemoteCid } = this.#context;
    const peer = { mtu, mps, credits };
    if (result !== ChannelResult.success) {
      this.#discard();
      const why = `the peer refused the channel with result ${hex(result, 4)} (${CHANNEL_RESULTS[result] ?? 'reserved'})`;
      reporter.report('channelAnswered', { ...this.#id, peer, result }, why);
    } else if (isFreeRemoteCid(remoteCid)) {
      this.#remoteCid = remoteCid;
      this.#peer = { ...peer };
      this.#state = 'open';
      this.#timer.cancel();
      reporter.report('channelAnswered', { ...this.#id, peer, result });
    } else {
      this.end(
        'l2cap-invalid-channel',
        `the peer named its end ${hex(remoteCid)}, which is in use or no dynamic CID`,
      );
    }
  }

  #disconnect(cause: Cause, why: string): void {
    this.#context.signaling.send('Disconnection Request', [this.#remoteCid, this.localCid], {
      responded: () => this.end(cause, why),
      rejected: (rejection) => {
        this.#reportRejection(rejection, 'the request to close the channel');
        this.end(cause, why);
      },
    });
    this.#state = 'closing';
    this.#ownReason = [cause, why];
    this.#timer.after(RESPONSE_TIMEOUT_US);
  }

  #timeOut(): void {
    const silent = this.#state === 'requested' ? 'host' : 'peer';
    this.end(
      'l2cap-request-timeout',
      `the ${silent} did not answer the request in ${RESPONSE_TIMEOUT_US / SECOND} s`,
    );
  }

  #reportRejection(rejection: Rejection, what: string): void {
    if (this.#state === 'closed') return;
    this.#context.reporter.report(
      'channelCommandRejected',
      { ...this.#id, ...rejection },
      `the peer rejected ${what}`,
    );
  }

  #discard(): void {
    this.#state = 'closed';
    this.#timer.cancel();
    this.#context.closed(this);
  }
}

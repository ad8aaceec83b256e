/** What credit-based channels report. */
import type { Cause } from './cause.ts';
import type { SecurityLevel } from './connection.ts';

/** Each end numbers a channel for itself. `remoteCid` is 0 until the peer has named its end. */
export interface ChannelId {
  readonly connection: number;
  readonly localCid: number;
  readonly remoteCid: number;
}

/** What one end of a channel can receive. */
export interface Endpoint {
  /** The largest SDU. */
  readonly mtu: number;
  /** The largest payload of one K-frame. */
  readonly mps: number;
  /** How many K-frames it takes at first. */
  readonly credits: number;
}

export interface L2capFacts {
  channelRequested: ChannelId & {
    spsm: number;
    peer: Endpoint;
    securityLevel: SecurityLevel;
    keyBytes: number;
  };
  /** With any `result` but 0, the peer has refused, and the channel is gone. */
  channelAnswered: ChannelId & { peer: Endpoint; result: number };
  /** The payload of one K-frame. Joining them into SDUs is the host's work. */
  channelDataReceived: ChannelId & { data: Buffer };
  channelCreditsReceived: ChannelId & { credits: number };
  channelClosed: ChannelId & { cause: Cause };
  /** The peer has answered the signaling command of that `code` with Command Reject. */
  channelCommandRejected: ChannelId & { code: number; reason: number };
}

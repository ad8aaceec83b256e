/** One open link, as GAP, GATT and the security manager share it. Each attaches its own state by listening. */
import { EventEmitter } from 'node:events';
import type { Address } from '../../radio/address.ts';
import type { Scope } from '../../radio/base/clock.ts';
import type { IqReport } from '../../radio/cte.ts';
import { HciStatus } from '../../radio/hci-status.ts';
import { Channel, type KeyId, type Link, type LinkListener, type TimingRequest } from '../../radio/link.ts';
import { hciCause, type Cause } from '../facts/cause.ts';
import { SecurityLevel } from '../facts/connection.ts';
import { Refusal } from './refusal.ts';

/** How far a peer can fill the queue by asking for replies faster than it takes them. */
const MAX_QUEUED_BYTES = 1 << 21;
const MAX_QUEUED_REQUESTS = 16;

export interface Security {
  readonly level: SecurityLevel;
  /** Whether the key is that of a stored bond. An address that matches a bond proves nothing by itself. */
  readonly bonded: boolean;
  /** Absent while the link is not encrypted. */
  readonly keyBytes?: number;
}

const NO_SECURITY: Security = { level: SecurityLevel.none, bonded: false };

interface ConnectionEvents {
  att: [pdu: Buffer];
  signaling: [pdu: Buffer];
  smp: [pdu: Buffer];
  /** A packet on any channel but those three. */
  channelData: [channel: number, pdu: Buffer];
  /** An L2CAP packet has joined the queue, or has left it because the peer has it. */
  queued: [payloadBytes: number];
  acknowledged: [];
  timingChanged: [];
  txOctetsChanged: [];
  /** The link is encrypted with a new key. */
  encrypted: [];
  phyUpdated: [];
  keyRequested: [id: KeyId];
  encryptionChanged: [status: number];
  /** `security` has changed. */
  secured: [];
  iqSampled: [report: IqReport];
  cteRefused: [status: number];
  closed: [cause: Cause, why: string];
}

export interface ConnectionOrigin {
  readonly handle: number;
  readonly link: Link;
  /** The peer's identity address where a bond resolves it, or else the one on the air. */
  readonly peer: Address;
  readonly bonding: number | undefined;
  /** The advertising set that the peer connected to. */
  readonly advertiser: number | undefined;
  /** The sync on whose train the peer connected. */
  readonly sync?: number | undefined;
}

export type TimingPolicy = (request: TimingRequest) => TimingRequest;

export class Connection extends EventEmitter<ConnectionEvents> {
  readonly handle: number;
  readonly link: Link;
  readonly advertiser: number | undefined;
  /** Closing the connection cancels every timer set on it. */
  readonly clock: Scope;
  // The security manager keeps these three up to date.
  peer: Address;
  bonding: number | undefined;
  security = NO_SECURITY;
  readonly #timingPolicy: TimingPolicy;
  #closing = false;
  /** What to tell the host in place of the radio's reason, when the stack itself closed the link. */
  #ownReason: [cause: Cause, why: string] | undefined;
  #queuedRequests = 0;
  readonly #packets = { queued: 0, acknowledged: 0 };
  /** What waits for the peer's acknowledgement of so many packets. */
  readonly #awaitingDelivery: [count: number, action: () => void][] = [];

  constructor(origin: ConnectionOrigin, clock: Scope, timingPolicy: TimingPolicy) {
    super();
    this.handle = origin.handle;
    this.link = origin.link;
    this.peer = origin.peer;
    this.bonding = origin.bonding;
    this.advertiser = origin.advertiser;
    this.clock = clock;
    this.#timingPolicy = timingPolicy;
  }

  get closing(): boolean {
    return this.#closing;
  }

  requireNotClosing(): void {
    if (this.#closing) throw new Refusal('closing', `connection ${this.handle} is closing`);
  }

  /** Sends on a fixed channel, given by name, or on the peer's end of a dynamic one. */
  send(channel: keyof typeof Channel | number, pdu: Buffer): void {
    if (this.#closing) return;
    if (this.link.queuedBytes < MAX_QUEUED_BYTES) {
      this.link.send(typeof channel === 'number' ? channel : Channel[channel], pdu);
      this.#packets.queued++;
      this.emit('queued', pdu.length);
    } else {
      this.abort('out-of-memory', 'the peer asks for replies faster than it receives them');
    }
  }

  /** Comes ahead of a request that the host may repeat at will. Full buffers do not hold it up, so it has its own limit. */
  admitRequest(): void {
    if (this.#queuedRequests === MAX_QUEUED_REQUESTS) {
      throw new Refusal(
        'out-of-memory',
        `${MAX_QUEUED_REQUESTS} earlier requests wait to be sent on connection ${this.handle}; repeat the command once they have gone`,
      );
    }
    this.#queuedRequests++;
    this.afterDelivery(() => this.#queuedRequests--);
  }

  /** Runs `action` once the peer has acknowledged all that has been sent so far, unless the link closes first. */
  afterDelivery(action: () => void): void {
    const { queued, acknowledged } = this.#packets;
    if (acknowledged === queued) action();
    else this.#awaitingDelivery.push([queued, action]);
  }

  /** Central only: acts on the peripheral's request for new timing, or throws the `Refusal` that turns it down. */
  grantTiming(request: TimingRequest): void {
    this.link.updateTiming(this.#timingPolicy(request));
  }

  /** Closes the link, telling the peer an HCI status. */
  close(reason: number = HciStatus.remoteUserTerminated): void {
    if (this.#closing) return;
    this.#closing = true;
    this.link.disconnect(reason);
  }

  /** Ends the link without telling the peer, even if it is closing already. */
  drop(): void {
    if (!this.link.drop)
      throw new Refusal('not-supported', 'this radio always tells the peer when a link closes');
    this.#closing = true;
    this.link.drop();
  }

  /** Closes the link on the stack's own decision. The host gets `cause` as the reason. */
  abort(cause: Cause, why: string, reason?: number): void {
    if (!this.#closing) this.#ownReason = [cause, why];
    this.close(reason);
  }

  /** Turns the radio's calls into this connection's events. */
  listener(): LinkListener {
    return {
      received: (channel, pdu) => {
        if (channel === Channel.att) this.emit('att', pdu);
        else if (channel === Channel.smp) this.emit('smp', pdu);
        else if (channel === Channel.signaling) this.emit('signaling', pdu);
        else this.emit('channelData', channel, pdu);
      },
      sent: () => {
        const count = ++this.#packets.acknowledged;
        this.emit('acknowledged');
        while (this.#awaitingDelivery[0]?.[0] === count) this.#awaitingDelivery.shift()?.[1]();
      },
      timingChanged: () => this.emit('timingChanged'),
      txOctetsChanged: () => this.emit('txOctetsChanged'),
      phyUpdated: () => this.emit('phyUpdated'),
      keyRequested: (id) => this.emit('keyRequested', id),
      encryptionChanged: (status) => this.emit('encryptionChanged', status),
      iqSampled: (report) => this.emit('iqSampled', report),
      cteRefused: (status) => this.emit('cteRefused', status),
      closed: (reason, why) => {
        this.#closing = true;
        this.clock.close();
        this.emit('closed', ...(this.#ownReason ?? [hciCause(reason), why]));
      },
    };
  }
}

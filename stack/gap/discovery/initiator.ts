/**
 * The connection establishment procedures (Core Vol 3, Part C, 9.3.5, 9.3.8 and 9.3.17). One attempt runs at a
 * time. It holds its connection handle from the start, and lasts until a link opens or the host cancels it.
 */
import { AddressType, sameAddress, type Address } from '../../../radio/address.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Link, LinkListener } from '../../../radio/link.ts';
import type { Activity, ConnectParameters } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import type { GapParts } from '../device-state/parts.ts';
import type { PrimaryPhy } from '../device-state/scan-settings.ts';

const NO_PEER: Address = { value: '00:00:00:00:00:00', type: AddressType.public };

type Search = Pick<ConnectParameters, 'peer' | 'resolvesToPeer' | 'ignores' | 'byAcceptList'>;

/** The two ways in which an attempt ends by itself. */
interface Outcome {
  /** `set` is the one whose train carried the request. */
  readonly connected: (link: Link, set?: number) => LinkListener;
  readonly failed: (why: string) => void;
}

export class Initiator {
  readonly #parts: GapParts;
  #attempt: { readonly handle: number; readonly peer: string; readonly activity: Activity } | undefined;

  constructor(parts: GapParts) {
    this.#parts = parts;
  }

  /** That of the attempt under way. */
  get handle(): number | undefined {
    return this.#attempt?.handle;
  }

  /** Whom the attempt under way is for, in words. */
  get peer(): string | undefined {
    return this.#attempt?.peer;
  }

  /** Returns the handle that the connection will have, as the next two do. */
  connect(peer: Address, phy: PrimaryPhy): number {
    const { context, connections, peers } = this.#parts;
    const handle = this.attempt(peer.value, (outcome) => this.#search(peers.target(peer), phy, outcome));
    const existing = connections.all.find(({ link }) => sameAddress(link.peerAddress, peer));
    if (existing) {
      context.explain(
        `connection ${handle} has to wait until connection ${existing.handle} closes: two devices have one link at most`,
      );
    }
    return handle;
  }

  connectToAccepted(phy: PrimaryPhy): number {
    const { peers } = this.#parts;
    const accepted: Search = {
      peer: NO_PEER,
      byAcceptList: true,
      resolvesToPeer: (address) => peers.isAccepted(address),
      ignores: (address) => peers.breaksPrivacy(address),
    };
    return this.attempt('a device on the accept list', (outcome) => {
      const search = this.#search(accepted, phy, outcome);
      const hold = peers.acceptList.hold('the attempt to connect');
      return {
        stop: () => {
          search.stop();
          hold.stop();
        },
      };
    });
  }

  /** Runs what `begin` starts as the one attempt, and stops it however it ends. */
  attempt(peer: string, begin: (outcome: Outcome) => Activity): number {
    const { context, connections, links } = this.#parts;
    links.requireSlot();
    if (this.#attempt) {
      throw new Refusal(
        'wrong-state',
        `connection ${this.#attempt.handle} to ${this.#attempt.peer} is still being opened; wait for it, or cancel it with ${context.terms.closeConnection}`,
      );
    }
    const activity = begin({
      connected: (link, set) => {
        this.#attempt = undefined;
        activity.stop();
        return links.open(handle, link, set);
      },
      failed: (why) => this.#abandon(HciStatus.failedToEstablish, why),
    });
    const handle = connections.reserve();
    this.#attempt = { handle, peer, activity };
    return handle;
  }

  cancel(): void {
    if (this.#attempt)
      this.#abandon(
        HciStatus.unknownConnection,
        `the host cancelled the attempt to connect to ${this.#attempt.peer}`,
      );
  }

  #search(search: Search, phy: PrimaryPhy, { connected }: Outcome): Activity {
    const { context, links, peers, privacy, scanSettings } = this.#parts;
    const { intervalUs, windowUs, channelMap } = scanSettings.for([phy]);
    const window = { address: privacy.ownAddress(), phy, intervalUs, windowUs, channelMap };
    return context.radio.connect(
      { timing: links.defaultTiming, answersTo: (target) => peers.isOwn(target), ...window, ...search },
      (link) => connected(link),
    );
  }

  #abandon(status: number, why: string): void {
    if (!this.#attempt) return;
    const { context, connections } = this.#parts;
    const { handle, activity } = this.#attempt;
    this.#attempt = undefined;
    activity.stop();
    connections.release(handle);
    context.report('connectionClosed', { connection: handle, cause: hciCause(status) }, why);
  }
}

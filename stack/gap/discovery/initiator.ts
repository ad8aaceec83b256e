/**
 * The direct connection establishment procedure (Core Vol 3, Part C, 9.3.8). One attempt runs at a time. It
 * holds its connection handle from the start, and lasts until a link opens or the host cancels it.
 */
import type { Address } from '../../../radio/address.ts';
import { HciStatus } from '../../../radio/link.ts';
import type { Activity } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import type { GapParts } from '../shared/parts.ts';
import { targetFor } from '../shared/privacy.ts';
import type { PrimaryPhy } from '../shared/scan-settings.ts';

export class Initiator {
  readonly #parts: GapParts;
  #attempt: { readonly handle: number; readonly peer: Address; readonly activity: Activity } | undefined;

  constructor(parts: GapParts) {
    this.#parts = parts;
  }

  /** That of the attempt under way. */
  get handle(): number | undefined {
    return this.#attempt?.handle;
  }

  /** Returns the handle that the connection will have. */
  connect(peer: Address, phy: PrimaryPhy): number {
    const { context, connections, knownPeers, links, privacy, scanSettings } = this.#parts;
    links.requireSlot();
    if (this.#attempt) {
      throw new Refusal(
        'wrong-state',
        `connection ${this.#attempt.handle} to ${this.#attempt.peer.value} is still being opened; wait for it, or cancel it with ${context.terms.closeConnection}`,
      );
    }
    const activity = context.radio.connect(
      {
        timing: links.defaultTiming,
        ...scanSettings.window(phy, privacy.ownAddress()),
        ...targetFor(peer, knownPeers),
      },
      (link) => {
        this.#attempt = undefined;
        return links.open(handle, link);
      },
    );
    const handle = connections.reserve();
    this.#attempt = { handle, peer, activity };
    return handle;
  }

  cancel(): void {
    if (!this.#attempt) return;
    const { context, connections } = this.#parts;
    const { handle, peer, activity } = this.#attempt;
    activity.stop();
    this.#attempt = undefined;
    connections.release(handle);
    context.report(
      'connectionClosed',
      { connection: handle, cause: hciCause(HciStatus.unknownConnection) },
      `the host cancelled the attempt to connect to ${peer.value}`,
    );
  }
}

/** Creating a connection (Core Vol 4, Part E, 7.8.12 and 7.8.13). One attempt runs at a time. */
import { AddressType, type Address, type Target } from '../address.ts';
import { ALL_PRIMARY_CHANNELS } from '../channel-map.ts';
import { HciStatus } from '../hci-status.ts';
import type { Activity } from '../radio.ts';
import type { Connections } from './connections.ts';
import type { Context } from './context.ts';
import {
  flag,
  HciRefusal,
  ownAddressType,
  readScanTiming,
  readTimingRequest,
  readTypedAddress,
} from './parameters.ts';

/** No device may have this address (Core Vol 6, Part B, 1.3.2.2). */
const NOBODY: Address = { type: AddressType.random, value: '00:00:00:00:00:00' };

export class Initiating {
  readonly #context: Context;
  readonly #connections: Connections;
  #attempt: { readonly activity: Activity; readonly filtered: boolean } | undefined;

  constructor(context: Context, connections: Connections) {
    this.#context = context;
    this.#connections = connections;
  }

  get running(): boolean {
    return this.#attempt !== undefined;
  }

  get usesAcceptList(): boolean {
    return this.#attempt?.filtered ?? false;
  }

  start(parameters: Buffer): void {
    if (this.running) throw new HciRefusal('commandDisallowed', 'another connection is being created');
    this.#connections.requireRoom();
    const filtered = flag('Initiator_Filter_Policy', parameters.readUInt8(4));
    const activity = this.#context.radio.connect(
      {
        ...readScanTiming(parameters, 0),
        ...(filtered ? this.#anyListed() : this.#named(parameters)),
        address: this.#context.addresses.of(ownAddressType(parameters.readUInt8(12))),
        timing: readTimingRequest(parameters, 13),
        phy: '1m',
        channelMap: ALL_PRIMARY_CHANNELS,
      },
      (link) => {
        this.#attempt = undefined;
        return this.#connections.open(link);
      },
    );
    this.#attempt = { activity, filtered };
  }

  cancel(): void {
    if (!this.#attempt) throw new HciRefusal('commandDisallowed', 'no connection is being created');
    this.#attempt.activity.stop();
    this.#attempt = undefined;
    this.#connections.failedToOpen(HciStatus.unknownConnection, 'central');
  }

  #named(parameters: Buffer): Target {
    const peer = readTypedAddress('Peer_Address_Type', parameters.subarray(5), 3);
    if (this.#connections.includes(peer)) {
      throw new HciRefusal('connectionAlreadyExists', `${peer.value} is already connected`);
    }
    return { peer, resolvesToPeer: () => false };
  }

  #anyListed(): Target {
    const { acceptList } = this.#context;
    return {
      peer: NOBODY,
      resolvesToPeer: (address) => acceptList.has(address) && !this.#connections.includes(address),
    };
  }
}

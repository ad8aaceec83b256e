/**
 * A peer's database as an attribute table. noble's API hides handles, so they are made up: from 1, in the
 * order of discovery, which gives the same ones for as long as the peer's database stays the same.
 */
import { pack, uint16 } from '../../../base/bytes.ts';
import { withTimeout } from '../common/waiting.ts';
import { AttError, AttFailure, Subscription } from './att.ts';
import {
  onMacos,
  propertyBits,
  uuidBytes,
  type NobleCharacteristic,
  type NoblePeripheral,
} from './libraries.ts';

/** noble never calls back after most failures. This leaves time for a pairing, and is well inside ATT's 30 s. */
const CALL_TIMEOUT_MS = 10_000;

const PRIMARY_SERVICE = uint16(0x2800);
const CHARACTERISTIC = uint16(0x2803);
const CLIENT_CONFIGURATION = uint16(0x2902);

/** CoreBluetooth gives these descriptors as a number or text. noble takes that for bytes, and the process aborts. */
const PARSED_BY_MACOS = ['2900', '2901', '2903', '2905'];

export interface RemoteAttribute {
  readonly handle: number;
  readonly type: Buffer;
  /** For a service, the last handle of its group. */
  endHandle: number;
  /** Each is absent where the characteristic's properties rule it out. */
  readonly read?: (() => Promise<Buffer>) | undefined;
  readonly write?: ((value: Buffer) => Promise<void>) | undefined;
  readonly writeWithoutResponse?: ((value: Buffer) => Promise<void>) | undefined;
}

interface TableListener {
  /** `subscription` is what the emulator wrote to the characteristic's configuration. */
  pushed(handle: number, value: Buffer, subscription: number): void;
  timedOut(why: string): void;
}

/** Of several with one UUID noble reaches only one, and reports to the last. The others are left out. */
function reachable<T extends { readonly uuid: string }>(found: readonly T[]): Iterable<T> {
  return new Map(found.map((each) => [each.uuid, each])).values();
}

export class RemoteTable {
  readonly attributes: RemoteAttribute[] = [];
  readonly #peripheral: NoblePeripheral;
  readonly #listener: TableListener;
  #beingRead: NobleCharacteristic | undefined;

  constructor(peripheral: NoblePeripheral, listener: TableListener) {
    this.#peripheral = peripheral;
    this.#listener = listener;
  }

  async discover(): Promise<void> {
    const services = await this.#call('discover services', this.#peripheral.discoverServicesAsync([]));
    for (const service of reachable(services)) {
      const declaration = this.#addConstant(PRIMARY_SERVICE, uuidBytes(service.uuid));
      const found = await this.#call('discover characteristics', service.discoverCharacteristicsAsync([]));
      for (const characteristic of reachable(found)) await this.#addCharacteristic(characteristic);
      declaration.endHandle = this.attributes.length;
    }
  }

  async #addCharacteristic(characteristic: NobleCharacteristic): Promise<void> {
    const { uuid, properties } = characteristic;
    const valueHandle = this.attributes.length + 2;
    const allowed = <T>(property: string, action: T): T | undefined =>
      properties.includes(property) ? action : undefined;
    const writer = (withoutResponse: boolean) => (value: Buffer) =>
      this.#call(`write ${uuid}`, characteristic.writeAsync(value, withoutResponse), valueHandle);

    this.#addConstant(CHARACTERISTIC, pack(propertyBits(properties), uint16(valueHandle), uuidBytes(uuid)));
    this.#add({
      type: uuidBytes(uuid),
      read: allowed('read', () => this.#read(characteristic, valueHandle)),
      write: allowed('write', writer(false)),
      writeWithoutResponse: allowed('writeWithoutResponse', writer(true)),
    });
    if (properties.includes('notify') || properties.includes('indicate')) {
      this.#addConfiguration(characteristic, valueHandle);
    }
    for (const descriptor of reachable(
      await this.#call('discover descriptors', characteristic.discoverDescriptorsAsync()),
    )) {
      const type = uuidBytes(descriptor.uuid);
      if (type.equals(CLIENT_CONFIGURATION)) continue;
      const { handle }: RemoteAttribute = this.#add({
        type,
        read: () =>
          onMacos() && PARSED_BY_MACOS.includes(descriptor.uuid)
            ? Promise.reject(new AttFailure(AttError.requestNotSupported, handle))
            : this.#call(`read ${descriptor.uuid}`, descriptor.readValueAsync(), handle),
        write: (value) => this.#call(`write ${descriptor.uuid}`, descriptor.writeValueAsync(value), handle),
      });
    }
  }

  async #read(characteristic: NobleCharacteristic, handle: number): Promise<Buffer> {
    this.#beingRead = characteristic;
    try {
      return await this.#call(`read ${characteristic.uuid}`, characteristic.readAsync(), handle);
    } finally {
      this.#beingRead = undefined;
    }
  }

  /** The system writes the real descriptor, and chooses between notifications and indications itself. */
  #addConfiguration(characteristic: NobleCharacteristic, valueHandle: number): void {
    let subscription: number = Subscription.none;
    characteristic.on('data', (value, isNotification) => {
      // On macOS noble takes the first value after a read for its answer, whichever characteristic it is of.
      const isAnswer = !isNotification && characteristic === this.#beingRead;
      if (!isAnswer && subscription !== Subscription.none)
        this.#listener.pushed(valueHandle, value, subscription);
    });
    const { handle }: RemoteAttribute = this.#add({
      type: CLIENT_CONFIGURATION,
      read: () => Promise.resolve(uint16(subscription)),
      write: async (value) => {
        if (value.length !== 2) throw new AttFailure(AttError.invalidLength, handle);
        // Set first, because a value can arrive before noble calls back.
        subscription = value.readUInt16LE();
        const enabled = subscription !== Subscription.none;
        await this.#call(`subscribe to ${characteristic.uuid}`, characteristic.notifyAsync(enabled), handle);
      },
    });
  }

  #addConstant(type: Buffer, value: Buffer): RemoteAttribute {
    return this.#add({ type, read: () => Promise.resolve(value) });
  }

  #add(behaviour: Omit<RemoteAttribute, 'handle' | 'endHandle'>): RemoteAttribute {
    const handle = this.attributes.length + 1;
    const attribute = { ...behaviour, handle, endHandle: handle };
    this.attributes.push(attribute);
    return attribute;
  }

  #call<T>(what: string, call: Promise<T>, handle = 0): Promise<T> {
    return withTimeout(call, CALL_TIMEOUT_MS, () => {
      this.#listener.timedOut(`noble did not ${what} within ${CALL_TIMEOUT_MS / 1000} s`);
      return new AttFailure(AttError.unlikely, handle);
    });
  }
}

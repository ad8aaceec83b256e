/**
 * The API path: the system's own stack holds the links, and the emulator's ATT is translated to and from the
 * public APIs of noble and bleno.
 */
import { AddressType, isAddress } from '../../../address.ts';
import { PhyBit } from '../../../phy.ts';
import {
  deliver,
  type Adapter,
  type Advertisement,
  type Attempt,
  type Backend,
  type Call,
  type Scan,
  type ServiceOutline,
  type Serving,
} from '../../messages.ts';
import { tell, type RunningBackend } from '../common/parent.ts';
import { load, poweredOn, problemOf } from '../common/problems.ts';
import type { Bearer } from './att.ts';
import { ApiCentral } from './central.ts';
import type { Bleno, Noble } from './libraries.ts';
import { ApiPeripheral } from './peripheral.ts';

/** An adapter that can only be central is still of use, as on Windows, where bleno needs a dongle of its own. */
async function startBleno(): Promise<Bleno | string> {
  try {
    const bleno = load('bleno') as Bleno;
    await poweredOn(bleno);
    return bleno;
  } catch (error) {
    return problemOf(error);
  }
}

export async function startApi(): Promise<RunningBackend> {
  const noble = load('noble') as Noble;
  await poweredOn(noble);
  const backend = new ApiBackend(noble, await startBleno());
  tell('ready', backend.adapter);
  return {
    // The bridge has refused whatever needs control of the link layer.
    request: (request) => deliver<Backend & Serving>(backend, request as Call<Backend & Serving>),
    close: () => backend.close(),
  };
}

class ApiBackend implements Backend, Serving {
  readonly adapter: Adapter;
  readonly #bearers = new Map<number, Bearer>();
  readonly #central: ApiCentral;
  readonly #peripheral: ApiPeripheral | undefined;

  constructor(noble: Noble, blenoOrProblem: Bleno | string) {
    const address = isAddress(noble.address) ? { value: noble.address, type: AddressType.public } : undefined;
    const failed = typeof blenoOrProblem === 'string';
    this.adapter = {
      path: 'api',
      address,
      shared: false,
      hasDataLength: false,
      phys: PhyBit['1m'],
      cannotAdvertise: failed ? blenoOrProblem : undefined,
    };
    this.#central = new ApiCentral(noble, this.#bearers);
    this.#peripheral = failed ? undefined : new ApiPeripheral(blenoOrProblem, this.#bearers);
  }

  serve(services: readonly ServiceOutline[]): void {
    this.#peripheral?.serve(services);
  }

  advertise(advertisement: Advertisement | undefined): void {
    this.#peripheral?.advertise(advertisement);
  }

  scan(scan: Scan | undefined): void {
    this.#central.scan(scan !== undefined);
  }

  connect(attempt: Attempt | undefined): void {
    this.#central.connect(attempt);
  }

  /** Only ATT gets this far. */
  send(link: number, _channel: number, payload: Buffer): void {
    const bearer = this.#bearers.get(link);
    void bearer?.receive(payload).then(() => bearer.parent.emit('sent'));
  }

  disconnect(link: number): void {
    this.#bearers.get(link)?.disconnect();
  }

  /** Both libraries clean up when the process exits, but for an attempt to connect. */
  close(): void {
    this.connect(undefined);
  }
}

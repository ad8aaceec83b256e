import { AddressType, type Address } from '../../../radio/address.ts';
import type { Advertiser, AdvertiserListener, AdvertisingParameters } from '../../../radio/radio.ts';
import type { NodeContext } from '../core/node.ts';
import { InterceptedRadio } from '../device/intercepted-radio.ts';

/** Turns a server's advertising into directed advertising, for which BGAPI 2.13 has no command. */
export class DirectedRadio extends InterceptedRadio {
  #target: Address | undefined;

  /** With no public address to aim at, it advertises to all until it has had a client, and then to that one. */
  constructor(context: NodeContext, publicAddress: string | undefined) {
    super(context);
    if (publicAddress === undefined) this.onLink(({ peerAddress }) => (this.#target = peerAddress));
    else this.#target = { value: publicAddress, type: AddressType.public };
  }

  override advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser {
    const directed = this.#target && { target: this.#target, highDuty: false };
    return super.advertise({ ...parameters, directed }, listener);
  }
}

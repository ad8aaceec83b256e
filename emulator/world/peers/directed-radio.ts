import { AddressType, type Address } from '../../../radio/address.ts';
import type { Advertiser, AdvertiserListener, AdvertisingParameters } from '../../../radio/radio.ts';
import type { NodeContext } from '../core/node.ts';
import { InterceptedRadio } from '../device/intercepted-radio.ts';

/** Whether the server's bonds show two addresses to be those of one device. */
type SameDevice = (a: Address, b: Address) => boolean;

/** Turns a server's advertising into directed advertising, for which BGAPI 2.13 has no command. */
export class DirectedRadio extends InterceptedRadio {
  readonly #isSameDevice: SameDevice;
  #target: Address | undefined;

  /** With no public address to aim at, it advertises to all until it has had a client, and then to that one. */
  constructor(context: NodeContext, publicAddress: string | undefined, isSameDevice: SameDevice) {
    super(context);
    this.#isSameDevice = isSameDevice;
    if (publicAddress === undefined) this.onLink(({ peerAddress }) => (this.#target = peerAddress));
    else this.#target = { value: publicAddress, type: AddressType.public };
  }

  override advertise(parameters: AdvertisingParameters, listener: AdvertiserListener): Advertiser {
    const target = this.#target;
    const directed = target && {
      target,
      highDuty: false,
      resolvesToTarget: (address: Address) => this.#isSameDevice(address, target),
    };
    return super.advertise({ ...parameters, directed }, listener);
  }
}

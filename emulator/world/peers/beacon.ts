/** A radio that does nothing but advertise. With no stack behind it, it is cheap enough for thousands. */
import { AddressType, drawNonResolvableAddress, type Address } from '../../../radio/address.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import { SECOND, type Timer } from '../../../radio/base/clock.ts';
import type { Random } from '../../../radio/base/random.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import type { Advertiser, AdvertiserListener } from '../../../radio/radio.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';
import { durationUs } from '../../config/duration.ts';
import type { PeerOf } from '../../config/peers.ts';
import type { Node, NodeContext, Settable } from '../core/node.ts';
import { DEFAULT_ADVERTISING_INTERVAL } from './advertising.ts';
import { beaconData } from './beacon-data.ts';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { bytesOf } from '../../config/fields.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../../radio/advertising-data.ts';

/** What Core Vol 3, Part C, Appendix A recommends. */
const PRIVATE_ADDRESS_LIFETIME_US = 15 * 60 * SECOND;

const NO_REQUESTS: AdvertiserListener = {
  accepts: () => false,
  connected() {
    throw new TypeError('a beacon takes no connection');
  },
  scanRequested: () => undefined,
  ended: () => undefined,
};

export class Beacon implements Node {
  readonly kind = 'beacon';
  readonly name: string;
  readonly address: string;
  readonly radio: SimRadio;
  readonly #intervalUs: number;
  readonly #random: Random;
  readonly #nextStart: Timer;
  /** Takes the place of the data that its format gives. */
  #data: Buffer | undefined;
  #advertiser: Advertiser | undefined;

  /** `index` is its place in its crowd, from 0. */
  constructor(context: NodeContext, spec: PeerOf<'beacon'>, index: number) {
    this.name = context.name;
    this.address = context.address;
    this.radio = new SimRadio(context.air, context.name, context.position, context.random);
    this.#random = context.random;
    this.#intervalUs = durationUs(spec.interval ?? DEFAULT_ADVERTISING_INTERVAL);
    this.#nextStart = context.clock.timer(() => {
      const data = this.#data ?? beaconData(spec, index);
      if (spec.privacy) this.#advertisePrivately(data);
      else this.#advertise({ value: this.address, type: AddressType.public }, data);
    });
  }

  get settable(): Settable {
    return {
      keys: ['hex'],
      prepare: ({ hex = '' }) => {
        const data = bytesOf(hex);
        if (data.length > MAX_LEGACY_DATA_BYTES)
          throw new InputError(`hex: must be at most ${MAX_LEGACY_DATA_BYTES} bytes for a beacon`);
        return () => {
          this.#data = data;
          this.#advertiser?.update({ data });
        };
      },
    };
  }

  /** Beacons were not switched on together, so each begins somewhere in its interval. */
  start(): void {
    this.#nextStart.after(this.#random.below(this.#intervalUs));
  }

  reset(): void {
    this.powerOff();
    this.start();
  }

  powerOff(): void {
    this.#nextStart.cancel();
    this.#advertiser = undefined;
    this.radio.reset();
  }

  #advertisePrivately(data: Buffer): void {
    this.radio.reset();
    this.#advertise(drawNonResolvableAddress(this.#random), data);
    this.#nextStart.after(PRIVATE_ADDRESS_LIFETIME_US);
  }

  #advertise(address: Address, data: Buffer): void {
    this.#advertiser = this.radio.advertise(
      {
        address,
        data,
        scanResponse: NO_BYTES,
        train: undefined,
        legacy: true,
        connectable: false,
        scannable: false,
        intervalUs: this.#intervalUs,
        channelMap: ALL_PRIMARY_CHANNELS,
        txPowerDbm: 0,
        durationUs: 0,
        maxEvents: 0,
        sid: 0,
        primaryPhy: '1m',
        secondaryPhy: '1m',
        anonymous: false,
        includeTxPower: false,
      },
      NO_REQUESTS,
    );
  }
}

/** A radio that does nothing but advertise. With no stack behind it, it is cheap enough for thousands. */
import { AddressType } from '../../radio/address.ts';
import { NO_BYTES } from '../../radio/bytes.ts';
import { ALL_PRIMARY_CHANNELS } from '../../radio/channel-map.ts';
import type { Timer } from '../../radio/clock.ts';
import type { AdvertiserListener } from '../../radio/radio.ts';
import type { Random } from '../../radio/random.ts';
import { SimRadio } from '../../radio/sim/sim-radio.ts';
import { durationUs } from '../world/duration.ts';
import type { Node, Site } from '../world/node.ts';
import { beaconData } from './beacon-data.ts';
import type { PeerOf } from './schema.ts';
import { DEFAULT_ADVERTISING_INTERVAL } from './server.ts';

const DEAF: AdvertiserListener = {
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
  readonly #firstEvent: Timer;

  /** `index` is its place in its crowd, from 0. */
  constructor(site: Site, spec: PeerOf<'beacon'>, index: number) {
    this.name = site.name;
    this.address = site.address;
    this.radio = new SimRadio(site.air, site.name, site.position, site.random);
    this.#random = site.random;
    this.#intervalUs = durationUs(spec.interval ?? DEFAULT_ADVERTISING_INTERVAL);
    this.#firstEvent = site.clock.timer(() => this.#advertise(beaconData(spec, index)));
  }

  /** Beacons were not switched on together, so each begins somewhere in its interval. */
  start(): void {
    this.#firstEvent.after(this.#random.below(this.#intervalUs));
  }

  reset(): void {
    this.powerOff();
    this.start();
  }

  powerOff(): void {
    this.#firstEvent.cancel();
    this.radio.reset();
  }

  #advertise(data: Buffer): void {
    this.radio.advertise(
      {
        address: { value: this.address, type: AddressType.public },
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
      DEAF,
    );
  }
}

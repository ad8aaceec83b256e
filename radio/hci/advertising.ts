/** Legacy advertising (Core Vol 4, Part E, 7.8.5 to 7.8.9). It stops when a link opens. */
import { AddressType } from '../address.ts';
import { MAX_LEGACY_DATA_BYTES } from '../advertising-data.ts';
import { NO_BYTES } from '../base/bytes.ts';
import { ALL_PRIMARY_CHANNELS } from '../channel-map.ts';
import { HciStatus } from '../hci-status.ts';
import { SLOT_US } from '../link.ts';
import type { Advertiser, Direction } from '../radio.ts';
import type { Connections } from './connections.ts';
import type { Context } from './context.ts';
import { HciRefusal, inRange, ownAddressType, readTypedAddress } from './parameters.ts';
import { advertisingProperties, AdvertisingType } from './protocol.ts';

export const ADVERTISING_POWER_DBM = 0;

/** The bits of Advertising_Filter_Policy. */
const Filter = { scans: 1, connections: 2 } as const;

interface Settings {
  readonly intervalUs: number;
  readonly type: number;
  readonly directed?: Direction | undefined;
  readonly addressType: AddressType;
  readonly channelMap: number;
  readonly filter: number;
}

const DEFAULTS: Settings = {
  intervalUs: 0x0800 * SLOT_US,
  type: AdvertisingType.connectable,
  addressType: AddressType.public,
  channelMap: ALL_PRIMARY_CHANNELS,
  filter: 0,
};

function readIntervalUs(parameters: Buffer): number {
  const min = inRange('Advertising_Interval_Min', parameters.readUInt16LE(0), 0x0020, 0x4000);
  inRange('Advertising_Interval_Max', parameters.readUInt16LE(2), min, 0x4000);
  return min * SLOT_US;
}

/** Directed advertising ignores the filter policy, and at a high duty cycle the interval too. */
function readSettings(parameters: Buffer): Settings {
  const type = inRange('Advertising_Type', parameters.readUInt8(4), 0, AdvertisingType.slowDirected);
  const highDuty = type === AdvertisingType.directed;
  const directed =
    highDuty || type === AdvertisingType.slowDirected
      ? { target: readTypedAddress('Peer_Address_Type', parameters.subarray(6), 1), highDuty }
      : undefined;
  return {
    intervalUs: highDuty ? DEFAULTS.intervalUs : readIntervalUs(parameters),
    type,
    directed,
    addressType: ownAddressType(parameters.readUInt8(5)),
    channelMap: inRange('Advertising_Channel_Map', parameters.readUInt8(13), 1, ALL_PRIMARY_CHANNELS),
    filter: directed ? 0 : inRange('Advertising_Filter_Policy', parameters.readUInt8(14), 0, 3),
  };
}

export class Advertising {
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #content = { data: NO_BYTES, scanResponse: NO_BYTES };
  #settings = DEFAULTS;
  #advertiser: Advertiser | undefined;

  constructor(context: Context, connections: Connections) {
    this.#context = context;
    this.#connections = connections;
  }

  get running(): boolean {
    return this.#advertiser !== undefined;
  }

  get usesAcceptList(): boolean {
    return this.running && this.#settings.filter !== 0;
  }

  setParameters(parameters: Buffer): void {
    if (this.running) throw new HciRefusal('commandDisallowed', 'advertising is enabled');
    this.#settings = readSettings(parameters);
  }

  setContent(part: 'data' | 'scanResponse', parameters: Buffer): void {
    const length = inRange('the data length', parameters.readUInt8(0), 0, MAX_LEGACY_DATA_BYTES);
    this.#content[part] = Buffer.from(parameters.subarray(1, 1 + length));
    this.#advertiser?.update({ [part]: this.#content[part] });
  }

  enable(enabled: boolean): void {
    if (enabled) {
      this.#advertiser ??= this.#start();
    } else {
      this.#advertiser?.stop();
      this.#advertiser = undefined;
    }
  }

  #start(): Advertiser {
    const { radio, addresses, acceptList } = this.#context;
    const { intervalUs, type, directed, addressType, channelMap, filter } = this.#settings;
    const properties = advertisingProperties(type);
    if (properties.connectable) this.#connections.requireRoom();
    return radio.advertise(
      {
        ...this.#content,
        ...properties,
        address: addresses.of(addressType),
        legacy: true,
        directed,
        intervalUs,
        channelMap,
        txPowerDbm: ADVERTISING_POWER_DBM,
        durationUs: 0,
        maxEvents: 0,
        train: undefined,
        sid: 0,
        primaryPhy: '1m',
        secondaryPhy: '1m',
        anonymous: false,
        includeTxPower: false,
        filtersScans: Boolean(filter & Filter.scans),
      },
      {
        accepts: (initiator) => !(filter & Filter.connections) || acceptList.has(initiator),
        acceptsScan: (scanner) => !(filter & Filter.scans) || acceptList.has(scanner),
        connected: (link) => {
          this.#advertiser = undefined;
          return this.#connections.open(link);
        },
        scanRequested: () => undefined,
        ended: () => {
          this.#advertiser = undefined;
          this.#connections.failedToOpen(HciStatus.advertisingTimeout, 'peripheral');
        },
      },
    );
  }
}
